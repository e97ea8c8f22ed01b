// @ts-check
// What a train job has learned: its scores first, then the curves of its last stage, and the rest on request.
import { drawing, html } from "./dom.js";
import { card, figures, note, table } from "./parts.js";

/** @import {Epoch, Job} from "./api.js" */

/** The scores that people ask for first. Any others follow them. */
const leading = ["LAS", "UAS", "LF", "UF", "UPOS", "Lemmas", "Feats", "Tokens", "Sentences"];

/** @param {NonNullable<Job["training"]>} training */
export function scores({ epochs, "held-out": heldOut }) {
  // A later stage's score replaces an earlier one's of the same name, as the later stage gives the model's output.
  /** @type {Record<string, number>} */
  const best = Object.assign({}, ...epochs.filter(epoch => epoch["is-best"]).map(epoch => epoch.scores));
  const names = [...leading.filter(name => name in best), ...Object.keys(best)];
  const shown = [...new Set(names)].slice(0, 7);
  return shown.length > 0 && card("Scores",
    figures(Object.fromEntries(shown.map(name => [name, best[name].toFixed(2)]))),
    note(`In percent, of each stage's best epoch on the ${heldOut > 0 ? "held-out sentences" : "dev data"}. `
      + "Each stage is scored alone; 'espalier eval' scores the whole model."));
}

/** @param {Epoch[]} epochs @param {{leading: string[], others: string[]}} charts */
export const curves = (epochs, charts) => epochs.length > 0 && card("Learning curves", [
  html("div", { class: "curves" }, charts.leading.map(drawing)),
  charts.others.length > 0 && html("details", { "data-key": "others" },
    html("summary", {}, "Earlier stages"), html("div", { class: "curves" }, charts.others.map(drawing))),
  html("details", {}, html("summary", {}, "All epochs as a table"),
    table("Epochs", ["Stage", "#Epoch", "#Loss", "Scores", "Best so far"], epochs.map((epoch, index) => [
      String(index),
      epoch.stage,
      String(epoch.epoch),
      epoch.loss.toPrecision(4),
      Object.entries(epoch.scores).map(([name, score]) => `${name} ${score.toFixed(2)}`).join(", "),
      epoch["is-best"] ? "yes" : "no",
    ]))),
]);
