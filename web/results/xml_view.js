// Shows an item as XML that folds. It reads the text itself, since an item may have been cut short,
// and it builds only the lines that are open.

import {button, element, show} from "../base/dom.js";
import {whole} from "../base/units.js";

/** @typedef {{tag: string, name: string, children: Part[]}} XmlElement */
/** @typedef {XmlElement | string} Part A string is text, a comment or an instruction. */
/** @typedef {{lines: number}} Budget How many more lines may be opened unasked. */

const CHILDREN_AT_ONCE = 100;
const LONGEST_TEXT = 600;
const MOST_ATTRIBUTES = 100;

/**
 * The parts of some XML, whose open elements end with the text.
 * @param {string} text
 */
function parse(text) {
  /** @type {XmlElement[]} */
  const open = [{tag: "", name: "", children: []}];
  for (const [token] of text.matchAll(/<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|<(?:"[^"]*"?|[^">])*>?|[^<]+/g)) {
    const {children} = open[open.length - 1];
    const name = /^<([^\s/>!?]+)/.exec(token);
    if (token.startsWith("</") && open.length > 1) {
      open.pop();
    } else if (name) {
      const child = {tag: token, name: name[1], children: []};
      children.push(child);
      if (!token.endsWith("/>")) open.push(child);
    } else if (token.trim() !== "") {
      children.push(token);
    }
  }
  return open[0].children;
}

/** @param {string} text @param {string} kind */
function textSpan(text, kind) {
  const span = element("span", kind, text.slice(0, LONGEST_TEXT));
  if (text.length > LONGEST_TEXT) {
    span.append(button(`${whole(text.length - LONGEST_TEXT)} more characters`, () => show(span, text), "more"));
  }
  return span;
}

/** @param {XmlElement} node */
function startTag({tag, name}) {
  const span = element("span", "tag", `<${name}`);
  let rest = tag.slice(name.length + 1);
  for (let count = 0; count < MOST_ATTRIBUTES; ++count) {
    const attribute = /^([^="]*=)("[^"]*")/.exec(rest);
    if (!attribute) break;
    span.append(element("span", "attribute", attribute[1]), textSpan(attribute[2], "string"));
    rest = rest.slice(attribute[0].length);
  }
  span.append(textSpan(rest, ""));
  return span;
}

/** @param {XmlElement} node */
const endTag = ({tag, name}) => !tag.endsWith("/>") && element("span", "tag", `</${name}>`);

/**
 * Appends the parts from `start` on, as far as the budget goes, and a button for the rest.
 * @param {HTMLElement} box @param {Part[]} parts @param {number} start @param {Budget} budget
 */
function appendParts(box, parts, start, budget) {
  const shown = parts.slice(start, start + Math.max(budget.lines, 5));
  budget.lines -= shown.length;
  box.append(...shown.map((part) => partView(part, budget)));
  const end = start + shown.length;
  if (end === parts.length) return;
  const more = box.appendChild(button(`${whole(parts.length - end)} more`, () => {
    more.remove();
    appendParts(box, parts, end, {lines: CHILDREN_AT_ONCE});
    const next = box.lastElementChild;
    if (next instanceof HTMLButtonElement) next.focus({preventScroll: true});
  }, "more"));
}

/** @param {Part} part @param {Budget} budget @returns {HTMLElement} */
function partView(part, budget) {
  if (typeof part === "string") {
    return element("div", "", textSpan(part.trim(), part.startsWith("<") ? "comment" : ""));
  }
  const [first] = part.children;
  if (first === undefined || (part.children.length === 1 && typeof first === "string")) {
    return element("div", "", startTag(part), typeof first === "string" && textSpan(first, ""), endTag(part));
  }
  const inside = element("div", "inside");
  const folded = element("span", "folded", element("span", "more", whole(part.children.length)), endTag(part));
  const details = element("details", {open: budget.lines > 0},
    element("summary", "", startTag(part), folded), inside, endTag(part));
  if (details.open) appendParts(inside, part.children, 0, budget);
  details.addEventListener("toggle", () => {
    if (details.open && !inside.firstChild) appendParts(inside, part.children, 0, {lines: CHILDREN_AT_ONCE});
  });
  return details;
}

/** @param {import("../base/records.js").StreamRecord[]} items @param {number} first The first one's number. */
export function xmlView(items, first) {
  return element("div", "items", ...items.map(({text, isCut}, index) => {
    const content = element("div", "xml");
    if (text.startsWith("<")) appendParts(content, parse(text), 0, {lines: items.length > 3 ? 24 : 120});
    else content.append(textSpan(text, ""));
    if (isCut) content.append(element("p", "message note", "This is only the beginning of a very large item."));
    return element("div", "item", element("span", "index", String(first + index)), content);
  }));
}
