// Bar and line charts of labelled numbers, for the values of a path and for grouped results.

import {bar, element, shape, show} from "./dom.js";
import {brief, clipped, isNumber, roundStep, rounded, whole} from "./units.js";

/** @typedef {{label: string, value: number, title?: string}} Point */

const MARGIN = {left: 52, right: 20, top: 12, bottom: 28};
const CHARACTER_WIDTH = 7;

/** @param {number} value */
const exact = (value) => (Number.isInteger(value) ? whole(value) : String(rounded(value)));

/**
 * A row for each point, with its label, a bar and its value.
 * @param {Point[]} points @param {(value: number) => string} remark Follows each value.
 */
export function barList(points, remark = () => "") {
  const most = Math.max(...points.map((point) => Math.abs(point.value)));
  return element("div", {class: "bar-list", role: "table"}, ...points.map(({label, value}) =>
    element("div", {role: "row", class: value < 0 && "negative"},
      element("span", {role: "cell", title: label, class: label === "" && "muted"}, label || "empty"),
      bar(Math.abs(value) / most),
      element("span", {role: "cell", class: "number"}, exact(value)),
      element("span", {role: "cell", class: "number muted"}, remark(value)))));
}

/**
 * The lines and numbers of the vertical axis.
 * @param {Point[]} points @param {number} width @param {number} height
 */
function valueAxis(points, width, height) {
  const values = points.map((point) => point.value);
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const step = Math.max(roundStep((most - least || 1) / 5), values.every(Number.isInteger) ? 1 : 0);
  const [low, high] = [Math.floor(least / step), Math.max(Math.ceil(most / step), 1)];
  /** @param {number} value */
  const y = (value) =>
    MARGIN.top + (height - MARGIN.top - MARGIN.bottom) * (high - value / step) / (high - low);
  const marks = [];
  for (let tick = low; tick <= high; ++tick) {
    const at = y(tick * step);
    marks.push(shape("line", {x1: MARGIN.left, x2: width - MARGIN.right, y1: at, y2: at}),
      shape("text", {x: MARGIN.left - 8, y: at + 4, "text-anchor": "end"}, brief(tick * step)));
  }
  return {y, marks};
}

/**
 * Each point's place from 0 to 1. A line over ascending numbers keeps their distances.
 * @param {Point[]} points @param {boolean} isLine
 */
function places(points, isLine) {
  const numbers = points.map(({label}) => (isNumber(label) ? Number(label) : NaN));
  const ascends = numbers.every((number, i) => i === 0 || number > numbers[i - 1]);
  if (!isLine || !ascends || points.length < 2) return points.map((_, i) => (i + 0.5) / points.length);
  const span = numbers[numbers.length - 1] - numbers[0];
  return numbers.map((number) => 0.02 + 0.96 * (number - numbers[0]) / span);
}

/** @param {Point[]} points @param {boolean} isLine @param {number} width @param {number} height */
function drawing(points, isLine, width, height) {
  const {y, marks} = valueAxis(points, width, height);
  const inner = width - MARGIN.left - MARGIN.right;
  const xs = places(points, isLine).map((place) => MARGIN.left + place * inner);
  const labels = points.map(({label}) => clipped(label || "empty", 14));
  const room = CHARACTER_WIDTH * Math.max(...labels.map((label) => label.length)) + 18;
  let free = 0;
  xs.forEach((x, i) => {
    if (x < free || x + room / 2 > width + 9) return;
    free = x + room;
    marks.push(shape("text", {x, y: height - 8, "text-anchor": "middle"}, labels[i]));
  });
  if (isLine) {
    marks.push(shape("polyline", {points: points.map(({value}, i) => `${xs[i]},${y(value)}`).join(" ")}));
  }
  const thickness = Math.max(1, Math.min(72, 0.84 * inner / points.length));
  points.forEach(({label, value, title}, i) => {
    const tip = shape("title", {}, `${title || label || "empty"}: ${exact(value)}`);
    const tall = value === 0 ? 0 : Math.max(1, Math.abs(y(value) - y(0)));
    marks.push(isLine
      ? shape("circle", {cx: xs[i], cy: y(value), r: points.length > 80 ? 1.5 : 3.5}, tip)
      : shape("rect", {x: xs[i] - thickness / 2, y: value < 0 ? y(0) : y(0) - tall,
        width: thickness, height: tall, rx: 2}, tip));
  });
  const summary = `${isLine ? "Line" : "Bar"} chart from ${labels[0]} to ${labels[labels.length - 1]}`;
  return shape("svg", {width, height, role: "img", "aria-label": summary}, ...marks);
}

/**
 * Upright bars, or a line, drawn to fit their box.
 * @param {Point[]} points @param {boolean} isLine
 */
export function plot(points, isLine) {
  const box = element("div", "plot");
  new ResizeObserver(() => {
    if (box.clientWidth > 0) show(box, drawing(points, isLine, box.clientWidth, box.clientHeight));
  }).observe(box);
  return box;
}
