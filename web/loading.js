// Loads files that are dropped on the page or chosen, one after another, with the progress of each.

import {Failure, authorization, target, unreachable} from "./base/api.js";
import {button, byId, element, show} from "./base/dom.js";
import {errorBox, noteBox} from "./base/job.js";
import {counted, size} from "./base/units.js";

/**
 * Sends a file, which the cluster parses as it arrives. Only `XMLHttpRequest` tells how much has gone.
 * @param {XMLHttpRequest} request @param {string} address @param {File} file
 * @returns {Promise<{documents: number, stored_bytes: number}>}
 */
function send(request, address, file) {
  return new Promise((resolve, reject) => {
    request.open("POST", address);
    request.responseType = "json";
    request.setRequestHeader("Authorization", authorization());
    request.onload = () => {
      if (request.status === 200) resolve(request.response);
      else reject(request.response ? new Failure(request.response.error) : unreachable());
    };
    request.onerror = () => reject(new Failure({...unreachable(), message: "the file could not be sent"}));
    request.onabort = () => reject(new Error("the load was cancelled"));
    request.send(file);
  });
}

/**
 * Returns whether the load went well and left nothing to read.
 * @param {File} file
 */
async function load(file) {
  const request = new XMLHttpRequest();
  const progress = element("progress", {max: 1, value: 0, "aria-label": file.name});
  const state = element("span", "muted", size(file.size));
  const working = element("div", "toolbar", progress, button("Cancel", () => request.abort()));
  const row = element("div", "upload", element("p", "", element("strong", "", file.name), state), working);
  byId("uploads", HTMLElement).append(row);
  request.upload.onprogress = ({loaded, total}) => {
    progress.value = loaded / (total || 1);
    show(state, loaded < total ? `${size(loaded)} of ${size(total)}` : "Storing…");
  };
  const address = target("/v1/load", {
    name: file.name,
    collection: byId("load-collection", HTMLInputElement).value.trim() || null,
    lenient: String(byId("lenient", HTMLInputElement).checked),
  });
  try {
    const summary = await send(request, address, file);
    const notes = request.getResponseHeader("Coppice-Note");
    show(state, `${counted(summary.documents, "document")}, stored in ${size(summary.stored_bytes)}`);
    working.replaceWith(notes ? noteBox(decodeURIComponent(notes)) : "");
    return !notes;
  } catch (error) {
    show(state, "not loaded");
    if (error instanceof Failure && error.hint.includes("--lenient")) {
      error.hint = "Mend the file, or choose to repair damaged XML and load it again.";
    }
    working.replaceWith(errorBox(error));
    return false;
  }
}

export class Loading {
  /** @param {() => Promise<void>} refresh Shows the database as it is after a load. */
  constructor(refresh) {
    this.refresh = refresh;
    this.section = byId("loading", HTMLElement);
    this.closer = byId("close-loading", HTMLButtonElement);
    /** The loads so far, in turn. */
    this.queue = Promise.resolve();
    const chooser = byId("files", HTMLInputElement);
    chooser.addEventListener("change", () => {
      this.take([...chooser.files || []]);
      chooser.value = "";
    });
    byId("choose-files", HTMLElement).addEventListener("click", () => chooser.click());
    byId("show-loading", HTMLElement).addEventListener("click", () => this.open());
    this.closer.addEventListener("click", () => this.close());
    this.section.addEventListener("keydown", ({key}) => key === "Escape" && this.close());
    for (const type of ["dragover", "dragleave", "drop"]) {
      document.addEventListener(type, (event) => event instanceof DragEvent && this.drag(event), true);
    }
  }

  /** @param {DragEvent} event */
  drag(event) {
    if (!event.dataTransfer || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    this.open();
    this.section.classList.toggle("dragging", event.type === "dragover");
    if (event.type === "drop") this.take([...event.dataTransfer.files]);
  }

  /**
   * An empty database has nothing else to show.
   * @param {boolean} isEmpty
   */
  setEmpty(isEmpty) {
    this.closer.hidden = isEmpty;
    show(byId("loading-title", HTMLElement), isEmpty ? "This database is empty" : "Load files");
    if (isEmpty) this.open();
  }

  open() {
    if (!this.section.hidden) return;
    this.section.hidden = false;
    byId("workspace", HTMLElement).toggleAttribute("inert", true);
    byId("choose-files", HTMLElement).focus();
  }

  close() {
    if (this.closer.hidden) return;
    this.section.hidden = true;
    byId("workspace", HTMLElement).toggleAttribute("inert", false);
    byId("show-loading", HTMLElement).focus();
  }

  /** @param {File[]} files */
  take(files) {
    this.queue = this.queue.then(async () => {
      show(byId("uploads", HTMLElement));
      let isAllWell = true;
      for (const file of files) isAllWell = await load(file) && isAllWell;
      await this.refresh();
      if (isAllWell) this.close();
    });
  }
}
