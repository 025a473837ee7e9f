// Reads a range of records from a streamed answer, in bounded memory however large the answer is.
// A record is an item, a row of CSV or a line of JSON.

import {Failure, request, unreachable} from "./api.js";

/** A longer record keeps only so many of its bytes. */
const LONGEST_RECORD = 256 << 10;
/** Reading stops once the records of the range have had so many. */
const MOST_BYTES = 16 << 20;
const QUOTE = 0x22;
/** The relay puts this before the answer's notes and its failure. */
const ENDING = "\x1e";

/** @typedef {{text: string, isCut: boolean}} StreamRecord */
/**
 * @typedef {object} Framing
 * @property {number} separator The byte that ends a record.
 * @property {boolean} [isCsv] Quotes hide a separator, and the first record is the header.
 */
/**
 * @typedef {object} RecordRange
 * @property {number} start
 * @property {StreamRecord[]} records
 * @property {string} header
 * @property {boolean} hasMore
 * @property {string[]} notes
 */

/** @type {Framing} */
export const ITEMS = {separator: 0};
/** @type {Framing} */
export const LINES = {separator: 10};
/** @type {Framing} */
export const CSV = {separator: 10, isCsv: true};

class Splitter {
  /** @param {Framing} framing @param {number} start @param {number} count */
  constructor(framing, start, count) {
    this.framing = framing;
    this.end = start + count;
    /** @type {RecordRange} */
    this.range = {start, records: [], header: "", hasMore: false, notes: []};
    this.index = framing.isCsv ? -1 : 0;
    this.isQuoted = false;
    /** @type {Uint8Array[]} The beginning of the record that has not ended. */
    this.pieces = [];
    this.recordBytes = 0;
    this.rangeBytes = 0;
  }

  /**
   * Returns whether more is wanted.
   * @param {Uint8Array} chunk
   */
  add(chunk) {
    for (let at = 0; at < chunk.length;) {
      const stop = this.findSeparator(chunk, at);
      const piece = chunk.subarray(at, stop < 0 ? chunk.length : stop);
      if (this.recordBytes < LONGEST_RECORD) {
        this.pieces.push(piece.subarray(0, LONGEST_RECORD - this.recordBytes));
      }
      this.recordBytes += piece.length;
      if (this.index >= this.range.start) this.rangeBytes += piece.length;
      const isFull = this.rangeBytes > MOST_BYTES && this.recordBytes > LONGEST_RECORD;
      if (stop < 0 && !isFull) break;
      if (this.index >= this.end) return false;
      this.endRecord();
      if (isFull) return false;
      if (this.rangeBytes > MOST_BYTES) this.end = this.index;
      at = stop + 1;
    }
    return true;
  }

  /** @param {Uint8Array} chunk @param {number} from */
  findSeparator(chunk, from) {
    if (!this.framing.isCsv) return chunk.indexOf(this.framing.separator, from);
    for (let at = from; at < chunk.length; ++at) {
      if (chunk[at] === QUOTE) this.isQuoted = !this.isQuoted;
      if (chunk[at] === this.framing.separator && !this.isQuoted) return at;
    }
    return -1;
  }

  text() {
    const decoder = new TextDecoder("utf-8", {ignoreBOM: true});
    return this.pieces.map((piece) => decoder.decode(piece, {stream: true})).join("");
  }

  endRecord() {
    if (this.index < 0) this.range.header = this.text();
    if (this.index >= this.range.start) {
      this.range.records.push({text: this.text(), isCut: this.recordBytes > LONGEST_RECORD});
    }
    ++this.index;
    this.pieces = [];
    this.recordBytes = 0;
  }
}

/**
 * Skips `start` records, and gives the next `count`, or fewer if they are very large.
 * @param {string} address @param {object | null} body @param {Framing} framing
 * @param {{start: number, count: number}} wanted @param {AbortSignal} signal
 */
export async function readRecords(address, body, framing, {start, count}, signal) {
  const response = await request(address, body, signal, {"Coppice-Trailers": "body"});
  if (!response.body) throw unreachable();
  const reader = response.body.getReader();
  const splitter = new Splitter(framing, start, count);
  for (;;) {
    const {value} = await reader.read().catch((error) => {
      throw signal.aborted ? error : unreachable();
    });
    if (!value) break;
    if (!splitter.add(value)) {
      await reader.cancel();
      return {...splitter.range, hasMore: true};
    }
  }
  const rest = splitter.text();
  if (!rest.includes(ENDING)) {
    throw new Failure({code: "unavailable", message: "the answer broke off", hint: "Run it again."});
  }
  const {notes, failure} = JSON.parse(rest.slice(rest.lastIndexOf(ENDING) + 1));
  if (failure) throw new Failure(failure.error);
  return {...splitter.range, notes: /** @type {string[]} */ (notes)};
}

/**
 * A range of a query's items, each as `coppice query` prints it.
 * @param {import("./api.js").Query} query @param {{start: number, count: number}} wanted
 * @param {AbortSignal} signal
 */
export function readItems(query, wanted, signal) {
  const body = {...query, nul_terminated: true, limit: wanted.start + wanted.count + 1};
  return readRecords("/v1/query", body, ITEMS, wanted, signal);
}
