// @ts-check
// A sentence as a tree and as a table of its words.
import { drawing, html } from "./dom.js";
import { bar, note, table } from "./parts.js";

/** @import {Child} from "./dom.js" */
/** @import {Drawing} from "./api.js" */

/** The text, with its matched words marked. @param {Drawing} sentence @returns {Child[]} */
function markedText({ text, marks }) {
  let done = 0;
  const pieces = (marks ?? []).flatMap(([start, length]) =>
    [text?.slice(done, start), html("mark", {}, text?.slice(start, done = start + length))]);
  return [...pieces, text?.slice(done)];
}

/** A column in which no word has a value is left out. @param {string[][]} rows The ten columns of CoNLL-U. */
function wordTable(rows) {
  const confidence = (/** @type {string[]} */ row) => /(?:^|\|)Confidence=([\d.]+)/.exec(row[9])?.[1] ?? "_";
  const misc = (/** @type {string[]} */ row) =>
    row[9].split("|").filter(item => !item.startsWith("Confidence=")).join("|") || "_";
  const items = (/** @type {string} */ cell) => html("span", { class: "items" }, cell.replaceAll("|", " "));
  const word = (/** @type {string} */ cell) => html("bdi", {}, cell);
  const head = (/** @type {string} */ id) => [`${id} `, word(rows.find(row => row[0] === id)?.[1] ?? "")];

  /** @type {[heading: string, value: (row: string[]) => string, show: (cell: string) => Child | Child[]][]} */
  const all = [
    ["#ID", row => row[0], String], ["Word", row => row[1], word], ["Lemma", row => row[2], word],
    ["UPOS", row => row[3], String], ["XPOS", row => row[4], String], ["Head", row => row[6], head],
    ["Relation", row => row[7], String], ["Confidence", confidence, cell => [bar(Number(cell)), ` ${cell}`]],
    ["Features", row => row[5], items], ["Enhanced", row => row[8], items], ["Other", misc, items],
  ];
  const columns = all.filter(([, value]) => rows.some(row => value(row) !== "_"));
  return table("Words", columns.map(([heading]) => heading), rows.map((row, index) => [
    String(index),
    ...columns.map(([heading, value, show]) => value(row) === "_" && heading !== "Word" ? "" : show(value(row))),
  ]), { style: "words" });
}

/** @param {Drawing} sentence @param {{asTree?: boolean, asTable?: boolean}} views */
export function sentenceCard(sentence, { asTree = true, asTable = false } = {}) {
  const place = [sentence.input, sentence.id].filter(Boolean).join(" · ");
  return html("figure", { class: "card sentence" },
    html("figcaption", {},
      sentence.reason && html("strong", {}, sentence.reason),
      sentence.text && html("p", { dir: "auto" }, markedText(sentence)),
      place && note(place)),
    asTree && sentence.svg && drawing(sentence.svg),
    sentence.rows && (asTable || !sentence.svg) && wordTable(sentence.rows));
}
