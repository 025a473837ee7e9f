// The queries that have been run in this browser, latest first.

import {button, element, show} from "../base/dom.js";
import {keep, kept} from "../base/storage.js";
import {clipped} from "../base/units.js";

const MOST_QUERIES = 100;

/** @returns {string[]} */
function pastQueries() {
  try {
    return JSON.parse(kept("history")).map(String);
  } catch (unreadable) {
    return [];
  }
}

/** @param {string} query */
export function remember(query) {
  const others = pastQueries().filter((past) => past !== query);
  keep("history", JSON.stringify([query, ...others].slice(0, MOST_QUERIES)));
}

/**
 * Has a button open and close the list.
 * @param {HTMLElement} opener @param {HTMLElement} list @param {(query: string) => void} choose
 */
export function offerHistory(opener, list, choose) {
  /** @param {boolean} isOpen */
  const setOpen = (isOpen) => {
    list.hidden = !isOpen;
    opener.setAttribute("aria-expanded", String(isOpen));
  };
  const forget = () => {
    keep("history", "[]");
    setOpen(false);
    opener.focus();
  };
  opener.addEventListener("click", () => {
    const entries = pastQueries().map((query) => button(clipped(query, 300), () => {
      setOpen(false);
      choose(query);
    }, "past"));
    show(list, ...entries, entries.length > 0 ? button("Clear the history", forget, "quiet")
      : element("p", "muted", "The queries that you run will be here."));
    setOpen(list.hidden);
  });
  list.addEventListener("keydown", ({key}) => {
    if (key !== "Escape") return;
    setOpen(false);
    opener.focus();
  });
}
