// @ts-check
// What a search has found so far: its totals, its counts by keys, and its matches in their trees.
import { get, query, Refusal } from "./api.js";
import { html } from "./dom.js";
import { bar, button, card, cardWidth, count, figures, linkButton, note, percent, problem, progress, several, table }
  from "./parts.js";
import { sentenceCard } from "./sentences.js";

/** @import {Child} from "./dom.js" */
/** @import {Drawing, Job} from "./api.js" */
/** @import {Search} from "./search.js" */
/**
 * @typedef {{values: string[], matches: number, "per-million": number, "log-dice": number | null}} Cluster
 * @typedef {{
 *   request: string | null, "is-basic": boolean, "is-final": boolean, shown: number,
 *   totals: {
 *     matches: number, sentences: number, words: number, limited: boolean, "over-budget": number, keys: string[],
 *     "cluster-count": number, clusters: Cluster[],
 *   },
 * }} Found
 * @typedef {{job: Job, found: Found | null, isBusy: boolean, width: number, drawings: Drawing[]}} Followed
 */

const matchesInPage = 10, mostMatches = 1000;

/** The job that writes the matches as CSV, until the browser has been given its result. */
let download = "";

/**
 * Makes a function that gives a search job's news, and stops asking once there can be none.
 * @param {string} id @param {number | null} page The page of matches to draw, if any.
 */
export function follow(id, page) {
  /** @type {Followed | undefined} */
  let last;
  return async () => {
    const width = cardWidth(), known = last?.width === width ? last : undefined, name = encodeURIComponent(id);
    if (known && !known.isBusy) return known;

    /** @type {[{search: Found | null, matches: Drawing[] | null}, Job]} */
    const [{ search: found, matches }, job] = await Promise.all([
      get(`/dashboard/jobs/${name}/search?${query({ page, width, drawn: known?.drawings.length })}`),
      get(`/jobs/${name}`),
    ]);
    const isBusy = job.state === "running" || (job.search !== null && !found?.["is-final"]);
    return last = { job, found, isBusy, width, drawings: matches ?? known?.drawings ?? [] };
  };
}

/** @param {Search} search @param {Followed} main */
function totals(search, { job, found, isBusy }) {
  const { matches = 0, sentences = 0, words = 0, limited = false, "over-budget": overBudget = 0 } = found?.totals ?? {};
  return html("section", { class: "card", "aria-label": "Totals", "data-key": "totals" },
    figures({
      [found?.["is-final"] ? "Matches" : "Matches so far"]: count(matches),
      "Sentences with one": count(sentences),
      "Words searched": count(words),
      "Per million words": (words && 1e6 * matches / words).toLocaleString("en", { maximumFractionDigits: 1 }),
    }),
    html("div", { class: "row" },
      isBusy && [progress(job), html("span", {}, percent(job))],
      job.state === "running" && button("stop", "Stop"),
      html("a", { href: `#jobs/${job.id}` }, `Job ${job.id}`),
      search.request
        && html("span", { class: "faint", "data-key": "share" }, "To share this search, copy its address.")),
    job.state === "cancelled" && note("The search was stopped, so these counts are only of the corpus up to there."),
    job.progress.rejected > 0 && note(`Bad sentences or files left out: ${count(job.progress.rejected)}. `
      + "The job's page lists them."),
    limited && note("The search stopped at its limit, so these counts are only of the corpus up to there."),
    overBudget > 0
      && note(`${several(overBudget, "sentence")} took too many steps, and their matches are not counted.`));
}

/** @param {Search} search @param {Job} job @param {Found} found */
function counts(search, job, { "is-final": isFinal, totals: { keys, clusters, "cluster-count": total } }) {
  const isScored = isFinal && keys.length === 2, canOpen = search.input.length > 0;
  const headings =
    [...keys.map(key => ` ${key}`), "Share", "#Matches", "#Per million", ...isScored ? ["#logDice"] : []];
  return card("Counts",
    html("div", { class: "row spread" },
      note(!isFinal ? "These are lower bounds, from the shards that are done. "
        : clusters.length < total && `The largest ${clusters.length} of ${count(total)} rows. `,
      canOpen ? "Choose a row to see its sentences." : "Press Search to run it again, and a row can then be opened."),
      search.request && job.result && linkButton(`${job.result}?extension=csv`, "Counts as CSV", { download: "" })),
    html("div", { class: "chart counts" }, table("Counts", headings, clusters.map(cluster => {
      const value = JSON.stringify(cluster.values),
        [first, ...others] = cluster.values.map(each => html("bdi", {}, each));
      return [
        value,
        canOpen ? button("cluster", first, { class: "plain", "data-value": value,
          "aria-current": value === search.cluster, "aria-label": cluster.values.join(", ") }) : first,
        ...others,
        bar(cluster.matches / clusters[0].matches),
        count(cluster.matches),
        cluster["per-million"].toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 }),
        ...isScored ? [cluster["log-dice"]?.toFixed(2)] : [],
      ];
    }))));
}

/** @param {Search} search */
function describeCluster({ key, cluster }) {
  try {
    return key.map((name, index) => `${name} = ${JSON.parse(cluster)[index]}`).join(" and ");
  } catch {
    return cluster;
  }
}

/** Hands the CSV to the browser once its job has ended. @returns {Promise<string>} What to say meanwhile. */
async function followDownload() {
  if (!download) return "";

  /** @type {Job} */
  const job = await get(`/jobs/${download}`);
  if (job.state === "running") return `Writing the CSV, ${percent(job)}`;
  if (download === job.id && job.result) {
    /** @type {HTMLElement} */ (linkButton(`${job.result}?extension=csv`, "", { download: "" })).click();
  }
  download = "";
  return job.result ? "" : `The CSV was not written: ${job.error ?? job.state}`;
}

/** @param {Search} search */
export function results(search) {
  const followMain = follow(search.job, search.detail ? null : search.page);
  const followDetail = follow(search.detail, search.page);

  /** @type {Found | null} */
  let counted = null;

  /** The matches of a cluster, once they are known for sure. @param {string} cluster */
  const sizeOf = cluster => counted?.["is-final"]
    ? counted.totals.clusters.find(each => JSON.stringify(each.values) === cluster)?.matches
    : undefined;

  /** @param {Followed} source The job that shows the matches. @param {string} status */
  function matches({ job, found, isBusy, drawings }, status) {
    const shown = found?.shown ?? 0, first = search.page * matchesInPage, end = Math.min(shown, first + matchesInPage);
    const total = search.cluster ? sizeOf(search.cluster) : counted?.totals.matches, canRun = search.input.length > 0;
    const mayHaveMore = total === undefined ? found?.totals.limited : shown < total;
    const turn = (/** @type {string} */ label, /** @type {number} */ to, /** @type {boolean} */ isThere) =>
      button("page", label, { "data-key": label, "data-value": to, "aria-disabled": !isThere });
    const pager = (/** @type {string} */ place) => html("div", { class: "row pager", "data-key": place },
      turn("Previous", search.page - 1, search.page > 0),
      html("span", {}, `${count(first + 1)} to ${count(end)}${total ? ` of ${count(total)}` : ""}`),
      end === shown && end % matchesInPage === 0 && mayHaveMore && canRun && shown < mostMatches
        ? button("more", "Next", { "data-key": "Next", "data-value": shown < 100 ? 100 : mostMatches })
        : turn("Next", search.page + 1, end < shown));
    return html("section", { id: "matches", "data-key": "matches" },
      html("div", { class: "row heading" },
        html("h2", {}, search.cluster ? `Matches with ${describeCluster(search)}` : "Matches"),
        html("span", { role: "status" }, status),
        search.cluster && button("all", "All matches"),
        canRun && button("export", "Matches as CSV", { "aria-disabled": download !== "" })),
      job.id !== search.job && problem(job.error ?? ""),
      drawings.length === 0
        ? note(isBusy ? `Searching, ${percent(job)}` : total ? "This job has kept none to show." : "There is none.")
        : [pager("top"), html("div", { "data-key": "drawings" },
          drawings.map(each => sentenceCard(each))), pager("end")],
      end === mostMatches && mayHaveMore && note("Only the first thousand are drawn. The CSV has them all."));
  }

  return {
    sizeOf,

    /** @param {Job} job */
    startDownload(job) { download = job.id; },

    /** @returns {Promise<[Child[], isBusy: boolean]>} */
    async view() {
      try {
        const [main, detail, status] =
          await Promise.all([followMain(), search.detail && followDetail(), followDownload()]);
        counted = main.found;
        return [[
          main.job.error ? problem(`The search failed: ${main.job.error}`) : totals(search, main),
          main.found && main.found.totals.clusters.length > 0 && counts(search, main.job, main.found),
          !main.job.error && matches(detail || main, status),
        ], main.isBusy || (detail && detail.isBusy) || download !== ""];
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        download = "";
        return [[note(`The results cannot be shown (${error.message}). Press Search to run it again.`)], false];
      }
    },
  };
}
