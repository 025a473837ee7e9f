// Asks for a query's plan with the figures of a measured run, and shows the windows that it shipped.
// The views of the plan and of the cluster share these.

import {requestJson} from "../base/api.js";
import {element} from "../base/dom.js";
import {tableView} from "../base/table.js";
import {size, whole} from "../base/units.js";

/**
 * @typedef {object} PlanNode
 * @property {string} label
 * @property {number} [id]
 * @property {number} [round]
 * @property {boolean} [repeated]
 * @property {number} [estimated]
 * @property {number} [actual]
 * @property {number} [seconds]
 * @property {{rank: number, actual: number, seconds: number}[]} [workers]
 * @property {PlanNode[]} children
 */
/**
 * @typedef {object} WindowReport
 * @property {string} stream
 * @property {number} sender
 * @property {number | null} receiver
 * @property {number} windows
 * @property {number} nodes
 * @property {number} bytes
 * @property {string} reason
 */
/** @typedef {{blocks: number, bytes: number, skipped_segments: number}} Reads */
/**
 * @typedef {object} Explanation
 * @property {string} language
 * @property {string} class
 * @property {string} algorithm
 * @property {Reads & {items: number, seconds: number}} actual
 * @property {(Reads & {rank: number, tasks: number, cpu_seconds: number})[]} workers
 * @property {{reason: string}} shipping
 * @property {WindowReport[]} windows
 * @property {PlanNode} plan
 * @property {PlanNode[]} columns
 */

/**
 * @param {import("../base/api.js").Query & {algorithm?: string, shipping?: string}} query
 * @param {AbortSignal} signal
 * @returns {Promise<Explanation>}
 */
export const analyze = (query, signal) => requestJson("/v1/explain?analyze=true&json=true", query, signal);

/** @param {Explanation} explanation */
export function windowsView({shipping, windows}) {
  if (windows.length === 0) return element("p", "muted", `Nothing was shipped, since ${shipping.reason}.`);
  const rows = windows.map((report) => [
    report.stream, `worker ${report.sender}`, report.receiver === null ? "kept" : `worker ${report.receiver}`,
    report.windows > 0 ? whole(report.windows) : "", whole(report.nodes),
    report.bytes > 0 ? size(report.bytes) : "", report.reason]);
  const columns = ["Stream", "From", "To", "Windows", "Nodes", "Sent", "Why"];
  return element("div", "framed", tableView({columns, rows}, {numeric: [3, 4, 5]}));
}
