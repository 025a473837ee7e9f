// Builds the page's elements. A string that is given as a child always becomes text, so nothing
// from the data is ever read as markup.

/** @typedef {Node | string | null | false} Child */
/** @typedef {Record<string, string | number | boolean>} Attributes */

/**
 * @template {Element} T
 * @param {T} node
 * @param {Attributes} attributes An attribute that is false is left out.
 * @param {Child[]} children
 */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) node.setAttribute(name, value === true ? "" : String(value));
  }
  show(node, ...children);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes | string} attributes A string is the class.
 * @param {Child[]} children
 */
export function element(tag, attributes, ...children) {
  const named = typeof attributes === "string" ? {class: attributes || false} : attributes;
  return filled(document.createElement(tag), named, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function shape(tag, attributes, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replaces all that a node holds.
 * @param {Element} node @param {Child[]} children
 */
export function show(node, ...children) {
  node.replaceChildren();
  for (const child of children) if (child) node.append(child);
}

/** @param {Child} label @param {() => unknown} act @param {Attributes | string} attributes */
export function button(label, act, attributes = {}) {
  const made = element("button", attributes, label);
  made.addEventListener("click", act);
  return made;
}

/**
 * A labelled list to choose from.
 * @param {string} label @param {string[]} options @param {number} chosen
 * @param {(index: number) => unknown} choose
 */
export function choice(label, options, chosen, choose) {
  const list = element("select", {}, ...options.map((option) => element("option", {}, option)));
  list.selectedIndex = chosen;
  list.addEventListener("change", () => choose(list.selectedIndex));
  return element("label", {}, label, list);
}

/**
 * A row of buttons of which one is pressed.
 * @param {string[]} labels @param {string} pressed @param {(label: string) => unknown} press
 */
export function switcher(labels, pressed, press) {
  const buttons = labels.map((label) => button(label, () => {
    buttons.forEach((each, i) => each.setAttribute("aria-pressed", String(labels[i] === label)));
    press(label);
  }, {"aria-pressed": String(label === pressed)}));
  return element("div", {class: "switcher", role: "group"}, ...buttons);
}

/**
 * A bar that fills this share of its track.
 * @param {number} share
 */
export function bar(share) {
  const filling = element("span", "");
  filling.style.width = `${100 * Math.max(0, Math.min(1, share || 0))}%`;
  return element("span", "bar", filling);
}

/**
 * @template {HTMLElement} T
 * @param {string} id @param {new () => T} type
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page lacks #${id}.`);
  return found;
}
