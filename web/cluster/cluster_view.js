// The cluster: each worker's load and bytes as they change, GMX's grid, and the windows that the
// last query ships. It asks for nothing while it is out of sight.

import {requestJson} from "../base/api.js";
import {bar, button, choice, element, shape, show} from "../base/dom.js";
import {Job, errorBox, noteBox} from "../base/job.js";
import {LINES, readRecords} from "../base/records.js";
import {counted, size} from "../base/units.js";
import {analyze, windowsView} from "./explanation.js";
import {heatMap, workerColour} from "./heat_map.js";

/**
 * @typedef {object} WorkerStatus
 * @property {number} rank
 * @property {string} host
 * @property {number} threads
 * @property {number} segments
 * @property {number} stored_bytes
 * @property {number} copies
 * @property {number} copied_bytes
 * @property {number} cpu_seconds
 * @property {number} memory_bytes
 * @property {boolean} answers
 */
/** @typedef {{time: number, cpu: number, loads: number[]}} Trace */

const POLL_MS = 1000;
const TRACE_LENGTH = 40;
const MOST_CELLS = 200000;
const SHIPPING = ["auto", "on", "off"];

/** @param {number[]} loads From 0 to 1, the latest last. */
function sparkline(loads) {
  const points = loads.map((load, i) => `${TRACE_LENGTH - loads.length + i + 1},${20 - 19 * load}`);
  return shape("svg", {class: "sparkline", viewBox: `0 0 ${TRACE_LENGTH} 21`, preserveAspectRatio: "none"},
    shape("polyline", {points: points.join(" ")}));
}

/** @param {WorkerStatus} worker @param {number[]} loads @param {number} mostBytes */
function workerCard(worker, loads, mostBytes) {
  const load = loads.length > 0 ? `${Math.round(100 * loads[loads.length - 1])}%` : "…";
  /** @param {string} name @param {string} value */
  const line = (name, value) => element("p", "", element("span", "muted", name), element("span", "", value));
  return element("div", `worker ${workerColour(worker.rank)}`,
    element("p", "", element("strong", "", `Worker ${worker.rank}`), element("span", "muted host", worker.host)),
    line(`Load on ${counted(worker.threads, "thread")}`, worker.answers ? load : "does not answer"),
    sparkline(loads),
    line(counted(worker.segments, "segment"), size(worker.stored_bytes)),
    bar(worker.stored_bytes / mostBytes),
    worker.copies > 0 && line(`Copies of ${counted(worker.copies, "segment")}`, size(worker.copied_bytes)),
    line("Memory", size(worker.memory_bytes)));
}

export class ClusterView {
  /** @param {HTMLElement} panel */
  constructor(panel) {
    this.polling = new AbortController();
    /** @type {Map<number, Trace>} By rank. */
    this.traces = new Map();
    /** @type {import("../base/api.js").Query | null} */
    this.query = null;
    this.shipping = 0;
    this.hasGrid = false;
    this.workers = element("div", "workers");
    this.grid = new Job(element("div", ""));
    this.windows = new Job(element("div", "", element("p", "muted", "Run a query to see what it ships.")));
    show(panel,
      element("div", "heading", element("h3", "", "Workers")), this.workers,
      element("div", "heading", element("h3", "", "Cost of the workload on each segment"),
        button("Measure again", () => this.measureGrid())), this.grid.place,
      element("div", "heading", element("h3", "", "Windows that the query ships"),
        choice("Shipping", SHIPPING, 0, (index) => {
          this.shipping = index;
          this.measureWindows();
        })), this.windows.place);
  }

  /** @param {import("../base/api.js").Query | null} query The last that was run. */
  show(query) {
    this.hide();
    this.poll(this.polling.signal);
    if (!this.hasGrid) this.measureGrid();
    if (query === this.query) return;
    this.query = query;
    this.measureWindows();
  }

  hide() {
    this.polling.abort();
    this.polling = new AbortController();
    this.grid.stop();
  }

  /** @param {AbortSignal} signal */
  async poll(signal) {
    while (!signal.aborted) {
      try {
        if (!document.hidden) this.showStatus(await requestJson("/v1/status", null, signal));
      } catch (error) {
        if (!signal.aborted) show(this.workers, errorBox(error));
      }
      await new Promise((resume) => setTimeout(resume, POLL_MS));
    }
  }

  /** @param {{workers: WorkerStatus[], degraded: boolean}} status */
  showStatus({workers, degraded}) {
    const time = performance.now() / 1e3;
    const mostBytes = Math.max(...workers.map((worker) => worker.stored_bytes));
    show(this.workers, degraded && noteBox("Some data lacks its replicas. 'coppice status' says more."),
      ...workers.map((worker) => {
        const before = this.traces.get(worker.rank);
        const loads = before ? before.loads.slice(1 - TRACE_LENGTH) : [];
        if (before && before.cpu > 0 && worker.cpu_seconds >= before.cpu) {
          loads.push(Math.min(1, (worker.cpu_seconds - before.cpu) / (time - before.time) / worker.threads));
        }
        this.traces.set(worker.rank, {time, cpu: worker.cpu_seconds, loads});
        return workerCard(worker, loads, mostBytes);
      }));
  }

  measureGrid() {
    this.grid.run("Running the workload to measure it…", async (signal) => {
      const range = await readRecords("/v1/placement/grid", null, LINES, {start: 0, count: MOST_CELLS}, signal);
      const cells = range.records.filter(({isCut}) => !isCut).map(({text}) => JSON.parse(text));
      this.hasGrid = cells.length > 0;
      const empty = "The workload is empty. The paths that you query join it.";
      show(this.grid.place, this.hasGrid ? heatMap(cells) : element("p", "muted", empty),
        range.hasMore && noteBox("This is a part of the grid. 'coppice placement --grid' has all of it."));
    });
  }

  measureWindows() {
    const {query} = this;
    if (!query) return;
    this.windows.run("Measuring the query…", async (signal) => {
      show(this.windows.place, windowsView(await analyze({...query, shipping: SHIPPING[this.shipping]}, signal)));
    });
  }
}
