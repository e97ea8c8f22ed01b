// @ts-check
// One job: how far it is, what it has found, and how its tasks have run.
import { cachedGet, explain, get, post, query, setup } from "./api.js";
import { html } from "./dom.js";
import { timeLeft } from "./jobs.js";
import { address, button, card, cardWidth, count, duration, figures, inputsOf, linkButton, note, percent, problem,
  progress, scrolling, several, state } from "./parts.js";
import { rejectList } from "./rejects.js";
import { shards } from "./shards.js";
import { doing, nameOf, taskTable } from "./tasks.js";
import { timeline } from "./timeline.js";
import { curves, scores } from "./training.js";

/** @import {Cell, History, Job, Page} from "./api.js" */

/** The milliseconds without a word or a finished task after which a job counts as stalled. */
const patience = 10_000;

const clock = new Intl.DateTimeFormat("en", { timeStyle: "medium", hourCycle: "h23" });

/** By what the status says that a job waits for. @type {Record<string, string>} */
const waits = {
  "storage": "Storage does not answer. The tasks keep what they have computed, and go on when it is back.",
  "a silo": "No silo can take its tasks. It goes on when one joins or recovers.",
  "uploads": "Its tasks have computed their results, and storage is slow to take them.",
  "input": "Its tasks have asked for their input, and storage is slow to give it.",
  "the output to be written": "All its tasks are done, and their parts are being joined.",
};

/** @param {History} history When a task last went through words or ended. */
function lastProgress({ start, attempts, throughput }) {
  const intervals = 1 + Math.max(-1, ...throughput.silos.map(silo => silo.words.findLastIndex(words => words > 0)));
  return Math.max(start, intervals && throughput.start + intervals * throughput.interval,
    ...attempts.filter(attempt => attempt.outcome === "done").map(attempt => attempt.end));
}

/** What holds a running job up, and which silos it avoids. @param {Job} job @param {History | null} history */
function holdUps(job, history) {
  const cause = job.progress.stage.match(/waiting for (.*)/)?.[1];
  const oldest = history?.attempts.find(attempt => attempt.outcome === "running");
  const idle = history ? history.end - lastProgress(history) : 0;
  const lines = job.state !== "running" ? [] : [
    cause && html("p", {}, html("strong", {}, `It is waiting for ${cause}. `), waits[cause]),
    history && oldest && (cause || idle > patience) && html("p", {},
      idle > patience && `No task has reported progress for ${duration(idle / 1000)}. `,
      `The oldest task is ${nameOf(oldest)} on ${address(oldest.silo)}. It began `
      + `${duration((history.end - oldest.start) / 1000)} ago, and is ${doing(oldest)}.`),
    ...(history?.unwell ?? []).map(({ silo, cause }) => html("p", {}, `Silo ${address(silo)} is unwell: ${cause}.`)),
  ].filter(Boolean);
  return lines.length > 0
    && html("section", { class: "warning", "aria-label": "Hold-ups", "data-key": "waits" }, lines);
}

/** @param {Job} job */
function summary(job) {
  const { started, ended, progress: { stage, words, rejected } } = job, size = job.report ?? job.training;
  return html("section", { class: "card", "aria-label": "Progress", "data-key": "summary" },
    figures({
      "Done": percent(job),
      "Time left": timeLeft(job),
      "Elapsed": started && duration(((ended ? Date.parse(ended) : Date.now()) - Date.parse(started)) / 1000),
      "Matches": job.search && count(job.search.matches),
      "Sentences": size && count(size.sentences),
      "Words": count(size?.words ?? words),
      "Rejected": rejected > 0 && count(rejected),
      "Retries": count(job.retries),
    }),
    progress(job, "wide"),
    job.state !== "succeeded" && html("p", { "data-key": "step" },
      job.state === "running" ? "Step: " : "Last step: ", html("strong", {}, stage)),
    job.request && html("pre", {}, job.request),
    note(`Reads ${inputsOf(job)}`, job.output && ` and writes ${job.output}`),
    Object.entries(job.report?.notices ?? {}).map(([notice, sentences]) =>
      html("p", {}, `${several(sentences, "sentence")}: ${notice}`)));
}

/** The ways to what a job has made. @param {Job} job */
function results({ id, command, corpus, output, result, report, to }) {
  const extension = command === "train" ? "model" : corpus && to, input = output ?? corpus;
  return [
    corpus && linkButton(`#browse?${query({ input })}`, "Browse the output", { class: "button primary" }),
    corpus && linkButton(`#search?${query({ input })}`, "Search the output"),
    command === "search" && linkButton(`#search?job=${id}`, "See the matches"),
    command === "coverage" && report && linkButton(`#coverage/${id}`, "See the classes"),
    result && linkButton(`${result}?${query({ extension })}`, "Download the result", { download: "" }),
  ];
}

/** @param {History} history */
function log({ log: lines, "log-line-count": total }) {
  return card("Log",
    total > lines.length && note(`These are the first and the latest ${lines.length} of ${count(total)} lines.`),
    scrolling("Log", html("ol", { class: "log" }, lines.map(line => html("li", { class: line["is-warning"] && "warn" },
      html("span", { class: "faint" }, clock.format(line.time)), line["is-warning"] ? " Warning: " : " ", line.text))),
    "from-end"));
}

/** @param {string} id @returns {Page} */
export function jobPage(id) {
  const tasks = taskTable(), rejects = rejectList(id), getCurves = cachedGet(), opened = performance.now();
  let refusal = "", isWaiting = false, isDoomed = false, isDeleting = false;

  /** Settles when no update is under way. @type {Promise<unknown>} */
  let updates = Promise.resolve();

  /** @type {Page} */
  const page = {
    title: `Job ${id}`,
    edit: control => rejects.edit(control),
    act(action, source) {
      if (action === "ask" || action === "keep") isDoomed = action === "ask";
      else if (["cancel", "resume", "delete"].includes(action)) return change(action);
      else [tasks, rejects].forEach(part => part.act(action, source));
    },
    async view() {
      if (isDeleting) return [note("Deleting the job…")];
      const update = describe();
      updates = Promise.allSettled([updates, update]).then(() => {});
      return update;
    },
  };
  return page;

  async function describe() {
    const width = cardWidth(), path = `/dashboard/jobs/${id}`;

    // The job is asked for first, so that the rest is no older than its state.
    /** @type {Job} */
    const job = await get(`/jobs/${id}`);

    /** @type {[Cell[], {history: History | null, chart: string | null}, import("./api.js").Setup]} */
    const [cells, { history, chart }, { "is-embedded": isEmbedded }] =
      await Promise.all([get(`${path}/shards`), get(`${path}/history?width=${width}`), setup()]);
    const chartWidth = width > 760 ? width / 2 - 20 : width;
    const charts = job.training && await getCurves(`${path}/curves?width=${chartWidth}`, job.training.epochs.length);
    const isRunning = job.state === "running";
    const action = isRunning ? "Cancel" : !isEmbedded && ["failed", "cancelled"].includes(job.state) && "Resume";

    // A browser may share its cores with the job, and a job that lasts needs fewer updates.
    const age = performance.now() - opened;
    page.interval = age < 2000 ? 1000 : age < 30_000 ? 2000 : 4000;
    return [
      html("div", { class: "row heading" },
        html("div", { class: "row" },
          html("h1", {}, `${job.command} ${job.id}`), html("span", { role: "status" }, state(job.state))),
        action && button(action.toLowerCase(), action, { "data-key": "change", "aria-disabled": isWaiting }),
        !isEmbedded && results(job),
        isEmbedded && job.command === "coverage" && job.report && linkButton(`#coverage/${id}`, "See the classes"),
        !isEmbedded && !isRunning && button("ask", "Delete")),
      isDoomed && html("div", { class: "warning row", role: "alert", "data-key": "doomed" },
        `Delete this job${job.result ? " and its result" : ""}? ${job.output ? `${job.output} stays.` : ""}`,
        button("delete", "Delete the job"), button("keep", "Keep it")),
      problem(refusal || (job.error ? `It failed: ${job.error}` : "")),
      holdUps(job, history),
      job.training && scores(job.training),
      summary(job),
      job.training && curves(job.training.epochs, charts),
      await rejects.view(job),
      history && timeline(history, chart),
      cells.length > 0 && shards(job, cells, history),
      history && tasks.view(history),
      history ? log(history) : !isRunning && note("No history of this job's tasks was kept."),
    ];
  }

  /** @param {string} action */
  async function change(action) {
    [refusal, isWaiting, isDoomed, isDeleting] = ["", true, false, action === "delete"];

    // An update that is under way must not find the job gone.
    await (isDeleting ? updates.then(() => get(`/jobs/${id}`, { method: "DELETE" })) : post(`/jobs/${id}/${action}`))
      .catch(error => refusal = explain(error));
    [isWaiting, isDeleting] = [false, isDeleting && !refusal];
    if (isDeleting) location.hash = "#jobs";
  }
}
