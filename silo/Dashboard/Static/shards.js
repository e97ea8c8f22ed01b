// @ts-check
import { html } from "./dom.js";
import { address, card, count, several } from "./parts.js";

/** @import {Cell, History, Job} from "./api.js" */

/** The silos in the order in which they were first seen, so that none changes its letter. @type {string[]} */
const known = [];

/** @param {number} index @returns {string} A to Z, then AA and so on. */
const letters = index =>
  (index >= 26 ? letters(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + index % 26);

/** @param {string} style @param {string | null} silo @param {import("./dom.js").Attributes} attributes */
function mark(style, silo, attributes = {}) {
  if (silo && !known.includes(silo)) known.push(silo);
  const index = silo ? known.indexOf(silo) : -1;
  return html("span", { class: `cell ${style}${silo ? ` hue${index % 5}` : ""}`, ...attributes },
    style.startsWith("failed") ? "✕" : silo && letters(index));
}

/** @param {Cell} cell @param {History | null} history */
function describe({ first, count: size, done, state, silo, retries }, history) {
  const which = size > 1 ? `Shards ${first + 1} to ${first + size} (${done} done)` : `Shard ${first + 1}`;
  const retried = retries > 0 ? `, retried ${several(retries, "time")}` : "";
  const cause = state === "failed" && history?.attempts.findLast(({ outcome, number }) =>
    outcome === "failed" && number > first && number <= first + size)?.cause;
  return `${which}: ${state}${silo ? ` on ${address(silo)}` : ""}${retried}${cause ? `: ${cause}` : ""}`;
}

/** @param {Job} job @param {Cell[]} cells At least one. @param {History | null} history */
export function shards(job, cells, history) {
  const finished = job["tasks-by-silo"];
  const silos = [...new Set([...Object.keys(finished), ...cells.flatMap(cell => cell.silo ?? [])])].sort();
  const sum = (/** @type {"count" | "done"} */ name) => count(cells.reduce((total, cell) => total + cell[name], 0));
  const bySilo = silos.map(silo => html("span", { "data-key": silo },
    mark("done", silo), ` ${address(silo)} finished ${several(finished[silo] ?? 0, "task")}`));
  return card("Shards",
    html("p", { class: "faint" }, `${sum("done")} of ${sum("count")} done in the latest step.`
      + (cells[0].count > 1 ? ` A cell stands for ${cells[0].count} shards.` : "")),
    html("div", { class: "grid" }, cells.map(cell => mark(cell.state + (cell.retries > 0 ? " retried" : ""), cell.silo,
      { role: "img", title: describe(cell, history) }))),
    html("div", { class: "row legend" }, bySilo),
    html("p", { class: "row legend faint", "data-key": "legend" },
      ["waiting", "running", "done", "failed", "retried"].map(name => html("span", {}, mark(name, null), ` ${name}`))),
    html("details", {},
      html("summary", {}, "As a list"), html("pre", {}, cells.map(cell => describe(cell, history)).join("\n"))));
}
