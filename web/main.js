// Starts the page, and joins its parts: the structure, the editor, the four views and loading.

import {requestJson, target} from "./base/api.js";
import {byId, element, show} from "./base/dom.js";
import {Job, cancelJobs, watchJobs} from "./base/job.js";
import {keep, kept} from "./base/storage.js";
import {counted, size} from "./base/units.js";
import {ClusterView} from "./cluster/cluster_view.js";
import {PlanView} from "./cluster/plan_view.js";
import {Loading} from "./loading.js";
import {putInAddress, queryInAddress, takeToken} from "./query/address.js";
import {Editor} from "./query/editor.js";
import {offerHistory, remember} from "./query/history.js";
import {ResultsView} from "./results/results_view.js";
import {PathTree} from "./structure/paths.js";
import {TreeView} from "./structure/tree_view.js";
import {ValuesView} from "./structure/values_view.js";
import {Tabs} from "./tabs.js";

/** @typedef {{name: string, documents: number, source_bytes: number}} Collection */

/** @param {string} id */
const part = (id) => byId(id, HTMLElement);
const collectionList = byId("collection", HTMLSelectElement);
const languageList = byId("language", HTMLSelectElement);
const filter = byId("filter", HTMLInputElement);

takeToken();
let {collection} = queryInAddress();
/** @type {import("./base/api.js").Query | null} */
let lastQuery = null;

const editor = new Editor(part("editor"));
const results = new ResultsView(part("results"), (query, {message}) => editor.markError(query.xpath, message));
const values = new ValuesView(part("values"), (text) => openQuery(text, "auto"));
const plan = new PlanView(part("plan"));
const cluster = new ClusterView(part("cluster"));
const tree = new TreeView(part("tree"), (path) => {
  values.show(path, collection);
  tabs.select("values");
  setStructureShown(false);
});
const tabs = new Tabs((name) => {
  if (name === "plan" && lastQuery) plan.show(lastQuery);
  if (name === "cluster") cluster.show(lastQuery);
  else cluster.hide();
});
const loading = new Loading(readStructure);
const structure = new Job(part("trouble"));
const sampling = new Job(element("span", ""));

function run() {
  const xpath = editor.text();
  if (xpath.trim() === "") return;
  lastQuery = {xpath, lang: languageList.value, collection};
  remember(xpath);
  putInAddress(lastQuery);
  editor.unmark();
  results.run(lastQuery);
  tabs.select(tabs.current === "values" ? "results" : tabs.current);
}

/** @param {string} text @param {string} language */
function openQuery(text, language) {
  editor.setText(text);
  languageList.value = language;
  if (languageList.selectedIndex < 0) languageList.selectedIndex = 0;
  run();
}

/**
 * On a narrow window the structure takes the place of the rest.
 * @param {boolean} isShown
 */
function setStructureShown(isShown) {
  part("show-structure").setAttribute("aria-expanded", String(isShown));
  document.body.classList.toggle("structure-shown", isShown);
}

/** @param {Collection[]} collections */
function showCollections(collections) {
  if (!collections.some(({name}) => name === collection)) collection = null;
  show(collectionList, element("option", {value: ""}, "All collections"), ...collections.map(({name}) =>
    element("option", {value: name, selected: name === collection}, name)));
  const chosen = collections.filter(({name}) => collection === null || name === collection);
  const documents = chosen.reduce((sum, each) => sum + each.documents, 0);
  const bytes = chosen.reduce((sum, each) => sum + each.source_bytes, 0);
  show(part("totals"), documents > 0 && `${counted(documents, "document")} · ${size(bytes)}`);
  part("workspace").hidden = collections.length === 0;
  loading.setEmpty(collections.length === 0);
  editor.code.refresh();
}

/** Shows the paths from the catalog's summary at once, and their samples when those have been read. */
function readStructure() {
  sampling.stop();
  return structure.run("Reading the structure…", async (signal) => {
    showCollections((await requestJson("/v1/collections", null, signal)).collections);
    const {paths, exact} = await requestJson(target("/v1/summary", {collection}), null, signal);
    editor.tree = new PathTree(paths);
    tree.setTree(editor.tree);
    values.clear();
    show(part("trouble"));
    show(part("path-count"), counted(paths.length, "path"), !exact && ". The counts include removed documents.");
    if (editor.tree.all.some(({sample}) => sample !== "")) return;
    sampling.run("", async (later) => {
      const sampled = await requestJson(target("/v1/summary", {collection, samples: "true"}), null, later);
      editor.tree.addSamples(sampled.paths);
      tree.draw();
    });
  });
}

/**
 * Shows what the address holds.
 * @param {boolean} isFirst
 */
function followAddress(isFirst) {
  const query = queryInAddress();
  const isStale = isFirst || query.collection !== collection;
  collection = query.collection;
  if (isStale) readStructure();
  openQuery(query.xpath, query.lang);
}

function switchTheme() {
  const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
  const theme = (kept("theme") || (prefersDark ? "dark" : "light")) === "dark" ? "light" : "dark";
  // The system's own choice is not kept, so the page follows the system again.
  keep("theme", (theme === "dark") === prefersDark ? "" : theme);
  document.documentElement.style.colorScheme = kept("theme");
}

document.documentElement.style.colorScheme = kept("theme");
part("theme").addEventListener("click", switchTheme);
part("run").addEventListener("click", run);
part("cancel").addEventListener("click", cancelJobs);
part("show-structure").addEventListener("click", () => setStructureShown(!document.body.matches(".structure-shown")));
watchJobs((isBusy) => (byId("cancel", HTMLButtonElement).disabled = !isBusy));
offerHistory(part("show-history"), part("history"), (text) => {
  openQuery(text, languageList.value);
  editor.code.focus();
});
filter.addEventListener("input", () => tree.setFilter(filter.value));
filter.addEventListener("keydown", ({key}) => (key === "ArrowDown" || key === "Enter") && part("tree").focus());
collectionList.addEventListener("change", () => {
  collection = collectionList.value || null;
  readStructure();
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  if (event.key === "Escape" && !event.defaultPrevented) cancelJobs();
});
window.addEventListener("popstate", () => followAddress(false));

tabs.select("results");
followAddress(true);
