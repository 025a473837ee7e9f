// GMX's grid as a heat map: a row for each query of the workload, and a column for each segment,
// grouped by cluster. Where segments are many, a column stands for several neighbours.

import {element} from "../base/dom.js";
import {counted, duration} from "../base/units.js";

/**
 * A row of `placement --grid`.
 * @typedef {object} Cell
 * @property {number} segment
 * @property {string} document
 * @property {number} cluster
 * @property {string} query
 * @property {number} query_cluster
 * @property {string | null} path
 * @property {number} cost
 * @property {number} home
 */
/** @typedef {{first: Cell, segments: Set<number>, homes: Set<number>, costs: Map<string, number>}} Column */

const MOST_COLUMNS = 96;
const MOST_QUERIES = 30;
const WORKER_COLOURS = 6;

/** @param {number} rank */
export const workerColour = (rank) => `worker-${(rank - 1) % WORKER_COLOURS}`;

/**
 * The columns of each cluster.
 * @param {Cell[]} cells In the order of the segments' tree.
 */
function clustersOf(cells) {
  const each = Math.ceil(new Set(cells.map(({segment}) => segment)).size / MOST_COLUMNS);
  /** @type {Map<number, Column[]>} */
  const clusters = new Map();
  for (const cell of cells) {
    const columns = clusters.get(cell.cluster) || [];
    clusters.set(cell.cluster, columns);
    let column = columns[columns.length - 1];
    if (!column || (column.segments.size === each && !column.segments.has(cell.segment))) {
      column = {first: cell, segments: new Set(), homes: new Set(), costs: new Map()};
      columns.push(column);
    }
    column.segments.add(cell.segment);
    column.homes.add(cell.home);
    column.costs.set(cell.query, (column.costs.get(cell.query) || 0) + cell.cost);
  }
  return clusters;
}

/**
 * The queries by cluster, and the costliest first within each.
 * @param {Cell[]} cells
 */
function queriesOf(cells) {
  /** @type {Map<string, {query: string, cluster: number, cost: number}>} */
  const totals = new Map();
  for (const {query, query_cluster: cluster, cost} of cells) {
    const total = totals.get(query) || {query, cluster, cost: 0};
    totals.set(query, {...total, cost: total.cost + cost});
  }
  const costliest = [...totals.values()].sort((a, b) => b.cost - a.cost).slice(0, MOST_QUERIES);
  return {queries: costliest.sort((a, b) => a.cluster - b.cluster), left: totals.size - costliest.length};
}

/** @param {Column} column */
function nameOf({first, segments}) {
  const more = segments.size > 1 ? ` and ${segments.size - 1} more` : "";
  return `Segment ${first.segment} (${first.document})${more}`;
}

/** @param {Column} column @param {string} query */
const meanCost = (column, query) => (column.costs.get(query) || 0) / column.segments.size;

/** @param {Cell[]} rows */
export function heatMap(rows) {
  const cells = rows.filter(({path}) => path === null);
  const clusters = [...clustersOf(cells)];
  const {queries, left} = queriesOf(cells);
  const most = Math.max(...clusters.flatMap(([, columns]) => columns).map((column) =>
    Math.max(...queries.map(({query}) => meanCost(column, query)))));

  /** @param {HTMLElement} label @param {(columns: Column[], cluster: number) => HTMLElement[]} fill */
  const line = (label, fill) => element("div", "line", label,
    element("div", "cells", ...clusters.map(([cluster, columns]) => {
      const group = element("div", "", ...fill(columns, cluster));
      group.style.flexGrow = String(columns.length);
      return group;
    })));
  /** @param {Column} column @param {string} query */
  const square = (column, query) => {
    const cost = column.costs.has(query) ? duration(meanCost(column, query)) : "cannot match";
    const made = element("i", {class: column.costs.has(query) && "cost", title: `${nameOf(column)}: ${cost}`});
    made.style.setProperty("--share", `${12 + 88 * meanCost(column, query) / (most || 1)}%`);
    return made;
  };
  /** @param {Column} column */
  const home = (column) => element("i", {
    class: column.homes.size === 1 ? `home ${workerColour(column.first.home)}` : "home",
    title: `${nameOf(column)}: on worker ${[...column.homes].join(", ")}`,
  });

  return element("div", {class: "heat-map", role: "img", "aria-label": "The cost of each query on each segment"},
    line(element("span", "muted", "Cluster of segments"), (_, cluster) => [element("b", "", String(cluster))]),
    ...queries.map(({query, cluster}, i) => {
      const made = line(element("code", {title: query}, query),
        (columns) => columns.map((column) => square(column, query)));
      made.classList.toggle("apart", i > 0 && queries[i - 1].cluster !== cluster);
      return made;
    }),
    line(element("span", "muted", "Worker that holds it"), (columns) => columns.map(home)),
    element("p", "legend muted", "0", element("i", ""),
      `${duration(most)} on one segment, weighted by how often the query is asked.`,
      left > 0 && ` ${counted(left, "cheaper one")} not shown.`));
}
