// @ts-check
// Pages through a parsed corpus, such as a job's output, as trees or as tables.
import { cachedGet, query, Refusal } from "./api.js";
import { html } from "./dom.js";
import { button, cardWidth, count, empty, linkButton, note, problem } from "./parts.js";
import { sentenceCard } from "./sentences.js";

/** @import {Drawing, Page} from "./api.js" */
/**
 * @typedef {{
 *   sentences: Drawing[], file: string, "file-index": number, "file-count": number, bytes: number | null,
 *   next: string | null, problem: string | null,
 * }} CorpusPage
 */

/** A file cannot be read backwards, so the way back is remembered. @type {Map<string, string>} */
const previous = new Map();
const getPage = cachedGet();

/** @param {URLSearchParams} parameters @returns {Page} */
export function browsePage(parameters) {
  const input = parameters.get("input") ?? "", at = parameters.get("at") ?? "0-0-0";
  const asTable = parameters.get("as") === "table", as = asTable ? "table" : null;
  const addressOf = (/** @type {Record<string, string | null>} */ changes) =>
    `#browse?${query({ input, at, as, ...changes })}`;

  /** @type {CorpusPage | undefined} */
  let page;

  /** @param {string} label @param {string | null | undefined} to */
  const turn = (label, to) => button("go", label, { "data-key": label, "data-value": to, "aria-disabled": !to });

  /** @param {CorpusPage} shown */
  const pager = ({ next }) => [
    turn("First", at === "0-0-0" ? null : "0-0-0"),
    turn("Previous", previous.get(`${input} ${at}`)),
    turn("Next", next),
  ];

  /** @param {CorpusPage} shown */
  const jump = ({ "file-index": index, "file-count": files, bytes }) => (files > 1 || bytes !== null)
    && html("form", { class: "row", "data-action": "jump", "data-key": at },
      files > 1 && html("label", {}, "File ",
        html("input", { name: "file", type: "number", min: 1, max: files, value: index + 1, required: true })),
      bytes !== null && html("label", {}, "Place ", html("input", { name: "percent", type: "number", min: 0, max: 99,
        value: Math.floor(100 * Number(at.split("-")[1]) / bytes), required: true }), " %"),
      html("button", {}, "Go"));

  return {
    title: "Browse",
    interval: 60_000,
    act(action, source) {
      let to = source.dataset.value ?? "";
      if (action === "jump" && page) {
        const fields = new FormData(/** @type {HTMLFormElement} */ (source));
        const index = Number(fields.get("file") ?? 1) - 1;
        const share = index === page["file-index"] ? Number(fields.get("percent")) / 100 : 0;
        to = `${index}-${Math.floor(share * (page.bytes ?? 0))}-0`;
      }
      if (to === page?.next) previous.set(`${input} ${to}`, at);
      location.hash = addressOf({ at: to });
      scrollTo(0, 0);
    },
    async view() {
      const heading = html("div", { class: "row heading" },
        html("h1", {}, "Browse"), input && linkButton(`#search?${query({ input })}`, "Search this corpus"));
      if (!input) return [heading, empty("Open a job that has parsed a corpus, and choose 'Browse the output'.")];
      try {
        const path = `/dashboard/sentences?${query({ input, at, width: cardWidth() })}`;
        page = /** @type {CorpusPage} */ (await getPage(path));
      } catch (error) {
        if (error instanceof Refusal) return [heading, problem(error.message)];
        throw error;
      }
      const { sentences, file, "file-index": index, "file-count": files } = page;
      return [
        heading,
        note(file, files > 1 && ` (file ${count(index + 1)} of ${count(files)})`),
        html("div", { class: "row spread", "data-key": "controls" },
          html("nav", { class: "tabs", "aria-label": "View" },
            html("a", { href: addressOf({ as: null }), "aria-current": !asTable }, "Trees"),
            html("a", { href: addressOf({ as: "table" }), "aria-current": asTable }, "Tables")),
          html("div", { class: "row" }, pager(page)),
          jump(page)),
        html("div", { "data-key": "sentences" },
          sentences.map(each => sentenceCard(each, { asTree: !asTable, asTable }))),
        sentences.length === 0 && !page.problem && empty("There is no sentence from here to the end of the file."),
        problem(page.problem ?? ""),
        sentences.length > 0 && html("div", { class: "row pager", "data-key": "end" }, pager(page)),
      ];
    },
  };
}
