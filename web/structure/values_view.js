// The view of one path: its commonest values or their histogram, what it holds, and its query.

import {barList, plot} from "../base/charts.js";
import {button, element, show, switcher} from "../base/dom.js";
import {Job, placeholder} from "../base/job.js";
import {counted, whole} from "../base/units.js";
import {COMMONEST, asker, commonest, dateHistogram, kindOfValues, numberHistogram} from "./distributions.js";
import {namesOf, queryOf} from "./paths.js";

/** @typedef {import("./paths.js").Path} Path */

const MOST_CHILDREN = 100;

/** @param {number} share */
const percent = (share) => (share > 0 && share < 0.001 ? "<0.1%" : `${(100 * share).toFixed(1)}%`);

export class ValuesView {
  /** @param {HTMLElement} panel @param {(query: string) => void} openQuery */
  constructor(panel, openQuery) {
    this.panel = panel;
    this.openQuery = openQuery;
    this.body = element("div", "");
    this.job = new Job(this.body);
    this.clear();
  }

  clear() {
    this.job.stop();
    show(this.panel, placeholder("Choose a path to see its commonest values, or their histogram."));
  }

  /** @param {Path} path @param {string | null} collection */
  show(path, collection) {
    this.job.stop();
    show(this.body);
    const parent = path.depth > 0 && path.parent;
    const each = parent && `, ${Number((path.count / parent.count).toPrecision(3))} for each ${parent.name}`;
    const ancestors = ["", ...namesOf(path).slice(0, -1)];
    const hasValues = path.sample !== "" || path.children.every(({name}) => name.startsWith("@"));
    show(this.panel,
      element("div", "heading",
        element("div", "",
          element("h2", "path", ...ancestors.map((name) => element("span", "muted", `${name}/`)), path.name),
          element("p", "muted", counted(path.count, path.name.startsWith("@") ? "attribute" : "element"), each)),
        button("Query this path", () => this.openQuery(queryOf(path)), "primary")),
      hasValues && this.body,
      path.children.length > 0 && this.children(path));
    if (hasValues) this.distribute(path, collection, true);
  }

  /** @param {Path} path */
  children(path) {
    const points = path.children.slice(0, MOST_CHILDREN).map(({name, count}) => ({label: name, value: count}));
    const more = path.children.length - points.length;
    return element("div", "",
      element("div", "heading", element("h3", "", "What it holds")),
      barList(points, (count) => `× ${Number((count / path.count).toPrecision(2))}`),
      more > 0 && element("p", "muted", `The tree has ${whole(more)} more.`));
  }

  /** @param {Path} path @param {string | null} collection @param {boolean} wantsHistogram */
  distribute(path, collection, wantsHistogram) {
    this.job.run("Counting the values…", async (signal) => {
      const [query, ask] = [queryOf(path), asker(collection, signal)];
      const kind = await kindOfValues(query, ask);
      const isHistogram = wantsHistogram && kind !== "text";
      const found = await (!isHistogram ? commonest(query, ask)
        : kind === "dates" ? dateHistogram(query, ask) : numberHistogram(query, kind === "integers", ask));
      const rest = path.count - found.points.reduce((sum, {value}) => sum + value, 0);
      const others = isHistogram ? `that ${rest === 1 ? "is" : "are"} no ${kind === "dates" ? "date" : "number"}`
        : `outside the commonest ${COMMONEST}`;
      show(this.body,
        element("div", "heading",
          kind === "text" ? element("h3", "", "Commonest values")
            : switcher(["Histogram", "Commonest values"], isHistogram ? "Histogram" : "Commonest values",
              (label) => this.distribute(path, collection, label === "Histogram")),
          button("Open as a query", () => this.openQuery(found.query))),
        isHistogram && found.points.length > 0 ? plot(found.points, false)
          : barList(found.points, (count) => percent(count / path.count)),
        rest > 0 && element("p", "muted", `Not shown: ${counted(rest, "value")} ${others}.`));
    });
  }
}
