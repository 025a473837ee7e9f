// The query's editor: CodeMirror, with completion from the data's paths and errors marked in place.

import {element} from "../base/dom.js";
import {brief} from "../base/units.js";
import {PathTree} from "../structure/paths.js";
import {completions} from "./completion.js";

export class Editor {
  /** @param {HTMLElement} box */
  constructor(box) {
    this.tree = new PathTree([]);
    /** @type {CodeMirror.TextMarker | null} */
    this.mark = null;
    this.code = CodeMirror(box, {
      mode: "xquery",
      theme: "coppice",
      lineNumbers: true,
      lineWrapping: true,
      matchBrackets: true,
      placeholder: "XPath or XQuery. Type / to see the paths.",
      screenReaderLabel: "Query",
      extraKeys: {
        // Tab must lead out of the editor, for those who use no mouse.
        "Tab": false,
        "Shift-Tab": false,
        // The page takes it to cancel a query.
        "Esc": false,
        "Ctrl-Space": () => this.complete(),
      },
    });
    this.code.on("change", () => this.unmark());
    this.code.on("inputRead", (_, {text}) => {
      if (/^[/@[]$/.test(text.join(""))) this.complete();
    });
  }

  text() {
    return this.code.getValue();
  }

  /** @param {string} text */
  setText(text) {
    this.code.setValue(text);
    this.code.setCursor(this.code.lineCount(), 0);
  }

  complete() {
    this.code.showHint({completeSingle: false, hint: () => this.hints()});
  }

  /** @returns {CodeMirror.Hints} */
  hints() {
    const to = this.code.getCursor();
    const {typed, names} = completions(this.tree, this.code.getRange({line: 0, ch: 0}, to));
    const list = names.map(([name, count]) => ({
      text: name,
      /** @param {HTMLElement} row */
      render: (row) => row.append(element("span", "", name), element("span", "muted", brief(count))),
    }));
    return {list, from: {line: to.line, ch: to.ch - typed.length}, to};
  }

  unmark() {
    if (this.mark) this.mark.clear();
    this.mark = null;
  }

  /**
   * Underlines the place that an error names, if the editor still holds that query.
   * @param {string} query @param {string} message
   */
  markError(query, message) {
    this.unmark();
    const cause = message.split("\n")[0];
    const place = /^\S+: line (\d+), column (\d+):|^query, character (\d+):/.exec(cause);
    if (!place || query !== this.text()) return;
    // The message counts characters, and the editor counts UTF-16 units.
    const start = place[1] ? this.code.indexFromPos({line: Number(place[1]) - 1, ch: 0}) : 0;
    const skipped = [...query.slice(start)].slice(0, Number(place[2] || place[3]) - 1).join("");
    const from = Math.min(start + skipped.length, Math.max(0, query.trimEnd().length - 1));
    const word = /^[\p{L}\p{N}_$@:.-]+|^\s*\S/u.exec(query.slice(from));
    this.mark = this.code.markText(
      this.code.posFromIndex(from), this.code.posFromIndex(from + (word ? word[0].length : 1)),
      {className: "query-error", attributes: {title: cause}});
  }
}
