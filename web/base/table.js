// Shows rows of text as a table.

import {element} from "./dom.js";
import {clipped, isNumber} from "./units.js";

/** @typedef {{columns: string[], rows: string[][]}} Table */

const MOST_COLUMNS = 200;
const LONGEST_CELL = 300;

/**
 * Whether a column has numbers, and else only empty cells.
 * @param {Table} table @param {number} column
 */
export function isNumeric({rows}, column) {
  const cells = rows.map((row) => row[column]).filter((cell) => cell);
  return cells.length > 0 && cells.every(isNumber);
}

/**
 * @param {Table} table
 * @param {{first?: number, numeric?: number[]}} options `first` numbers the rows, and `numeric`
 *   names the columns to align to the right, in place of those that have plain numbers.
 */
export function tableView(table, {first, numeric} = {}) {
  const columns = table.columns.slice(0, MOST_COLUMNS);
  const hidden = table.columns.length - columns.length;
  const classes = columns.map((_, i) =>
    ((numeric ? numeric.includes(i) : isNumeric(table, i)) ? "number" : ""));
  /** @param {string} text @param {number} column */
  const cell = (text, column) => element("td",
    {class: classes[column], title: text.length > 40 && clipped(text, 4 * LONGEST_CELL)},
    clipped(text, LONGEST_CELL));
  return element("table", "",
    element("thead", "", element("tr", "",
      first !== undefined && element("th", {class: "index", "aria-label": "Row"}),
      ...columns.map((name, i) => element("th", {class: classes[i], scope: "col"}, name)),
      hidden > 0 && element("th", "muted", `${hidden} more columns are in the download`))),
    element("tbody", "", ...table.rows.map((row, index) => element("tr", "",
      first !== undefined && element("td", "index", String(first + index)),
      ...columns.map((_, i) => cell(row[i] || "", i))))));
}
