// The page's address holds the query, so that it can be kept or shared. It never keeps the token.

import {target} from "../base/api.js";
import {keep} from "../base/storage.js";

/** @typedef {import("../base/api.js").Query} Query */

/** The server refuses a much longer request. */
const LONGEST_ADDRESS = 32000;

/** @returns {Query} */
export function queryInAddress() {
  const given = new URLSearchParams(location.search);
  return {xpath: given.get("q") || "", lang: given.get("lang") || "auto", collection: given.get("c")};
}

/** @param {Query} query */
function addressOf({xpath, lang, collection}) {
  const address = target("/", {q: xpath || null, lang: lang === "auto" ? null : lang, c: collection});
  return address === "/?" || address.length > LONGEST_ADDRESS ? "/" : address;
}

/** Moves the token from the address to the browser's storage. */
export function takeToken() {
  const token = new URLSearchParams(location.search).get("token");
  if (token === null) return;
  keep("token", token);
  history.replaceState(null, "", addressOf(queryInAddress()));
}

/** @param {Query} query */
export function putInAddress(query) {
  if (addressOf(query) !== addressOf(queryInAddress())) history.pushState(null, "", addressOf(query));
}
