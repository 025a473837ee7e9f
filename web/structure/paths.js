// The tree of rooted paths that the database's summary gives, and the query for each path.

/** @typedef {{depth: number, name: string, count: number, sample: string}} PathCount */
/** @typedef {PathCount & {parent: Path | null, children: Path[], isOpen: boolean}} Path */

/** The tree is first opened, level by level, as far as it stays within so many rows. */
const FIRST_ROWS = 40;

const LETTER = "A-Za-z_\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff";
const PART = `[${LETTER}][${LETTER}0-9.-]*`;
const PLAIN_NAME = new RegExp(`^@?(${PART}:)?${PART}$`);
/** XQuery binds these prefixes by itself, so they would not match as they are written. */
const BOUND_PREFIX = /^@?(xs|xsi|fn|local|math|map|array|err|output):/;

export class PathTree {
  /** @param {PathCount[]} counts In pre-order. */
  constructor(counts) {
    /** @type {Path} The documents, whose children are the root elements. */
    this.root = {depth: -1, name: "", count: 0, sample: "", parent: null, children: [], isOpen: true};
    const open = [this.root];
    /** In pre-order. */
    this.all = counts.map(({depth, name, count, sample}) => {
      /** @type {Path} */
      const path = {depth, name, count, sample, parent: open[depth], children: [], isOpen: false};
      open[depth].children.push(path);
      open[depth + 1] = path;
      return path;
    });
    const shown = this.root.children.slice(0, FIRST_ROWS);
    for (const path of shown) {
      path.isOpen = shown.length === 1 || shown.length + path.children.length <= FIRST_ROWS;
      if (path.isOpen) shown.push(...path.children.slice(0, FIRST_ROWS));
    }
  }

  /**
   * Takes the samples of a later summary, if it has the same paths.
   * @param {PathCount[]} counts
   */
  addSamples(counts) {
    if (counts.length !== this.all.length) return;
    if (counts.some(({name}, i) => name !== this.all[i].name)) return;
    counts.forEach(({sample}, i) => (this.all[i].sample = sample));
  }

  /**
   * The paths whose ancestors are all open or, given some text, those whose names have it, with
   * their ancestors.
   * @param {string} text
   */
  rows(text) {
    const wanted = text.toLowerCase();
    /** @type {Set<Path | null>} */
    const shown = new Set([this.root]);
    for (const path of this.all) {
      if (wanted === "") {
        if (path.parent && path.parent.isOpen && shown.has(path.parent)) shown.add(path);
      } else if (path.name.toLowerCase().includes(wanted)) {
        for (let up = path; !shown.has(up); up = up.parent || up) shown.add(up);
      }
    }
    return this.all.filter((path) => shown.has(path));
  }
}

/**
 * The step that matches a name as it is written. Any but a plain name goes in as a quoted string.
 * @param {string} name
 */
export function stepTo(name) {
  if (PLAIN_NAME.test(name) && !BOUND_PREFIX.test(name)) return name;
  const quoted = name.replace(/^@/, "").replace(/&/g, "&amp;").replace(/"/g, '""');
  return `${name.startsWith("@") ? "@" : ""}*[name() = "${quoted}"]`;
}

/**
 * The names from the root down.
 * @param {Path} path
 */
export function namesOf(path) {
  const names = [];
  for (let up = path; up.parent; up = up.parent) names.push(up.name);
  return names.reverse();
}

/** @param {Path} path */
export const queryOf = (path) => namesOf(path).map((name) => `/${stepTo(name)}`).join("");
