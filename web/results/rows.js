// Makes a table of an answer's records: of the rows of an export, or of items that are maps or
// single values. Cells stay text, so no digit of a long number is lost.

import {isNumber} from "../base/units.js";

/** @typedef {import("../base/table.js").Table} Table */
/** @typedef {import("../base/records.js").RecordRange} RecordRange */

/** @param {string} row */
function csvCells(row) {
  const cells = [""];
  let isQuoted = false;
  row.split('"').forEach((piece, i, pieces) => {
    // Nothing between two quoted pieces is a doubled quote.
    const isQuote = !isQuoted && piece === "" && i > 0 && i < pieces.length - 1;
    const [first, ...others] = isQuoted ? [piece] : isQuote ? ['"'] : piece.split(",");
    cells[cells.length - 1] += first;
    for (const other of others) cells.push(other);
    isQuoted = !isQuoted;
  });
  return cells;
}

/** @param {RecordRange} range @returns {Table} */
export const csvTable = ({header, records}) =>
  ({columns: csvCells(header), rows: records.map(({text}) => csvCells(text))});

/**
 * A JSON object's entries in the order written, or null for any other text.
 * @param {string} text
 */
function mapEntries(text) {
  if (!text.startsWith("{")) return null;
  try {
    JSON.parse(text);
  } catch (notJson) {
    return null;
  }
  const pieces = [""];
  let depth = 0;
  for (const [token] of text.slice(1, -1).matchAll(/"(?:[^"\\]+|\\.)*"|[^\s]/g)) {
    if (token === "{" || token === "[") ++depth;
    if (token === "}" || token === "]") --depth;
    if (depth === 0 && (token === ":" || token === ",")) pieces.push("");
    else pieces[pieces.length - 1] += token;
  }
  /** @param {string} piece @returns {string} */
  const cell = (piece) => (piece.startsWith('"') ? JSON.parse(piece) : piece === "null" ? "" : piece);
  const entries = new Map();
  for (let i = 1; i < pieces.length; i += 2) entries.set(cell(pieces[i - 1]), cell(pieces[i]));
  return /** @type {Map<string, string>} */ (entries);
}

/**
 * A column for each key of the maps, and the column `value` for other items.
 * @param {RecordRange} range @returns {Table}
 */
export function itemTable({records}) {
  const maps = records.map(({text}) => mapEntries(text) || new Map([["value", text]]));
  const columns = [...new Set(maps.flatMap((map) => [...map.keys()]))];
  return {columns, rows: maps.map((map) => columns.map((column) => map.get(column) || ""))};
}

/**
 * Splits a lone column of texts such as `2019 42` into a label and a number.
 * @param {Table} table @returns {Table}
 */
export function withNumbersApart(table) {
  if (table.columns.length !== 1) return table;
  const rows = table.rows.map(([text]) => {
    const at = Math.max(text.lastIndexOf(" "), text.lastIndexOf("\t"));
    return [text.slice(0, Math.max(at, 0)).replace(/[:,]$/, ""), at < 0 ? "" : text.slice(at + 1)];
  });
  return rows.every(([, number]) => isNumber(number)) ? {columns: ["label", "number"], rows} : table;
}
