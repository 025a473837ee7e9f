// The paths as a tree that folds. Only the rows in sight are in the page, so its size is no burden.

import {element, show} from "../base/dom.js";
import {brief, whole} from "../base/units.js";
import {PathTree} from "./paths.js";

/** @typedef {import("./paths.js").Path} Path */

const ROW_HEIGHT = 26;
const SPARE_ROWS = 10;
const DEEPEST_INDENT = 12;

export class TreeView {
  /** @param {HTMLElement} box @param {(path: Path) => void} choose */
  constructor(box, choose) {
    this.box = box;
    this.choose = choose;
    this.tree = new PathTree([]);
    this.filter = "";
    /** @type {Path[]} */
    this.rows = [];
    /** The row that the keys act on. */
    this.cursor = 0;
    /** @type {Path | null} */
    this.chosen = null;
    this.sheet = box.appendChild(element("div", {role: "none"}));
    box.addEventListener("scroll", () => this.draw());
    box.addEventListener("keydown", (event) => this.press(event));
    box.addEventListener("click", (event) => this.click(event));
    new ResizeObserver(() => this.draw()).observe(box);
  }

  /** @param {PathTree} tree */
  setTree(tree) {
    this.tree = tree;
    this.setFilter(this.filter);
  }

  /** @param {string} text */
  setFilter(text) {
    this.filter = text.trim();
    this.box.scrollTop = 0;
    this.rows = this.tree.rows(this.filter);
    const wanted = this.filter.toLowerCase();
    this.cursor = Math.max(0, this.rows.findIndex(({name}) => name.toLowerCase().includes(wanted)));
    this.draw();
  }

  draw() {
    const first = Math.max(0, Math.floor(this.box.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = first + Math.ceil(this.box.clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS;
    this.sheet.style.height = `${this.rows.length * ROW_HEIGHT}px`;
    show(this.sheet, ...this.rows.slice(first, end).map((path, i) => this.row(path, first + i)),
      this.rows.length === 0 && this.filter !== "" && element("p", "muted", "No name has that text."));
    this.box.setAttribute("aria-activedescendant", `path-${this.cursor}`);
  }

  /** @param {Path} path @param {number} index */
  row(path, index) {
    const next = this.rows[index + 1];
    const row = element("div", {
      id: `path-${index}`,
      role: "treeitem",
      class: index === this.cursor && "cursor",
      "aria-level": path.depth + 1,
      "aria-selected": String(path === this.chosen),
      "aria-expanded": path.children.length > 0 && String(next !== undefined && next.parent === path),
    },
    element("span", "twisty"),
    element("span", path.name.startsWith("@") ? "name attribute" : "name", path.name),
    element("span", "sample", path.sample),
    element("span", {class: "count", title: whole(path.count)}, brief(path.count)));
    row.style.top = `${index * ROW_HEIGHT}px`;
    row.style.paddingLeft = `${4 + 13 * Math.min(path.depth, DEEPEST_INDENT)}px`;
    return row;
  }

  /** @param {Path} path @param {boolean} isOpen */
  fold(path, isOpen) {
    path.isOpen = isOpen;
    this.rows = this.tree.rows(this.filter);
  }

  /** @param {Path} path */
  select(path) {
    this.chosen = path;
    this.choose(path);
  }

  /** @param {MouseEvent} event */
  click({target}) {
    const row = target instanceof Element && target.closest("[role=treeitem]");
    if (!row) return;
    this.cursor = Number(row.id.replace("path-", ""));
    const path = this.rows[this.cursor];
    if (target.matches(".twisty") && path.children.length > 0) {
      this.fold(path, !path.isOpen);
    } else {
      this.fold(path, true);
      this.select(path);
    }
    this.draw();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const path = this.rows[this.cursor];
    if (!path || event.ctrlKey || event.metaKey || event.altKey) return;
    const page = Math.floor(this.box.clientHeight / ROW_HEIGHT);
    /** @type {Record<string, number>} */
    const moves = {ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity};
    const folds = path.children.length > 0 && this.filter === "";
    if (event.key in moves) {
      this.cursor += moves[event.key];
    } else if (event.key === "ArrowRight") {
      if (folds && !path.isOpen) this.fold(path, true);
      else if (path.children.length > 0) ++this.cursor;
    } else if (event.key === "ArrowLeft") {
      if (folds && path.isOpen) this.fold(path, false);
      else if (path.parent && path.depth > 0) this.cursor = this.rows.indexOf(path.parent);
    } else if (event.key === "Enter" || event.key === " ") {
      this.select(path);
    } else {
      return;
    }
    event.preventDefault();
    this.cursor = Math.max(0, Math.min(this.rows.length - 1, this.cursor));
    const top = this.cursor * ROW_HEIGHT;
    this.box.scrollTop = Math.min(top, Math.max(this.box.scrollTop, top + ROW_HEIGHT - this.box.clientHeight));
    this.draw();
  }
}
