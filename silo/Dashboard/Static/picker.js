// @ts-check
// Chooses files for a form: blobs or the files of the served folder, the outputs of jobs, and uploads.
import { cachedGet, query, setup } from "./api.js";
import { html } from "./dom.js";
import { button, count, inputsOf, note, scrolling, size } from "./parts.js";

/** @import {Control, Job} from "./api.js" */
/** @typedef {{name: string, bytes: number | null}} Entry */

/** The folder that a path lies in, or that holds it if it is a folder itself. @param {string} path */
const parentOf = path => path.slice(0, path.replace(/\/$/, "").lastIndexOf("/") + 1).replace(/^az:\/\/$/, "");

/** A glob for each ending that several of a folder's files have. @param {string} folder @param {Entry[]} entries */
function globsOf(folder, entries) {
  const endings = entries.flatMap(({ name }) => name.match(/\.[a-z]\w*(\.(gz|zst|xz|bz2))?$/i)?.[0] ?? []);
  return [...Map.groupBy(endings, String)].filter(([, same]) => same.length > 1).map(([end]) => `${folder}*${end}`);
}

/**
 * @param {string} name The form's field.
 * @param {string} label
 * @param {{chosen?: string[], takesUploads?: boolean, isModel?: boolean}} options A model is a single file.
 */
export function picker(name, label, { chosen: initial = [], takesUploads = true, isModel = false } = {}) {
  const getListing = cachedGet(), getJobs = cachedGet(), pathId = `${name}-path`, own = { "data-picker": name };

  /** @type {(string | File)[]} */
  let chosen = initial;
  let prefix = "", isOpen = false, openings = 0;

  /** @param {(string | File)[]} files */
  function add(files) {
    chosen = isModel ? files.slice(0, 1) : [...new Set([...chosen, ...files])];
    isOpen &&= !isModel;
  }

  /** @param {string} action @param {string} value @param {string} text @param {string} [remark] */
  const entry = (action, value, text, remark) => html("li", { "data-key": `${action} ${value}` },
    button(action, text, { ...own, class: "plain", "data-value": value,
      "aria-pressed": action === "toggle" && String(chosen.includes(value)) }),
    remark && html("span", { class: "faint" }, remark));

  /** @param {boolean} isLocal */
  async function panel(isLocal) {
    const folder = prefix.split(/[*?]/)[0].replace(/[^/]*$/, "").replace(/^az:\/\/$/, "");

    /** @type {[{entries: Entry[], "has-more": boolean, problem: string | null}, {jobs: Job[]}]} */
    const [{ entries, "has-more": hasMore, problem }, { jobs }] = await Promise.all([
      getListing(`/dashboard/files?${query({ prefix: prefix.split(/[*?]/)[0] })}`, openings),
      getJobs("/jobs?brief=true", openings),
    ]);
    const outputs = prefix ? [] : jobs.filter(job => isModel
      ? job.command === "train" && job.state === "succeeded" && (job.result ?? job.output)
      : job.corpus).slice(-10).reverse();
    const globs = isModel ? [] : [...globsOf(folder, entries), ...folder ? [`${folder}**`] : []];
    return html("div", { class: "panel" },
      html("div", { class: "row" },
        html("input", { ...own, id: pathId, value: prefix, "data-enter": "add", autocomplete: "off",
          spellcheck: "false", "aria-label": `${label}: a name or a pattern`,
          placeholder: isLocal ? "folder/file, or folder/*.conllu" : "az://container/path, or az://container/*.gz" }),
        button("add", "Add", own)),
      scrolling(`${label}: files`, html("ul", {},
        folder && entry("open", parentOf(folder), "↑ Up"),
        outputs.map(job => entry(
          "toggle", job.output ?? `job://${job.id}`, `Output of ${job.command} ${job.id}`, `from ${inputsOf(job)}`)),
        globs.map(glob => entry("toggle", glob, glob.slice(folder.length),
          glob.endsWith("**") ? "everything in this folder and below" : "all such files in this folder")),
        entries.map(each => each.bytes === null
          ? entry("open", each.name, each.name.slice(folder.length))
          : entry("toggle", each.name, each.name.slice(folder.length), size(each.bytes)))), "listing"),
      problem ? note(`Nothing can be listed here: ${problem}`)
        : hasMore ? note(`These are the first ${count(entries.length)}. Type the start of a name to find others.`)
        : entries.length === 0 && note("There is no file here."));
  }

  return {
    name,
    get chosen() { return chosen; },

    close() { isOpen = false; },

    /** @param {string} action @param {HTMLElement} source */
    act(action, { dataset: { value = "", picker: target } }) {
      if (target !== name) return;
      const box = /** @type {HTMLInputElement} */ (document.getElementById(pathId));
      if (action === "list") [isOpen, openings] = [!isOpen, openings + 1];
      if (action === "remove") chosen = chosen.toSpliced(Number(value), 1);
      if (action === "add" && prefix.trim()) add([prefix.trim()]);
      if (action === "toggle") {
        if (chosen.includes(value)) chosen = chosen.filter(each => each !== value);
        else add([value]);
      }
      if (action === "open") {
        box.value = prefix = value;
        /** @type {HTMLElement} */ (box.closest(".panel")?.querySelector(".listing")).focus();
      }
    },

    /** @param {Control} control */
    edit(control) {
      if (control.dataset.picker !== name) return;
      if (control instanceof HTMLInputElement && control.files) {
        add([...control.files]);
        control.value = "";
      } else {
        prefix = control.value;
      }
    },

    async view() {
      const isLocal = Boolean((await setup()).folder);
      return html("fieldset", { class: "picker", "data-key": name }, html("legend", {}, label),
        html("div", { class: "row" },
          html("ul", { class: "chosen" }, chosen.map((file, index) => {
            const text = file instanceof File ? `${file.name} (${size(file.size)} to upload)` : file;
            return html("li", {}, html("span", {}, text),
              button("remove", "✕", { ...own, class: "plain", "data-value": index, "aria-label": `Remove ${text}` }));
          })),
          button("list", isLocal ? "Choose files" : "Choose blobs", { ...own, "aria-expanded": String(isOpen) }),
          takesUploads && html("label", { class: "button upload" }, "Upload",
            html("input", { ...own, type: "file", multiple: !isModel }))),
        isOpen && await panel(isLocal));
    },
  };
}
