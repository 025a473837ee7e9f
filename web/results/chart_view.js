// Charts a grouped result: one of its columns gives the labels, and a numeric one the values.

import {barList, plot} from "../base/charts.js";
import {choice, element, show} from "../base/dom.js";
import {placeholder} from "../base/job.js";
import {isNumeric} from "../base/table.js";
import {whole} from "../base/units.js";
import {withNumbersApart} from "./rows.js";

const EXAMPLE = 'for $b in //book\ngroup by $year := $b/year\nreturn map { "year": $year, "books": count($b) }';

/** @param {import("../base/table.js").Table} rows @param {boolean} isLine @param {boolean} hasMore */
export function chartView(rows, isLine, hasMore) {
  const table = withNumbersApart(rows);
  const numeric = table.columns.map((_, i) => i).filter((i) => isNumeric(table, i));
  if (numeric.length === 0) {
    return placeholder("A chart needs a column of numbers, as a grouped query gives:", element("pre", "", EXAMPLE));
  }
  let value = numeric[numeric.length - 1];
  let label = table.columns.findIndex((_, i) => i !== value);
  const drawing = element("div", "");
  const draw = () => {
    const points = table.rows
      .map((row, i) => ({label: label < 0 ? String(i + 1) : row[label] || "", value: parseFloat(row[value])}))
      .filter((point) => Number.isFinite(point.value));
    const isOrdered = points.every((point) => /^(-?\d|$)/.test(point.label));
    show(drawing, points.length > 0 && (isLine || isOrdered ? plot(points, isLine) : barList(points)));
  };
  draw();
  return element("div", "padded",
    element("div", "toolbar",
      choice("Show", numeric.map((i) => table.columns[i]), numeric.length - 1, (i) => {
        value = numeric[i];
        draw();
      }),
      choice("by", ["row number", ...table.columns], label + 1, (i) => {
        label = i - 1;
        draw();
      }),
      hasMore && element("span", "muted", `Only the first ${whole(table.rows.length)} rows are drawn.`)),
    drawing);
}
