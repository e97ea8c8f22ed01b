// @ts-check
// The records that a job has left out, or the faults that validation has found.
import { cachedGet } from "./api.js";
import { html } from "./dom.js";
import { card, count, linkButton, note, paged, select } from "./parts.js";

/** @import {Control, Job} from "./api.js" */
/**
 * @typedef {{input: string, line: number, "is-error": boolean, cause: string, text: string, "is-cut": boolean}} Reject
 */

/** Causes that differ only in their numbers are of one kind. @param {Reject} reject */
const kindOf = reject => reject.cause.replaceAll(/(?<![\w-])\d+/g, "N");

/** @param {Reject} reject */
function record({ input, line, "is-error": isError, cause, text, "is-cut": isCut }) {
  const place = line > 0 ? `${input}:${line}` : input;
  const title = [html("span", { class: "place" }, place), ` ${isError ? "" : "warning: "}${cause}`];
  return text
    ? html("details", { class: "reject", "data-key": place },
      html("summary", {}, title), html("pre", { dir: "auto" }, text.trimEnd(), isCut && "…"))
    : html("p", { class: "reject", "data-key": place }, title);
}

/** @param {string} id */
export function rejectList(id) {
  const getRejects = cachedGet();
  let kind = "", page = 0, isFull = false;
  return {
    /** @param {string} action @param {HTMLElement} source */
    act(action, source) {
      if (action === "reject-page") page = Number(source.dataset.value);
    },

    /** @param {Control} control */
    edit(control) { [kind, page] = [control.value, 0]; },

    /** @param {Job} job */
    async view({ command, state, progress: { rejected, done } }) {
      if (rejected === 0 && command !== "validate") return null;

      /** @type {{rejects: Reject[], "has-more": boolean}} */
      const { rejects, "has-more": hasMore } =
        await getRejects(`/dashboard/jobs/${id}/rejects`, isFull || `${state} ${rejected || done}`);
      isFull = hasMore;
      const kinds = [...Map.groupBy(rejects, kindOf)].sort(([, a], [, b]) => b.length - a.length);
      const [shown, pager] = paged(rejects.filter(each => !kind || kindOf(each) === kind), page, 8, "reject-page");
      const isWhole = !hasMore && rejects.length >= rejected;
      return card(command === "validate" ? "Faults" : "Rejected records",
        html("div", { class: "row" },
          kinds.length > 1 && select({ "aria-label": "Cause" }, [
            ["", `All causes (${count(rejects.length)})`],
            ...kinds.map(([name, same]) => [name, `${name} (${count(same.length)})`]),
          ], kind),
          state !== "running" && rejects.length > 0
            && linkButton(`/jobs/${id}/rejects`, "Download them all", { download: "" })),
        rejects.length === 0
          ? note(isWhole ? "None has been found." : "They can be shown once the job has been resumed.")
          : !isWhole
            && note(`These are the first ${count(rejects.length)}${rejected ? ` of ${count(rejected)}` : ""}.`),
        html("div", { "data-key": "records" }, shown.map(record)),
        pager);
    },
  };
}
