// Asks how the values on a path are distributed. Each answer comes from a grouped XQuery over all
// of them, which the user can open and change.

import {readItems} from "../base/records.js";
import {isNumber, roundStep, rounded} from "../base/units.js";

/** @typedef {import("../base/charts.js").Point} Point */
/** @typedef {{query: string, points: Point[]}} Distribution */
/** @typedef {(query: string, count: number) => Promise<string[]>} Ask Gives a query's first items. */

export const COMMONEST = 20;
const SAMPLED = 200;
const MOST_BINS = 64;
const DAY_MS = 86400e3;

/** @param {string | null} collection @param {AbortSignal} signal @returns {Ask} */
export const asker = (collection, signal) => async (xpath, count) => {
  const {records} = await readItems({xpath, lang: "xquery", collection}, {start: 0, count}, signal);
  return records.map(({text}) => text);
};

/**
 * The counts of a query whose items are maps of a key and `count`.
 * @param {string[]} items
 */
function countsOf(items) {
  return new Map(items.map((item) => {
    const {count, ...key} = JSON.parse(item);
    return [Object.values(key)[0], Number(count)];
  }));
}

/**
 * Whether nearly all of a path's first values are numbers, or dates.
 * @param {string} path @param {Ask} ask
 */
export async function kindOfValues(path, ask) {
  const query = `for $v in ${path} return substring(normalize-space($v), 1, 40)`;
  const values = (await ask(query, SAMPLED)).filter((value) => value !== "");
  /** @param {(value: string) => boolean} test */
  const most = (test) => values.filter(test).length > 0.8 * values.length;
  if (most((value) => /^\d{4}-\d\d-\d\d/.test(value))) return "dates";
  if (!most(isNumber)) return "text";
  return values.filter(isNumber).every((value) => Number.isInteger(Number(value))) ? "integers" : "numbers";
}

/** @param {string} path @param {Ask} ask @returns {Promise<Distribution>} */
export async function commonest(path, ask) {
  const query = `for $v in ${path}
group by $value := substring(normalize-space($v), 1, 200)
let $count := count($v)
order by $count descending, $value
return map { "value": $value, "count": $count }`;
  const counts = countsOf(await ask(query, COMMONEST));
  return {query, points: [...counts].map(([label, value]) => ({label, value}))};
}

/** @param {string} path @param {boolean} isWhole @param {Ask} ask @returns {Promise<Distribution>} */
export async function numberHistogram(path, isWhole, ask) {
  // The difference is NaN for a value that is no number, and for an infinite one.
  const numbers = `for $v in ${path}\nlet $x := number($v)\nwhere $x - $x = 0\n`;
  const bounds = await ask(`${numbers}group by $all := 1 return (min($x), max($x))`, 2);
  const [least, most] = bounds.map(Number);
  const span = Math.max(most / MOST_BINS - least / MOST_BINS, Math.abs(most) * 1e-12);
  const width = Math.max(roundStep(span || 1), isWhole ? 1 : 0);
  const query = `${numbers}group by $from := floor($x div ${width}) * ${width}
order by $from
return map { "from": $from, "count": count($v) }`;
  const counts = countsOf(await ask(query, 2 * MOST_BINS));
  const bins = new Map([...counts].map(([from, count]) => [Math.round(from / width), count]));
  const points = [];
  for (let bin = Math.min(...bins.keys()); bin <= Math.max(...bins.keys()); ++bin) {
    const label = String(rounded(bin * width));
    const title = isWhole && width === 1 ? label : `${label} to under ${rounded((bin + 1) * width)}`;
    points.push({label, title, value: bins.get(bin) || 0});
  }
  return {query, points};
}

/**
 * By day, month or year, as the span allows.
 * @param {string} path @param {Ask} ask @returns {Promise<Distribution>}
 */
export async function dateHistogram(path, ask) {
  const dates = `for $v in ${path}
let $day := substring(normalize-space($v), 1, 10)
where string-length($day) = 10 and $day castable as xs:date\n`;
  const bounds = await ask(`${dates}group by $all := 1 return (min($day), max($day))`, 2);
  const [first, last] = bounds.map(Date.parse);
  const days = (last - first) / DAY_MS;
  const [unit, length, stride] = days <= 2 * MOST_BINS ? ["date", 10, 1]
    : days <= 60 * MOST_BINS ? ["month", 7, 28] : ["year", 4, 365];
  const query = `${dates}group by $${unit} := substring($day, 1, ${length})
order by $${unit}
return map { "${unit}": $${unit}, "count": count($v) }`;
  const counts = countsOf(await ask(query, 10000));
  const labels = new Set(counts.keys());
  for (let time = first; time <= last; time += stride * DAY_MS) {
    labels.add(new Date(time).toISOString().slice(0, length));
  }
  return {query, points: [...labels].sort().map((label) => ({label, value: counts.get(label) || 0}))};
}
