// @ts-check
// The form that starts a job. It posts to the job routes, and so has their token, their limits and their checks.
import { explain, redraw, setup, submit } from "./api.js";
import { html } from "./dom.js";
import { commandLine, formsOf } from "./job-forms.js";
import { count, empty, note, problem, select } from "./parts.js";
import { picker } from "./picker.js";

/** @import {Page, Setup} from "./api.js" */
/** @import {Field} from "./job-forms.js" */

const commands = ["parse", "search", "coverage", "train"];
const otherModel = "/other";

/** What has been filled in lasts while the tab does, so that a job that has failed can be corrected. */
const pickers = {
  input: picker("input", "Inputs"),
  dev: picker("dev", "Dev data, which chooses the best epoch. Without any, some of the inputs is held out."),
  model: picker("model", "Model file", { isModel: true }),
};

/** @type {Record<string, Record<string, string>>} */
const filledIn = Object.fromEntries(commands.map(command => [command, {}]));

/** @param {Field} field @param {string} value */
function control({ name, label, kind, choices, hint }, value = "") {
  if (kind === "flag") {
    return html("label", { class: "flag" }, html("input", { type: "checkbox", name, checked: value !== "" }), label);
  }
  const attributes = { id: name, name, "aria-describedby": hint && `${name}-hint`, spellcheck: "false" };
  return html("div", { class: kind === "code" || name === "output" ? "field whole" : "field" },
    html("label", { for: name }, label),
    choices ? select(attributes, [["", "default"], ...choices.map(each => [each, each])], value)
      : kind === "code" || kind === "lines"
        ? html("textarea", { ...attributes, class: "code", rows: kind === "code" ? 3 : 2, required: kind === "code" },
          value)
        : html("input", { ...attributes, value, type: kind === "number" ? "number" : "text", min: kind && 0 }),
    hint && html("p", { id: `${name}-hint`, class: "faint" }, hint));
}

/** @param {Setup} silo @param {string} command */
const modelChoices = (silo, command) => command !== "parse" && command !== "search" ? [] : [
  ...command === "search" ? [["", "None: the inputs are parsed already"]] : [],
  ...silo.models.map(({ id }) => [id, id]),
  [otherModel, "Another model…"],
];

/** @param {string} [wanted] @returns {Page} */
export function newJobPage(wanted) {
  const command = commands.find(each => each === wanted) ?? "parse", values = filledIn[command];
  let refusal = "", sending = "";

  /** @param {Setup} silo */
  const modelOf = silo => values.model ?? modelChoices(silo, command)[0]?.[0] ?? "";

  /** @param {Setup} silo */
  const activePickers = silo =>
    [pickers.input, ...command === "train" ? [pickers.dev] : modelOf(silo) === otherModel ? [pickers.model] : []];

  /** @param {Setup} silo @returns {[string, string | File][]} */
  function fieldsOf(silo) {
    /** @type {[string, string | File][]} */
    const fields = modelOf(silo) === otherModel ? [] : [["model", modelOf(silo)]];
    for (const { name, chosen } of activePickers(silo)) chosen.forEach(file => fields.push([name, file]));
    for (const { name, kind, on = "true" } of formsOf(silo)[command].fields) {
      const value = values[name] ?? "";
      for (const each of kind === "lines" ? value.split("\n") : [kind === "flag" && value ? on : value]) {
        fields.push([name, each.trim()]);
      }
    }
    return fields.filter(([, value]) => value !== "");
  }

  async function start() {
    const silo = await setup(), fields = fieldsOf(silo), limit = silo["upload-megabytes"];
    const bytes = fields.reduce((sum, [, value]) => sum + (value instanceof File ? value.size : 0), 0);
    refusal = pickers.input.chosen.length === 0 ? "Choose or upload an input."
      : modelOf(silo) === otherModel && pickers.model.chosen.length === 0 ? "Choose or upload a model."
      : bytes > limit * 2 ** 20 ? `The uploads are larger than the limit of ${count(limit)} MiB (--max-upload-mb).`
      : "";
    if (refusal) return;
    sending = "Starting…";
    try {
      const job = await submit(command, fields, share => {
        sending = share < 1 ? `Uploading, ${Math.floor(100 * share)}%` : "Starting…";
        redraw();
      });
      Object.values(pickers).forEach(each => each.close());
      location.hash = `#jobs/${job.id}`;
    } catch (error) {
      refusal = explain(error);
    }
    sending = "";
  }

  return {
    title: "New job",
    interval: 60_000,
    act: (action, source) =>
      action === "start" ? start() : Object.values(pickers).forEach(each => each.act(action, source)),
    edit(edited) {
      Object.values(pickers).forEach(each => each.edit(edited));
      values[edited.name] = edited instanceof HTMLInputElement && edited.type === "checkbox"
        ? edited.checked ? "on" : ""
        : edited.value;
    },
    async view() {
      const silo = await setup(), { summary, fields } = formsOf(silo)[command], models = modelChoices(silo, command);
      if (silo["is-embedded"]) return [html("h1", {}, "New job"), empty("This dashboard only watches its command.")];
      const [inputs, ...otherFiles] = await Promise.all(activePickers(silo).map(each => each.view()));
      const group = (/** @type {boolean} */ isRare) => html("div", { class: "fields" },
        fields.filter(field => Boolean(field.isRare) === isRare).map(field => control(field, values[field.name])));
      const sent = fieldsOf(silo);
      return [
        html("h1", {}, "New job"),
        html("nav", { class: "tabs", "aria-label": "Kind of job" }, commands.map(each =>
          html("a", { href: `#new/${each}`, "aria-current": each === command },
            each[0].toUpperCase() + each.slice(1)))),
        html("form", { class: "card", "data-action": "start", "data-key": command },
          note(summary),
          inputs,
          models.length > 0 && html("div", { class: "field" },
            html("label", { for: "model" }, "Model"), select({ id: "model", name: "model" }, models, modelOf(silo))),
          otherFiles,
          group(false),
          html("details", {}, html("summary", {}, "More options"), group(true)),
          html("h2", {}, "The same job from the command line"),
          html("pre", { class: "command" }, commandLine(silo, command, sent)),
          sent.some(([, value]) => String(value).startsWith("job://"))
            ? note("For the command, first download the other job's result under the name shown.")
            : silo.folder && note(`Run it in ${silo.folder}`),
          problem(refusal),
          html("div", { class: "row", "data-key": "start" },
            html("button", { class: "primary", "aria-disabled": sending !== "" }, "Start the job"),
            html("span", { role: "status" }, sending))),
      ];
    },
  };
}
