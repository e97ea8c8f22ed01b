// @ts-check
import { jobs, setup } from "./api.js";
import { html } from "./dom.js";
import { count, duration, empty, fileName, linkButton, note, paged, percent, progress, select, several, state, table }
  from "./parts.js";

/** @import {Job, Page} from "./api.js" */

const shortTime = new Intl.DateTimeFormat(
  "en", { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23" });

/** When each running job was seen to advance, for the last minute. @type {Map<string, [number, number][]>} */
const advances = new Map();

/** Goes by the recent rate, because the time since the start may hold pauses and silos that are gone. */
export function timeLeft(/** @type {Job} */ { id, state, progress: { fraction, stage } }) {
  const now = performance.now() / 1000, seen = advances.get(id) ?? [];
  if (state !== "running" || fraction < (seen.at(-1)?.[1] ?? 0)) {
    advances.delete(id);
    return null;
  }
  if (fraction !== seen.at(-1)?.[1]) seen.push([now, fraction]);
  while (seen.length > 2 && seen[1][0] < now - 60) seen.shift();
  advances.set(id, seen);
  const [since, then] = seen[0], [last] = seen[seen.length - 1];
  if (fraction === then || fraction >= 1 || stage.includes("waiting for")) return "not yet known";
  const pace = (last - since) / (fraction - then), stalled = (now - since) / (fraction - then);
  return `about ${duration((1 - fraction) * (now - last > last - since ? stalled : pace))}`;
}

/** What a job has come to, or how long it has left. @param {Job} job */
function outcome(job) {
  const left = timeLeft(job), { rejected } = job.progress;
  const scores = job.training?.epochs.filter(epoch => epoch["is-best"])
    .map(epoch => epoch.scores).findLast(each => Object.keys(each).length > 0) ?? {};
  const main = job.error ?? (left ? `time left: ${left}`
    : job.search ? several(job.search.matches, "match", "matches")
    : job.report ? several(job.report.words, "word")
    : Object.entries(scores).slice(-1).map(([name, score]) => `${name} ${score.toFixed(2)}`).join());
  const text = [main, rejected > 0 && `${count(rejected)} rejected`].filter(Boolean).join(", ");
  return html("span", { class: "remark", title: job.error }, text || "–");
}

/** @returns {Page} */
export function jobsPage() {
  let command = "", page = 0;
  return {
    title: "Jobs",
    interval: 2000,
    act(_, source) { page = Number(source.dataset.value); },
    edit(control) { [command, page] = [control.value, 0]; },
    async view() {
      const [all, { "is-embedded": isEmbedded, folder }] = await Promise.all([jobs(), setup()]);
      const commands = [...new Set(all.map(job => job.command))].sort();
      const runningFirst = all.filter(job => !command || job.command === command)
        .sort((a, b) => Number(b.state === "running") - Number(a.state === "running"));
      const [listed, pager] = paged(runningFirst, page, 25, "page");
      const headings = ["Job", "State", "Progress", "Inputs", "Outcome", "Submitted"];
      return [
        html("div", { class: "row heading" },
          html("h1", {}, "Jobs"),
          commands.length > 1 && select({ "aria-label": "Kind of job" },
            [["", "All kinds"], ...commands.map(name => [name, name])], command),
          !isEmbedded && linkButton("#new", "Start a job", { class: "button primary" })),
        folder && note(`This dashboard works in the folder ${folder}`),
        all.length === 0
          ? empty("No jobs yet. ", isEmbedded ? "The command is still preparing its first."
            : "Start one to parse a corpus or to train a model, or search a treebank that you have.")
          : html("div", { class: "card" }, table("Jobs", headings, listed.map(job => [
            job.id,
            [
              html("a", { href: `#jobs/${job.id}` }, `${job.command} ${job.id}`),
              job.request && html("span", { class: "remark faint", title: job.request }, job.request),
            ],
            state(job.state),
            [progress(job), ` ${percent(job)}`],
            fileName(job.inputs[0] ?? "–", job["input-count"] > 1 ? `and ${count(job["input-count"] - 1)} more` : ""),
            outcome(job),
            shortTime.format(Date.parse(job.submitted)),
          ]), { style: "records" }), pager),
      ];
    },
  };
}
