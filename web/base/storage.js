// What the browser keeps for this page: the token, the theme and the history. A browser may refuse
// to keep anything, and then they last until the page is closed.

/** @type {Map<string, string>} */
const unkept = new Map();

/** @param {string} key */
export function kept(key) {
  try {
    return unkept.get(key) || localStorage.getItem(key) || "";
  } catch (refusal) {
    return "";
  }
}

/** @param {string} key @param {string} value */
export function keep(key, value) {
  try {
    localStorage.setItem(key, value);
  } catch (refusal) {
    unkept.set(key, value);
  }
}
