// @ts-check
// When each silo ran which tasks. Time runs along the picture's own coordinates, in milliseconds, so a bar that has
// ended never changes as the job grows, and an update touches few elements.
import { drawing, html, svg } from "./dom.js";
import { address, card, count, note, several, shortDuration } from "./parts.js";
import { describe, hasGoneWrong } from "./tasks.js";

/** @import {Attempt, History} from "./api.js" */

const otherSilos = "other silos";

/** @param {Attempt} attempt */
const styleOf = attempt => hasGoneWrong(attempt) ? "failed" : attempt.kind;

/** Gives each attempt the first lane that is free when it starts. @param {Attempt[]} attempts By their start. */
function lanesOf(attempts) {
  /** @type {number[]} */
  const freeFrom = [];
  return attempts.map(({ start, end, outcome }) => {
    const free = freeFrom.findIndex(time => time <= start), lane = free < 0 ? freeFrom.length : free;
    freeFrom[lane] = outcome === "running" ? Infinity : end;
    return lane;
  });
}

/** @param {History} history @param {Attempt} attempt @param {number} lane */
function attemptBar(history, attempt, lane) {
  const x = attempt.start - history.start, row = { y: lane + 0.12, height: 0.76 };
  const width = Math.max(1, (attempt.outcome === "running" ? history.end : attempt.end) - attempt.start);

  // A task computes just before it writes. What is left before that is reading, and waiting for a thread.
  const computing = Math.min(width, attempt["compute-milliseconds"]);
  const before = Math.max(0, attempt.end - attempt.start - attempt["write-milliseconds"] - computing);
  return svg("g", { class: styleOf(attempt), "data-key": `${attempt.stage} ${attempt.number} ${attempt.start}` },
    svg("title", {}, describe(attempt)),
    svg("rect", { class: "whole", x, width, ...row }),
    svg("rect", { x: Math.round(x + before), width: computing, ...row }));
}

/** Stands in for the attempts that are not kept: the darker, the more words. @param {History} history */
function activity({ start, throughput }, /** @type {number[]} */ words, /** @type {number} */ lanes) {
  const most = Math.max(1, ...throughput.silos.flatMap(silo => silo.words));
  return svg("g", { class: "activity" }, words.map((each, index) => svg("rect", {
    x: throughput.start + index * throughput.interval - start,
    width: throughput.interval,
    height: lanes,
    opacity: (0.3 * each / most).toFixed(2),
  })));
}

/** @param {History} history @param {string | null} chart The words a second. */
export function timeline(history, chart) {
  const { attempts, "attempt-count": total, throughput } = history, span = Math.max(1, history.end - history.start);
  const isPartial = attempts.length < total, words = new Map(throughput.silos.map(each => [each.silo, each.words]));
  const bySilo = Map.groupBy(attempts, ({ silo }) => words.has(silo) || !words.has(otherSilos) ? silo : otherSilos);
  const rows = [...new Set([...words.keys(), ...bySilo.keys()])].sort().map(silo => {
    const own = bySilo.get(silo) ?? [], lanes = lanesOf(own), height = 1 + Math.max(0, ...lanes);
    const sum = (words.get(silo) ?? []).reduce((a, b) => a + b, 0);
    return html("div", { class: "lanes", "data-key": silo },
      html("p", {}, address(silo), html("span", { class: "faint" }, ` ${several(sum, "word")}`)),
      svg("svg", {
        viewBox: `0 0 ${span} ${height}`,
        preserveAspectRatio: "none",
        height: Math.min(110, Math.max(24, 12 * height)),
        role: "img",
        "aria-label": `The tasks of ${address(silo)} over time, as in the table of tasks`,
      }, isPartial && activity(history, words.get(silo) ?? [], height),
      own.map((attempt, index) => attemptBar(history, attempt, lanes[index]))));
  });
  const keys = { first: "computing", whole: "reading, waiting or writing", retry: "retry", backup: "backup",
    failed: "failed or lost" };
  return rows.length > 0 && card("Timeline",
    html("div", { class: "timeline" }, rows,
      html("p", { class: "ticks faint", "aria-hidden": true, "data-key": "ticks" },
        [0, 1, 2, 3, 4].map(tick => html("span", {}, tick === 0 ? "0" : shortDuration(span * tick / 4))))),
    html("p", { class: "row legend faint" }, Object.entries(keys).map(([style, label]) =>
      html("span", {}, html("span", { class: `swatch ${style}` }), ` ${label}`))),
    isPartial && note(`${count(attempts.length)} of ${several(total, "attempt")} are drawn. `
      + "The shading behind them shows each silo's words."),
    chart && html("div", { class: "throughput" }, drawing(chart)));
}
