// The client of the HTTP API, which `coppice ui` relays. docs/api.md describes the routes.

import {kept} from "./storage.js";

/**
 * @typedef {object} Query
 * @property {string} xpath
 * @property {string} lang
 * @property {string | null} collection
 */

/** An error of the API, or a failure to reach it. */
export class Failure extends Error {
  /** @param {{code: string, message: string, hint: string}} details */
  constructor({code, message, hint}) {
    super(message);
    this.code = code;
    this.hint = hint;
  }
}

export const unreachable = () => new Failure({
  code: "unavailable",
  message: "the explorer's server does not answer",
  hint: "If 'coppice ui' has ended, run it again and open the address that it prints.",
});

export const authorization = () => `Bearer ${kept("token")}`;

/** @param {string} route @param {Record<string, string | null>} parameters */
export function target(route, parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value !== null);
  return `${route}?${given.map(([key, value]) => `${key}=${encodeURIComponent(value || "")}`).join("&")}`;
}

/**
 * Posts the body if there is one, and otherwise gets. It throws a `Failure` for any error.
 * @param {string} address @param {object | null} body @param {AbortSignal} signal
 * @param {Record<string, string>} headers
 */
export async function request(address, body, signal, headers = {}) {
  const response = await fetch(address, {
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers: {...headers, Authorization: authorization()},
    signal,
  }).catch((error) => {
    throw signal.aborted ? error : unreachable();
  });
  if (!response.ok) throw new Failure((await response.json()).error);
  return response;
}

/**
 * @param {string} address @param {object | null} body @param {AbortSignal} signal
 * @returns {Promise<any>}
 */
export async function requestJson(address, body, signal) {
  return (await request(address, body, signal)).json();
}
