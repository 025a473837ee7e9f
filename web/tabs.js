// The row of tabs that chooses one view, by mouse or by the arrow keys.

import {byId} from "./base/dom.js";

const NAMES = ["results", "values", "plan", "cluster"];

export class Tabs {
  /** @param {(name: string) => void} onShow */
  constructor(onShow) {
    this.onShow = onShow;
    this.current = NAMES[0];
    NAMES.forEach((name, index) => {
      const tab = byId(`tab-${name}`, HTMLElement);
      tab.addEventListener("click", () => this.select(name));
      tab.addEventListener("keydown", ({key}) => {
        if (key !== "ArrowRight" && key !== "ArrowLeft") return;
        const next = NAMES[(index + (key === "ArrowRight" ? 1 : NAMES.length - 1)) % NAMES.length];
        byId(`tab-${next}`, HTMLElement).focus();
        this.select(next);
      });
    });
  }

  /** @param {string} chosen */
  select(chosen) {
    this.current = chosen;
    for (const name of NAMES) {
      const tab = byId(`tab-${name}`, HTMLElement);
      tab.setAttribute("aria-selected", String(name === chosen));
      tab.tabIndex = name === chosen ? 0 : -1;
      byId(name, HTMLElement).hidden = name !== chosen;
    }
    this.onShow(chosen);
  }
}
