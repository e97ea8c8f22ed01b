// @ts-check
import { cachedGet, get, jobs } from "./api.js";
import { html } from "./dom.js";
import { bar, card, cardWidth, count, empty, inputsOf, several, table } from "./parts.js";
import { sentenceCard } from "./sentences.js";

/** @import {Drawing, Page} from "./api.js" */
/** @typedef {{name: string, count: number, total: number}} ClassCount */

/** In percent. A class that misses a sentence never rounds up to all. @param {ClassCount} each */
const share = each => Math.min(100 * each.count / each.total, each.count < each.total ? 99.99 : 100);

/** @param {string} id @param {ClassCount[]} classes @param {string | undefined} chosen */
const chart = (id, classes, chosen) => html("div", { class: "chart" },
  table("Classes", ["Class", "Share", "#Inside", "#Outside"], classes.map(each => [
    each.name,
    html("a", { href: `#coverage/${id}/${each.name}`, "aria-current": each.name === chosen }, each.name),
    bar(each.count / each.total),
    `${share(each).toFixed(2)}%`,
    count(each.total - each.count),
  ])));

/** @param {ClassCount} chosen @param {Drawing[]} sentences */
function outside({ name, count: inside, total }, sentences) {
  const shown = sentences.length < total - inside ? `${count(sentences.length)} of ` : "";
  return html("section", { "data-key": name },
    html("h2", { role: "status" }, `Outside ${name}: ${shown}${several(total - inside, "sentence")}`),
    html("p", { class: "faint" }, total === inside ? "Every sentence is in this class."
      : "Thick arcs and underlined words break the class."
        + (shown && ` To get all the sentences, run 'espalier coverage --outside ${name}'.`)),
    sentences.map(each => sentenceCard(each)));
}

/** @param {string | undefined} id By default the newest. @param {string | undefined} className @returns {Page} */
export function coveragePage(id, className) {
  /** A finished job does not change. @type {ClassCount[] | undefined} */
  let classes;
  const getSentences = cachedGet();
  return {
    title: "Coverage",
    interval: 3000,
    async view() {
      const finished = (await jobs()).filter(job => job.command === "coverage" && job.state === "succeeded");
      const job = id ? finished.find(each => each.id === id) : finished[0];
      if (!job) {
        return [html("h1", {}, "Coverage"), empty(id ? `There is no finished coverage job ${id}.`
          : "No coverage job has finished yet. Start one under New job, or with 'espalier coverage'.")];
      }
      id = job.id;
      const counts = classes ??= /** @type {ClassCount[]} */ (await get(`/dashboard/jobs/${id}/classes`));
      const chosen = counts.find(each => each.name === className);
      const sentences = chosen
        && await getSentences(`/dashboard/jobs/${id}/outside/${chosen.name}?width=${cardWidth()}`);
      const others = finished.filter(other => other !== job);
      return [
        html("h1", {}, "Coverage"),
        card(inputsOf(job),
          html("p", { class: "faint" },
            `${several(job.report?.sentences ?? 0, "sentence")}. Choose a class to see those outside it.`),
          chart(id, counts, className),
          others.length > 0 && html("details", {}, html("summary", {}, "Other coverage jobs"),
            html("ul", {}, others.map(other => html("li", { "data-key": other.id },
              html("a", { href: `#coverage/${other.id}` }, inputsOf(other)), ` (${other.id})`))))),
        chosen && outside(chosen, sentences),
      ];
    },
  };
}
