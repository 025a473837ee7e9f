// The plan of the last query: its operators with their estimated and actual sizes and times, and
// what each worker read and skipped.

import {bar, choice, element, show} from "../base/dom.js";
import {Job, placeholder} from "../base/job.js";
import {tableView} from "../base/table.js";
import {duration, size, whole} from "../base/units.js";
import {analyze, windowsView} from "./explanation.js";

/** @typedef {import("./explanation.js").Explanation} Explanation */
/** @typedef {import("./explanation.js").PlanNode} PlanNode */
/** @typedef {{node: PlanNode, guides: string[]}} PlanRow */

const ALGORITHMS = ["auto", "steps", "twigstack", "pipeline"];

/**
 * The nodes in pre-order, each with the classes of the lines that lead to it.
 * @param {PlanNode} node @param {string[]} guides @returns {PlanRow[]}
 */
function planRows(node, guides) {
  const above = guides.map((guide) => (guide.includes("through") ? "through" : ""));
  return [{node, guides}, ...node.children.flatMap((child, i) =>
    planRows(child, [...above, i + 1 < node.children.length ? "branch through" : "branch"]))];
}

/** @param {Explanation} explanation */
function operatorTable({plan, columns}) {
  const rows = [plan, ...columns].flatMap((root) => planRows(root, []));
  const slowest = rows.reduce((most, {node}) => Math.max(most, node.seconds || 0), 0);
  /** @param {number | undefined} value @param {(value: number) => string} write */
  const figure = (value, write) => element("td", "number", value !== undefined && write(value));
  /** @param {PlanNode} node */
  const byWorker = (node) => (node.workers || [])
    .map(({rank, actual, seconds}) => `Worker ${rank}: ${whole(actual)} in ${duration(seconds)}`).join("\n");
  return element("table", "operators",
    element("thead", "", element("tr", "", element("th", "", "Operator"),
      ...["Estimated", "Actual", "Time", ""].map((title) => element("th", "number", title)))),
    element("tbody", "", ...rows.map(({node, guides}) => element("tr", {title: byWorker(node)},
      element("td", "", element("div", node.repeated ? "operator muted" : "operator",
        ...guides.map((guide) => element("i", guide)),
        element("span", "", node.label, node.repeated === true && ", as above",
          node.round !== undefined && element("span", "badge", `round ${node.round}`)))),
      figure(node.estimated, whole), figure(node.actual, whole), figure(node.seconds, duration),
      element("td", "share", node.seconds !== undefined && bar(node.seconds / slowest))))));
}

/** @param {Explanation} explanation */
function overview({language, algorithm, actual, ...explanation}) {
  const figures = [
    ["Items", whole(actual.items)],
    ["Time", duration(actual.seconds)],
    ["Segments skipped", whole(actual.skipped_segments)],
    ["Read from stores", size(actual.bytes)],
    ["Language", language === "xquery" ? "XQuery" : "XPath 1.0"],
    ["Class", explanation.class],
    ["Algorithm", algorithm],
  ];
  return element("dl", "figures", ...figures.map(([name, value]) =>
    element("div", "", element("dt", "", name), element("dd", "", value))));
}

/** @param {Explanation} explanation */
function workerTable({workers}) {
  const rows = workers.map((worker) => [
    worker.rank === 0 ? "coordinator" : `worker ${worker.rank}`, whole(worker.tasks),
    whole(worker.skipped_segments), size(worker.bytes), duration(worker.cpu_seconds)]);
  const columns = ["Rank", "Tasks", "Segments skipped", "Read from its store", "CPU time"];
  return element("div", "framed", tableView({columns, rows}, {numeric: [1, 2, 3, 4]}));
}

export class PlanView {
  /** @param {HTMLElement} panel */
  constructor(panel) {
    this.panel = panel;
    this.algorithm = 0;
    this.body = element("div", "");
    this.job = new Job(this.body);
    /** @type {import("../base/api.js").Query | null} The query whose plan is shown. */
    this.query = null;
    show(panel, placeholder("Run a query to see its plan."));
  }

  /**
   * Runs the query to measure it, unless that has been done.
   * @param {import("../base/api.js").Query} query
   */
  show(query) {
    if (query === this.query) return;
    this.query = query;
    show(this.body);
    show(this.panel,
      element("div", "heading", element("h3", "", "A measured run of the query"),
        choice("Algorithm", ALGORITHMS, this.algorithm, (index) => {
          this.algorithm = index;
          this.measure(query);
        })),
      this.body);
    this.measure(query);
  }

  /** @param {import("../base/api.js").Query} query */
  measure(query) {
    this.job.run("Measuring the query…", async (signal) => {
      const explanation = await analyze({...query, algorithm: ALGORITHMS[this.algorithm]}, signal);
      show(this.body, overview(explanation), element("div", "framed", operatorTable(explanation)),
        explanation.workers.length > 0 && workerTable(explanation),
        explanation.windows.length > 0 && windowsView(explanation));
    });
  }
}
