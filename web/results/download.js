// Downloads all of a query's results as one file, which the route of `coppice export` writes.

import {Failure, request} from "../base/api.js";
import {button, element, show} from "../base/dom.js";
import {Job} from "../base/job.js";

const FORMATS = [["CSV", "csv"], ["JSON Lines", "jsonl"], ["Parquet", "parquet"]];
/** How long the browser gets to take the file over. */
const HANDOVER_MS = 60e3;

/** @param {import("../base/api.js").Query} query @param {string} format @param {AbortSignal} signal */
async function download(query, format, signal) {
  const response = await request("/v1/export", {...query, format}, signal);
  // The file is offered only once it is whole, so a part of a table is never taken for all of it.
  const file = await response.blob().catch(() => {
    throw new Failure({
      code: "unavailable",
      message: "the download broke off, and nothing was saved",
      hint: "'coppice export' names the cause, and writes a table of any size.",
    });
  });
  const href = URL.createObjectURL(file);
  element("a", {href, download: `results.${format}`}).click();
  setTimeout(() => URL.revokeObjectURL(href), HANDOVER_MS);
}

/**
 * A button for each format.
 * @param {() => import("../base/api.js").Query} query @param {HTMLElement} place Shows how it goes.
 */
export function downloadButtons(query, place) {
  const job = new Job(place);
  return element("div", {class: "downloads", role: "group", "aria-label": "Download"},
    element("span", "muted", "Download"),
    ...FORMATS.map(([label, format]) => button(label, () => {
      const asked = query();
      job.run(`Writing the ${label} file…`, async (signal) => {
        await download(asked, format, signal);
        show(place);
      });
    })));
}
