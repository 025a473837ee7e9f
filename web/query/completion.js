// Completes a name in a query from the paths that the data really has. It follows the steps, the
// enclosing predicates and the variables before the cursor, as far as plain text tells them.

/** @typedef {import("../structure/paths.js").Path} Path */
/** @typedef {import("../structure/paths.js").PathTree} PathTree */

const LOOK_BACK = 2000;
const MOST_NAMES = 50;
const PATH_CHARACTER = /[\p{L}\p{N}_$@*:./-]/u;

/**
 * The path that a text ends with.
 * @param {string} text
 */
function trailingPath(text) {
  let start = text.length;
  while (start > 0 && PATH_CHARACTER.test(text[start - 1])) --start;
  return text.slice(start);
}

/** @param {PathTree} tree @param {Path[]} paths */
function descendants(tree, paths) {
  /** @type {Set<Path | null>} */
  const inside = new Set(paths);
  const found = [];
  for (const path of tree.all) {
    if (!inside.has(path.parent)) continue;
    inside.add(path);
    found.push(path);
  }
  return found;
}

/**
 * Where the path that ends a text starts from.
 * @param {PathTree} tree @param {string} before The text before the path.
 * @param {string} first Its first step.
 * @returns {Path[]}
 */
function context(tree, before, first) {
  if (first.startsWith("$")) {
    const bindings = [...before.matchAll(/(\$[^\s:]+)\s*(?:in\s|:=)\s*[^\s,)]+/g)];
    const binding = bindings.filter((match) => match[1] === first).pop();
    return binding ? reached(tree, before.slice(0, (binding.index || 0) + binding[0].length)) : [];
  }
  return before.includes("[") ? reached(tree, before.slice(0, before.lastIndexOf("["))) : [tree.root];
}

/**
 * The paths that the expression at the end of a text leads to.
 * @param {PathTree} tree @param {string} text It has no strings and no closed predicates.
 * @returns {Path[]}
 */
function reached(tree, text) {
  const expression = trailingPath(text);
  const steps = expression.split("/");
  let paths = steps[0] === "" ? [tree.root] : context(tree, text.slice(0, -expression.length), steps[0]);
  steps.forEach((step, i) => {
    if (step === "" || step === "." || step.startsWith("$")) return;
    if (step === "..") {
      paths = [...new Set(paths.map((path) => path.parent || path))];
      return;
    }
    const next = i > 1 && steps[i - 1] === "" ? descendants(tree, paths) : paths.flatMap((path) => path.children);
    const isAny = step === "**";
    paths = next.filter(({name}) => isAny || name === step || (step === "*" && !name.startsWith("@")));
  });
  return paths;
}

/**
 * The names that may stand at the cursor, commonest first, and the part that has been typed.
 * @param {PathTree} tree @param {string} before All the text before the cursor.
 */
export function completions(tree, before) {
  let text = before.slice(-LOOK_BACK).replace(/"[^"]*"|'[^']*'/g, "0");
  const typed = trailingPath(text).split("/").pop() || "";
  if (/["']/.test(text) || typed.startsWith("$")) return {typed, names: []};
  text = text.slice(0, text.length - typed.length);
  for (let longer = ""; longer !== text;) {
    longer = text;
    text = text.replace(/\[[^[\]]*\]/g, "");
  }
  /** @type {Map<string, number>} */
  const counts = new Map();
  // The step `**` is no XPath. Here it stands for any element or attribute.
  for (const {name, count} of reached(tree, `${text}**`)) {
    if (name.toLowerCase().replace(typed.startsWith("@") ? "" : /^@/, "").startsWith(typed.toLowerCase())) {
      counts.set(name, (counts.get(name) || 0) + count);
    }
  }
  return {typed, names: [...counts].sort((a, b) => b[1] - a[1]).slice(0, MOST_NAMES)};
}
