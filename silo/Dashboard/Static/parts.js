// @ts-check
import { html, svg } from "./dom.js";

/** @import {Attributes, Child} from "./dom.js" */
/** @import {Job} from "./api.js" */

/** @type {Record<string, string>} */
const signs = {
  active: "●", joining: "◌", leaving: "◐", silent: "?", unwell: "!", gone: "✕",
  new: "◌", running: "▸", succeeded: "✓", failed: "✕", cancelled: "■",
};

/** @param {number} value */
export const count = value => Math.round(value).toLocaleString("en");

/** @param {number} value @param {string} noun */
export const several = (value, noun, plural = `${noun}s`) => `${count(value)} ${value === 1 ? noun : plural}`;

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds)), minutes = Math.floor(whole / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return minutes > 0 ? `${minutes} min ${whole % 60} s` : `${whole} s`;
}

/** @param {number} milliseconds */
export const shortDuration = milliseconds => milliseconds < 999.5 ? `${Math.round(milliseconds)} ms`
  : milliseconds < 60_000 ? `${(milliseconds / 1000).toFixed(1)} s` : duration(milliseconds / 1000);

/** @param {number} bytes */
export function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10)), value = bytes / 1024 ** power;
  return `${power > 0 && value < 10 ? value.toFixed(1) : count(value)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

/** A silo's name without its generation. An embedded silo has no port. @param {string} name */
export const address = name => name.split("@")[0].replace(/^127\.0\.0\.1:0$/, "this process");

/** @param {Job} job */
export function inputsOf(job) {
  const more = job["input-count"] - job.inputs.length;
  return job.inputs.join(", ") + (more > 0 ? ` and ${count(more)} more` : "");
}

/** A file's own name, whole, and under it its folder, which may be cut short. @param {string} path */
export function fileName(path, remark = "") {
  const cut = path.startsWith("job://") ? 0 : path.slice(0, -1).lastIndexOf("/") + 1;
  const below = [path.slice(0, cut), remark].filter(Boolean).join(" · ");
  return html("span", { class: "file", title: path },
    html("span", {}, path.slice(cut)), below && html("span", { class: "faint" }, below));
}

/** @param {string} name */
export const state = name =>
  html("span", { class: `state ${name}` }, html("span", { "aria-hidden": true }, `${signs[name]} `), name);

/** Its colour is that of the job's state. @param {Job} job */
export const progress = (job, style = "") =>
  html("progress", { class: `${job.state} ${style}`, value: job.progress.fraction, "aria-label": "Progress" });

/** A job that has read all its input may still have much to write. @param {Job} job */
export const percent = ({ state, progress }) =>
  `${Math.min(state === "succeeded" ? 100 : 99, Math.floor(100 * progress.fraction))}%`;

/** @param {string} title @param {(Child | Child[])[]} children */
export const card = (title, ...children) =>
  html("section", { class: "card", "data-key": title }, html("h2", {}, title), ...children);

/** @param {Child[]} children */
export const empty = (...children) => html("p", { class: "card empty", "data-key": "empty" }, children);

/** @param {(Child | Child[])[]} children */
export const note = (...children) => html("p", { class: "faint" }, ...children);

/** @param {string} text */
export const problem = text => text && html("p", { class: "problem", role: "alert", "data-key": "problem" }, text);

/** A button that does not submit its form. @param {string} action @param {Child} label @param {Attributes} more */
export const button = (action, label, more = {}) =>
  html("button", { type: "button", "data-action": action, "data-key": action, ...more }, label);

/** @param {string} href @param {string} label @param {Attributes} more */
export const linkButton = (href, label, more = {}) =>
  html("a", { class: "button", href, "data-key": label, ...more }, label);

/** @param {Attributes} attributes @param {string[][]} options Each a value and a label. @param {string} chosen */
export const select = (attributes, options, chosen) => html("select", attributes,
  options.map(([value, label]) => html("option", { value, selected: value === chosen, "data-key": value }, label)));

/** @param {Record<string, string | false | null | undefined>} values */
export const figures = values => html("dl", {}, Object.entries(values).map(([name, value]) =>
  value && html("div", { "data-key": name }, html("dt", {}, name), html("dd", {}, value))));

/** @param {number} share From 0 to 1. */
export const bar = share => svg("svg", { class: "bar", "aria-hidden": true },
  svg("rect", { class: "outside", width: "100%", height: "100%" }),
  svg("rect", { class: "inside", width: `${100 * share}%`, height: "100%" }));

/** What may be larger than the window can be focused, so that the arrow keys scroll it. */
export const scrolling = (/** @type {string} */ label, /** @type {Child} */ child, style = "") =>
  html("div", { class: `scroll ${style}`, tabindex: 0, role: "group", "aria-label": label }, child);

/**
 * @param {string} label
 * @param {string[]} headings One that starts with # heads a column of numbers.
 * @param {[key: string, ...cells: (Child | Child[])[]][]} rows
 * @param {{style?: string, sorted?: {heading: string, isDescending: boolean}}} options With `sorted`, each heading is
 * a button whose action is "sort". The style "records" turns the rows into lists on a narrow screen.
 */
export function table(label, headings, rows, { style, sorted } = {}) {
  const names = headings.map(heading => heading.replace(/^#/, ""));
  const cell = (/** @type {number} */ column) =>
    ({ class: headings[column].startsWith("#") && "number", "data-heading": names[column] });
  return scrolling(label, html("table", { class: style },
    html("thead", {}, html("tr", {}, names.map((name, column) => html("th", {
      scope: "col",
      "aria-sort": sorted?.heading === name && (sorted.isDescending ? "descending" : "ascending"),
      ...cell(column),
    }, sorted ? button("sort", name, { class: "plain", "data-value": name }) : name)))),
    html("tbody", {}, rows.map(([key, ...cells]) =>
      html("tr", { "data-key": key }, cells.map((content, column) => html("td", cell(column), content)))))));
}

/**
 * One page of a list, and the buttons that turn it. Their `data-value` is the page to go to.
 * @template T @param {T[]} items @param {number} page @param {number} pageSize @param {string} action
 * @returns {[T[], Child]}
 */
export function paged(items, page, pageSize, action) {
  const last = Math.max(0, Math.ceil(items.length / pageSize) - 1), shown = Math.min(page, last);
  const turn = (/** @type {string} */ label, /** @type {number} */ to) => button(action, label,
    { "data-key": label, "data-value": Math.max(0, Math.min(last, to)), "aria-disabled": to < 0 || to > last });
  const first = shown * pageSize, end = Math.min(items.length, first + pageSize);
  return [items.slice(first, end), last > 0 && html("div", { class: "row pager", "data-key": "pager" },
    turn("Previous", shown - 1),
    html("span", {}, `${count(first + 1)} to ${count(end)} of ${count(items.length)}`),
    turn("Next", shown + 1))];
}

/** The pixels inside a card. They are rounded, so that a small change of the window asks for no new drawings. */
export function cardWidth() {
  const width = /** @type {HTMLElement} */ (document.querySelector("main")).clientWidth;
  return Math.floor((width - (width > 576 ? 74 : 30)) / 20) * 20;
}
