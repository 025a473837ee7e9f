// Work that waits for the cluster, and the place on the page that shows how it goes. Starting a job
// again ends its last run, so a slow answer never replaces a later one.

import {Failure} from "./api.js";
import {button, element, show} from "./dom.js";

/** A quicker job does not flash its spinner. */
const PATIENCE_MS = 150;

/** @type {Set<Job>} */
const running = new Set();
/** @type {(isBusy: boolean) => void} */
let onBusy = () => {};

/** @param {(isBusy: boolean) => void} listener Hears whether any job runs. */
export function watchJobs(listener) {
  onBusy = listener;
}

export function cancelJobs() {
  for (const job of running) job.cancel();
}

/**
 * An error's cause, any excerpt of the query, and its hint.
 * @param {unknown} error
 */
export function errorBox(error) {
  const [cause, ...excerpt] = (error instanceof Error ? error.message : String(error)).split("\n");
  return element("div", {class: "message error", role: "alert"},
    element("strong", "", cause.charAt(0).toUpperCase() + cause.slice(1)),
    excerpt.length > 0 && element("pre", "", excerpt.join("\n")),
    error instanceof Failure && error.hint !== "" && element("p", "", error.hint));
}

/** @param {string} text */
export const noteBox = (text) => element("p", {class: "message note", role: "status"}, text);

/**
 * What a view shows while it has nothing else.
 * @param {import("./dom.js").Child[]} children
 */
export const placeholder = (...children) => element("div", "placeholder", ...children);

export class Job {
  /** @param {HTMLElement} place Shows that the job waits, has failed or was cancelled. */
  constructor(place) {
    this.place = place;
    this.controller = new AbortController();
    this.again = () => {};
  }

  /** @param {string} activity @param {(signal: AbortSignal) => Promise<void>} work */
  async run(activity, work) {
    this.stop();
    const {signal} = this.controller;
    this.again = () => this.run(activity, work);
    this.setRunning(true);
    const waiting = setTimeout(() => {
      if (!signal.aborted) show(this.place, placeholder(element("span", "spinner"), activity));
    }, PATIENCE_MS);
    try {
      await work(signal);
    } catch (error) {
      if (signal.aborted) return;
      const mayPass = error instanceof Failure && error.code === "unavailable";
      show(this.place, errorBox(error), mayPass && button("Try again", this.again, "retry"));
    } finally {
      clearTimeout(waiting);
      if (!signal.aborted) this.setRunning(false);
    }
  }

  /** Ends the job's run, if there is one, and leaves its place as it is. */
  stop() {
    this.controller.abort();
    this.controller = new AbortController();
    this.setRunning(false);
  }

  cancel() {
    this.stop();
    show(this.place, placeholder("Cancelled.", button("Run again", this.again)));
  }

  /** @param {boolean} isRunning */
  setRunning(isRunning) {
    if (isRunning) running.add(this);
    else running.delete(this);
    this.place.setAttribute("aria-busy", String(isRunning));
    onBusy(running.size > 0);
  }
}
