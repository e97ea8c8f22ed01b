// @ts-check
import { explain, post, setup } from "./api.js";
import { html } from "./dom.js";
import { cardWidth, empty, problem, scrolling } from "./parts.js";
import { sentenceCard } from "./sentences.js";

/** @import {Drawing, Model, Page} from "./api.js" */

/** @param {Model} model What a model can do decides what it must be given. */
const inputFor = model => !model["has-tagger"] ? { format: "conllu", hint: "tagged CoNLL-U" }
  : model["has-tokeniser"] ? { format: "generic_tokenizer", hint: "plain text" }
  : { format: "horizontal", hint: "words between spaces" };

/** @returns {Page} */
export function tryPage() {
  /** @type {{width: number, sentences: Drawing[]} | undefined} */
  let drawn;
  let conllu = "", refusal = "";
  return {
    title: "Try it",
    interval: 60_000,
    async act(_, form) {
      const fields = new FormData(/** @type {HTMLFormElement} */ (form));
      try {
        const model = /** @type {Model} */ ((await setup()).models.find(({ id }) => id === fields.get("model")));
        fields.set("input", inputFor(model).format);
        fields.set("tagger", model["has-tagger"] ? "" : "none");
        fields.set("parser", "");
        if (model["has-confidence"]) fields.set("confidence", "true");
        [conllu, refusal] = [(await post("/process", fields)).result, ""];
      } catch (error) {
        [conllu, refusal] = ["", explain(error)];
      }
      drawn = undefined;
    },
    async view() {
      const { models, folder } = await setup(), parsers = models.filter(model => model["has-parser"]);
      const width = cardWidth(), parsed = conllu;
      const shown = drawn?.width === width ? drawn
        : { width, sentences: parsed ? await post(`/dashboard/drawings?width=${width}`, parsed) : [] };
      if (parsed === conllu) drawn = shown;

      /** @type {Drawing[]} */
      const sentences = shown.sentences;
      return [
        html("h1", {}, "Try it"),
        parsers.length === 0
          ? empty(`This silo serves no parser. Start one that does with 'espalier ${folder ? "dashboard" : "silo"} `
            + "--model FILE'.")
          : html("form", { class: "card", "data-action": "parse" },
            html("div", { class: "field" }, html("label", { for: "data" }, "Sentence"),
              html("textarea", { id: "data", name: "data", rows: 3, dir: "auto", maxlength: 5000, required: true })),
            html("div", { class: "row" },
              html("button", { class: "primary" }, "Parse"),
              html("label", {}, "Model ", html("select", { name: "model" }, parsers.map(model =>
                html("option", { value: model.id }, `${model.id} (takes ${inputFor(model).hint})`)))))),
        problem(refusal),
        html("div", { "aria-live": "polite" }, sentences.map(each => sentenceCard(each, { asTable: true }))),
        sentences.length > 0 && html("details", {},
          html("summary", {}, "As CoNLL-U"), scrolling("CoNLL-U", html("pre", {}, parsed))),
      ];
    },
  };
}
