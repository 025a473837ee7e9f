// The results of a query, a page at a time, as XML, a table or a chart. The page holds one range of
// them, and asks again for any other, so the size of the answer does not matter.

import {Failure, request} from "../base/api.js";
import {button, element, show, switcher} from "../base/dom.js";
import {Job, noteBox, placeholder} from "../base/job.js";
import {CSV, readItems, readRecords} from "../base/records.js";
import {tableView} from "../base/table.js";
import {counted, duration, whole} from "../base/units.js";
import {chartView} from "./chart_view.js";
import {downloadButtons} from "./download.js";
import {csvTable, itemTable} from "./rows.js";
import {xmlView} from "./xml_view.js";

/** @typedef {import("../base/api.js").Query} Query */
/** @typedef {import("../base/records.js").RecordRange} RecordRange */

const PAGE = 100;
const RANGE = 1000;
const FORMS = ["XML", "Table", "Bars", "Line"];

/** @param {RecordRange | null} range @param {number} offset @returns {range is RecordRange} */
function holds(range, offset) {
  return range !== null && offset >= range.start && (offset < range.start + range.records.length || !range.hasMore);
}

/** What is known of one run's answer. */
class Answer {
  /** @param {Query} query */
  constructor(query) {
    this.query = query;
    /** @type {RecordRange | null} */
    this.items = null;
    /** @type {RecordRange | null} The rows that `export` makes of the items. */
    this.rows = null;
    /** @type {number | null} */
    this.total = null;
    this.hasMarkup = false;
    this.seconds = 0;
  }

  /** @param {number} start @param {AbortSignal} signal */
  async itemsAt(start, signal) {
    if (holds(this.items, start)) return this.items;
    const range = await readItems(this.query, {start, count: RANGE}, signal);
    if (!range.hasMore && (range.records.length > 0 || start === 0)) this.total = start + range.records.length;
    this.hasMarkup = this.hasMarkup || range.records.some(({text}) => /^<[^]*>/.test(text.slice(0, 4096)));
    return (this.items = range);
  }

  /** @param {number} start @param {AbortSignal} signal */
  async rowsAt(start, signal) {
    if (holds(this.rows, start)) return this.rows;
    const body = {...this.query, format: "csv", raw_cells: true, limit: start + RANGE + 1};
    return (this.rows = await readRecords("/v1/export", body, CSV, {start, count: RANGE}, signal));
  }

  /** @param {AbortSignal} signal */
  async count(signal) {
    this.total = Number(await (await request("/v1/query", {...this.query, format: "count"}, signal)).text());
  }
}

export class ResultsView {
  /** @param {HTMLElement} panel @param {(query: Query, failure: Failure) => void} onFailure */
  constructor(panel, onFailure) {
    this.onFailure = onFailure;
    this.answer = new Answer({xpath: "", lang: "auto", collection: null});
    this.form = "";
    this.offset = 0;
    this.shown = 0;
    this.hasNext = false;

    this.forms = element("div", "");
    this.summary = element("span", {id: "result-count", role: "status"});
    this.notes = element("div", "");
    this.body = element("div", {class: "scroller", tabindex: 0, "aria-label": "Results"},
      placeholder("Run a query, or choose a path in the tree."));
    this.place = element("span", "muted");
    this.turners = [
      button("First", () => this.turnTo(0)),
      button("Previous", () => this.turnTo(Math.max(0, this.offset - PAGE))),
      button("Next", () => this.turnTo(this.offset + this.shown)),
      button("Last", () => this.turnTo(PAGE * Math.floor(((this.answer.total || 1) - 1) / PAGE))),
    ];
    const downloading = element("div", "downloading");
    this.top = element("div", {class: "toolbar", hidden: true}, this.forms, this.summary,
      element("span", "spacer"), downloadButtons(() => this.answer.query, downloading));
    this.pager = element("div", {class: "toolbar pager", hidden: true},
      this.place, element("span", "spacer"), ...this.turners);
    show(panel, this.top, downloading, this.notes, this.body, this.pager);
    this.job = new Job(this.body);
    this.counting = new Job(element("span", ""));
  }

  /** @param {Query} query */
  run(query) {
    const answer = this.answer = new Answer(query);
    this.counting.stop();
    this.top.hidden = this.pager.hidden = true;
    show(this.notes);
    this.job.run("Running…", async (signal) => {
      const started = performance.now();
      const first = await answer.itemsAt(0, signal).catch((error) => {
        if (error instanceof Failure) this.onFailure(query, error);
        throw error;
      });
      answer.seconds = (performance.now() - started) / 1e3;
      show(this.notes, ...first.notes.map(noteBox));
      if (first.records.length === 0) return show(this.body, placeholder("The query found nothing."));
      // A chart stays while its query is being refined.
      const keepsChart = this.isChart() && !answer.hasMarkup && itemTable(first).columns.length > 1;
      if (!keepsChart) this.form = answer.hasMarkup ? "XML" : "Table";
      show(this.forms, switcher(FORMS, this.form, (form) => {
        this.form = form;
        this.turnTo(this.offset);
      }));
      this.top.hidden = false;
      await this.draw(0, signal);
      if (answer.total !== null) return;
      this.counting.run("", async (countSignal) => {
        await answer.count(countSignal);
        this.describe();
      });
    });
  }

  isChart() {
    return this.form === "Bars" || this.form === "Line";
  }

  /** @param {number} offset */
  turnTo(offset) {
    this.job.run("Reading…", (signal) => this.draw(offset, signal));
  }

  /** @param {number} wanted @param {AbortSignal} signal */
  async draw(wanted, signal) {
    const {answer, form} = this;
    const isChart = this.isChart();
    const offset = isChart ? 0 : wanted;
    const isExported = form !== "XML" && answer.hasMarkup;
    const range = await (isExported ? answer.rowsAt(offset, signal) : answer.itemsAt(offset, signal));
    const records = range.records.slice(offset - range.start, offset - range.start + (isChart ? RANGE : PAGE));
    const table = () => (isExported ? csvTable : itemTable)({...range, records});
    show(this.body, records.length === 0 ? placeholder("There are no more results.")
      : isChart ? chartView(table(), form === "Line", range.hasMore)
        : form === "XML" ? xmlView(records, offset + 1) : tableView(table(), {first: offset + 1}));
    this.body.scrollTop = 0;
    this.offset = offset;
    this.shown = records.length;
    this.hasNext = range.hasMore || offset + records.length < range.start + range.records.length;
    this.describe();
  }

  /** Brings the count and the pager up to date. */
  describe() {
    const {total, seconds} = this.answer;
    const end = this.offset + this.shown;
    const hasNext = total === null ? this.hasNext : end < total;
    show(this.summary, total === null ? `At least ${counted(end, "item")}` : counted(total, "item"),
      element("span", "muted", ` · ${duration(seconds)}`));
    show(this.place, `${whole(this.offset + 1)} to ${whole(end)}`);
    const allowed = [this.offset > 0, this.offset > 0, hasNext, hasNext && total !== null];
    this.turners.forEach((turner, i) => (turner.disabled = !allowed[i]));
    this.pager.hidden = !allowed.includes(true) || this.isChart();
  }
}
