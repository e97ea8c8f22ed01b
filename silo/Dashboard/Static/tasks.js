// @ts-check
// The table of a job's attempts at its tasks.
import { html } from "./dom.js";
import { address, card, count, fileName, note, paged, several, shortDuration, table } from "./parts.js";

/** @import {Attempt, History} from "./api.js" */

/** From the least to the most in need of attention. */
const outcomes = ["found", "done", "stopped", "overtaken", "postponed", "running", "lost", "failed"];

/** @type {Record<string, string>} */
const phases = {
  "fetching": "reading its input",
  "computing": "computing, or in line for a thread",
  "storing": "writing its result",
  "waiting-for-storage": "waiting for storage to take its result",
};

/** @param {Attempt} attempt */
export const nameOf = ({ stage, number }) => `${stage} #${number}`;

/** @param {Attempt} attempt */
export const doing = attempt => phases[attempt.phase];

/** @param {Attempt} attempt */
export const hasGoneWrong = ({ outcome }) => outcome === "failed" || outcome === "lost";

/** @param {Attempt} attempt */
const outcomeOf = ({ outcome, kind }) =>
  (outcome === "found" ? "found in the store" : outcome) + (kind === "first" ? "" : ` (${kind})`);

/** @param {Attempt} attempt */
export const describe = attempt => `${nameOf(attempt)}: ${outcomeOf(attempt)}, `
  + `${shortDuration(attempt.end - attempt.start)}${attempt.cause ? `: ${attempt.cause}` : ""}`;

/** What each column is sorted by. @type {Record<string, (attempt: Attempt) => number | string>} */
const columns = {
  "Task": attempt => `${attempt.stage} ${String(attempt.number).padStart(10)}`,
  "Outcome": attempt => 2 * outcomes.indexOf(attempt.outcome) + (attempt.kind === "first" ? 0 : 1),
  "Input": attempt => attempt.input ?? "",
  "Silo": attempt => attempt.silo,
  "#Began": attempt => attempt.start,
  "#Took": attempt => attempt.end - attempt.start,
  "#Reading": attempt => attempt["read-milliseconds"],
  "#Computing": attempt => attempt["compute-milliseconds"],
  "#Writing": attempt => attempt["write-milliseconds"],
  "#Words": attempt => attempt.words,
};

/** @param {History} history @param {Attempt} attempt @returns {Parameters<typeof table>[2][number]} */
const row = (history, attempt) => [
  `${nameOf(attempt)} ${attempt.silo} ${attempt.start}`,
  nameOf(attempt),
  [
    html("span", { class: hasGoneWrong(attempt) && "state failed" }, outcomeOf(attempt)),
    html("span", { class: "cause", title: attempt.cause },
      attempt.outcome === "running" ? doing(attempt) : attempt.cause?.split("\n")[0]),
  ],
  attempt.input ? fileName(attempt.input.split("/").at(-1) ?? "", attempt.range ?? "") : "–",
  address(attempt.silo),
  ...[attempt.start - history.start, attempt.end - attempt.start, attempt["read-milliseconds"],
    attempt["compute-milliseconds"], attempt["write-milliseconds"]].map(shortDuration),
  count(attempt.words),
];

/** At first, what went wrong comes first, and within each outcome the slowest. */
export function taskTable() {
  let heading = "Outcome", isDescending = true, page = 0;
  return {
    /** @param {string} action @param {HTMLElement} source */
    act(action, { dataset: { value = "" } }) {
      if (action === "task-page") page = Number(value);
      if (action === "sort") {
        isDescending = value === heading ? !isDescending : value === "Outcome" || `#${value}` in columns;
        [heading, page] = [value, 0];
      }
    },

    /** @param {History} history */
    view(history) {
      const { attempts, "attempt-count": total } = history, key = columns[heading] ?? columns[`#${heading}`];
      const sorted = attempts.toSorted((a, b) => key(a) === key(b)
        ? (b.end - b.start) - (a.end - a.start)
        : key(a) < key(b) === isDescending ? 1 : -1);
      const [shown, pager] = paged(sorted, page, 10, "task-page");
      return attempts.length > 0 && card("Tasks",
        attempts.length < total && note(`Of ${several(total, "attempt")}, the job keeps ${count(attempts.length)}: `
          + "the first, the latest and the slowest, and those with a failure, a retry or a backup."),
        table("Tasks", Object.keys(columns), shown.map(attempt => row(history, attempt)),
          { style: "tasks", sorted: { heading, isDescending } }),
        pager);
    },
  };
}
