// @ts-check
// The Search page. Each search is an ordinary job. The address holds the request and the ids of its jobs, so whoever
// opens it sees the same results, and no job is started until a button is pressed.
import { explain, get, post, query, setup, submit } from "./api.js";
import { html } from "./dom.js";
import { button, empty, note, problem } from "./parts.js";
import { picker } from "./picker.js";
import { follow, results } from "./search-results.js";

/** @import {Job, Page} from "./api.js" */

/**
 * `job` counts all the matches and shows the first. `detail` shows more of them, or those of one `cluster`.
 * @typedef {{
 *   request: string, key: string[], input: string[], basic: string, skip: string,
 *   job: string, detail: string, cluster: string, page: number,
 * }} Search
 */

/** Every shard must offer this many matches with their trees, so more are fetched only on request. */
const firstMatches = 20;

/** @type {[label: string, request: string, ...keys: string[]][]} */
const examples = [
  ["Verbs and their objects", "pattern { V [upos=VERB]; V -[obj]-> O }", "V.lemma", "O.lemma"],
  ["Word order", "pattern { V -[nsubj]-> S; V -[obj]-> O }", "S#V#O"],
  ["Adjective and noun", "pattern { N [upos=NOUN]; N -[amod]-> A }", "A#N"],
  ["Passives without an agent", "pattern { V -[aux:pass]-> A }\nwithout { V -[obl:agent]-> * }", "V.lemma"],
  ["Crossing arcs", "pattern { e: A -[!enhanced]-> B; f: C -[!enhanced]-> D; e >< f; A << C }", "e.label", "f.label"],
];

/** What the form holds. It outlives a change of the address that only turns a page. @param {Search} search */
const draftOf = ({ request, key, input, basic, skip }) => ({
  origin: query({ request, key, input, basic, skip }),
  request,
  keys: key,
  isBasic: basic !== "",
  skips: skip !== "",
  inputs: picker("input", "Corpus", { chosen: input, takesUploads: false }),
});

/** @type {ReturnType<typeof draftOf> | undefined} */
let kept;

/** Makes the form's controls anew, which is how they get values that the reader has not typed. */
let formVersion = 0;

/** The jobs that this tab has started, by their part in a search. @type {Map<string, string>} */
const started = new Map();

/** @param {Search} search @param {Record<string, string | number | string[]>} more @returns {Promise<Job>} */
const run = ({ request, key, input, basic, skip }, more) => submit("search",
  [...new URLSearchParams(query({ request, key, input, basic, "on-error": skip && "skip", ...more }))]);

/** Has a new job take a part. The one that had it is no longer shown, and need not go on. */
function replace(/** @type {string} */ part, /** @type {string} */ id) {
  const old = started.get(part);
  started.set(part, id);
  if (old) get(`/jobs/${old}`).then(job => job.state === "running" && post(`/jobs/${old}/cancel`)).catch(() => {});
}

/** @param {URLSearchParams} parameters @returns {Page} */
export function searchPage(parameters) {
  const text = (/** @type {string} */ name) => parameters.get(name) ?? "";

  /** @type {Search} */
  const search = {
    request: text("request"), key: parameters.getAll("key"), input: parameters.getAll("input"), basic: text("basic"),
    skip: text("skip"), job: text("job"), detail: text("detail"), cluster: text("cluster"),
    page: Math.max(0, parseInt(text("page")) || 0),
  };
  if (kept?.origin !== draftOf(search).origin) [kept, formVersion] = [draftOf(search), formVersion + 1];
  let draft = kept, refusal = "", isStarting = false;
  const go = (/** @type {Search} */ to) => location.hash = `#search?${query({ ...to, page: to.page || null })}`;
  const shown = results(search), opened = performance.now();

  /** @type {Record<string, (value: string) => Promise<void> | void>} */
  const actions = {
    async search() {
      const request = draft.request.trim(), key = draft.keys.map(each => each.trim()).filter(Boolean);
      const next = { request, key, input: draft.inputs.chosen.map(String), basic: draft.isBasic ? "true" : "",
        skip: draft.skips ? "true" : "", job: "", detail: "", cluster: "", page: 0 };
      if (next.input.length === 0) return void (refusal = "Choose a corpus to search.");
      const job = await run(next, { show: firstMatches, ...key.length > 0 ? { counts: "true", write: "csv" } : {} });
      replace("job", job.id);
      replace("detail", "");
      draft.inputs.close();
      draft.origin = draftOf(next).origin;
      go({ ...next, job: job.id });
    },
    example(index) {
      const [, request, ...keys] = examples[Number(index)];
      [draft.request, draft.keys, formVersion] = [request, keys, formVersion + 1];
    },
    cluster: cluster => fetchMatches(cluster, Math.min(100, shown.sizeOf(cluster) ?? Infinity), 0),
    more: limit => fetchMatches(search.cluster, Number(limit), search.page + 1),
    page: page => void go({ ...search, page: Number(page) }),
    all: () => void go({ ...search, detail: "", cluster: "", page: 0 }),
    stop: () => post(`/jobs/${encodeURIComponent(search.job)}/cancel`),
    async export() { shown.startDownload(await run(search, { write: "csv", cluster: search.cluster })); },
  };

  /** @param {string} cluster @param {number} limit @param {number} page */
  async function fetchMatches(cluster, limit, page) {
    const job = await run(search, { cluster, limit, show: limit });
    replace("detail", job.id);
    go({ ...search, cluster, detail: job.id, page });
    document.getElementById("matches")?.scrollIntoView();
  }

  /** An address that names only a job, as the job's own page gives it, fills the form from that job. */
  async function fillFromJob() {
    const { job, found } = await follow(search.job, null)().catch(() => ({ job: null, found: null }));
    if (!job || !found?.request) return;
    const input = job.inputs.length === job["input-count"] ? job.inputs : [];
    const filled = { ...search, request: found.request, key: found.totals.keys, input };
    draft = kept = { ...draftOf(filled), isBasic: found["is-basic"], origin: draft.origin };
    formVersion++;
  }
  const filling = search.job && !search.request && !draft.request ? fillFromJob() : null;

  const form = async () => html("form", { class: "card", "data-action": "search" },
    await draft.inputs.view(),
    html("div", { class: "field", "data-key": `request ${formVersion}` },
      html("label", { for: "request" }, "Request"),
      html("textarea", { id: "request", name: "request", class: "code", rows: 3, required: true, spellcheck: "false",
        placeholder: "pattern { V [lemma=give]; V -[obj]-> O }" }, draft.request)),
    html("p", { class: "row examples" }, html("span", { class: "faint" }, "Examples:"),
      examples.map(([label], index) => button("example", label, { class: "plain", "data-value": index }))),
    html("div", { class: "row end", "data-key": `keys ${formVersion}` },
      Array.from({ length: Math.max(2, draft.keys.length) }, (_, index) => html("div", { class: "field" },
        html("label", { for: `key${index}` }, index === 0 ? "Count by" : "And by"),
        html("input", { id: `key${index}`, name: "key", class: "code", value: draft.keys[index], spellcheck: "false",
          placeholder: index === 0 ? "O.lemma" : null }))),
      html("label", { class: "flag" },
        html("input", { type: "checkbox", name: "basic", checked: draft.isBasic }), "Basic trees only"),
      html("label", { class: "flag" },
        html("input", { type: "checkbox", name: "skip", checked: draft.skips }), "Skip bad sentences"),
      html("button", { class: "primary", "aria-disabled": isStarting }, "Search")));

  /** @type {Page} */
  const page = {
    title: "Search",
    act(action, source) {
      if (source.dataset.picker) return draft.inputs.act(action, source);
      [refusal, isStarting] = ["", action === "search"];
      return Promise.resolve(actions[action](source.dataset.value ?? ""))
        .catch(error => void (refusal = explain(error))).finally(() => isStarting &&= refusal === "");
    },
    edit(control) {
      draft.inputs.edit(control);
      if (control.name === "request") draft.request = control.value;
      if (control.name === "basic") draft.isBasic = /** @type {HTMLInputElement} */ (control).checked;
      if (control.name === "skip") draft.skips = /** @type {HTMLInputElement} */ (control).checked;
      if (control.name === "key") draft.keys = new FormData(control.form ?? undefined).getAll("key").map(String);
    },
    async view() {
      if ((await setup())["is-embedded"]) {
        return [html("h1", {}, "Search"), empty("This dashboard only watches its command.")];
      }
      await filling;

      // The last search's results must not stand under the new request while that has none.
      const [found, isBusy] =
        isStarting ? [[note("Searching…")], false] : search.job ? await shown.view() : [[], false];
      page.interval = !isBusy ? 60_000 : performance.now() - opened < 3000 ? 200 : 1000;
      return [
        html("h1", {}, "Search"),
        await form(),
        problem(refusal),
        ...found,
        !search.job && !isStarting
          && note("Requests are written in Grew's language. A key such as O.lemma counts the matches by it."),
      ];
    },
  };
  return page;
}
