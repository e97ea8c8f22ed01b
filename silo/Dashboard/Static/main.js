// @ts-check
// Shows the page that the address names after its #, and keeps it up to date while it can be seen.
import { explain, setup } from "./api.js";
import { browsePage } from "./browse.js";
import { clusterPage } from "./cluster.js";
import { coveragePage } from "./coverage.js";
import { patch } from "./dom.js";
import { jobPage } from "./job.js";
import { jobsPage } from "./jobs.js";
import { newJobPage } from "./new-job.js";
import { searchPage } from "./search.js";
import { tryPage } from "./try.js";

/** @import {Control, Page} from "./api.js" */

/**
 * The pages by the first part of their address. Showing a page must never start or change a job, because any site can
 * link to it.
 * @type {Map<string, (parts: string[], parameters: URLSearchParams) => Page>}
 */
const pages = new Map(Object.entries({
  jobs: ([id]) => id ? jobPage(id) : jobsPage(),
  new: ([command]) => newJobPage(command),
  search: (_, parameters) => searchPage(parameters),
  browse: (_, parameters) => browsePage(parameters),
  coverage: ([id, className]) => coveragePage(id, className),
  try: tryPage,
  cluster: clusterPage,
}));

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const trouble = /** @type {HTMLElement} */ (document.querySelector("#trouble"));

let page = jobsPage();
let shown = "";
let latest = 0;
let timer = 0;
let isActing = false;

/** @param {number} milliseconds */
function refreshIn(milliseconds) {
  clearTimeout(timer);
  timer = setTimeout(refresh, milliseconds);
}

async function refresh() {
  const turn = ++latest;
  clearTimeout(timer);
  try {
    const view = await page.view();
    if (turn !== latest) return;
    const hadFocus = main.contains(document.activeElement);
    patch(main, view);
    patch(trouble, []);
    if (hadFocus && !main.contains(document.activeElement)) main.focus({ preventScroll: true });
  } catch (error) {
    if (turn !== latest) return;
    patch(trouble, [explain(error)]);
  }
  if (!document.hidden) refreshIn(page.interval ?? 1000);
}

function navigate() {
  const [path, ...rest] = location.hash.slice(1).split("?");
  const [name, ...parts] = path.split("/").map(encodeURIComponent);
  const section = pages.has(name) ? name : "jobs";
  page = pages.get(name)?.(parts, new URLSearchParams(rest.join("?"))) ?? jobsPage();
  document.title = `${page.title} · Espalier`;
  for (const link of document.querySelectorAll("header nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${section}` ? "page" : null;
  }
  if (shown !== page.title) {
    if (main.contains(document.activeElement)) main.focus();
    main.replaceChildren();
  }
  shown = page.title;
  refresh();
}

/** @param {Event} event @param {HTMLElement} source @param {string | undefined} action */
async function act(event, source, action) {
  if (!action) return;
  event.preventDefault();
  if (isActing || source.ariaDisabled === "true") return;
  isActing = true;
  try {
    const acting = page.act?.(action, source);
    if (acting) refresh();
    await acting;
  } finally {
    isActing = false;
  }
  refresh();
}

main.addEventListener("click", event => {
  const source = /** @type {Element} */ (event.target).closest("button");
  if (source) act(event, source, source.dataset.action);
});
main.addEventListener("submit", event => {
  const form = /** @type {HTMLFormElement} */ (event.target);
  act(event, form, form.dataset.action);
});
main.addEventListener("keydown", event => {
  const source = /** @type {Control} */ (event.target);
  if (event.key !== "Enter" || event.isComposing) return;
  if (event.ctrlKey || event.metaKey) source.form?.requestSubmit();
  else act(event, source, source.dataset.enter);
});
main.addEventListener("input", event => {
  page.edit?.(/** @type {Control} */ (event.target));
  refreshIn(60);
});
document.addEventListener("visibilitychange", () => document.hidden || refresh());
addEventListener("resize", () => refreshIn(150));
addEventListener("redraw", () => refreshIn(0));
addEventListener("hashchange", navigate);
navigate();

// An embedded silo runs only its command's jobs, so the pages that start one are not offered.
setup().then(silo => {
  for (const link of silo["is-embedded"] ? document.querySelectorAll("nav .starts-jobs") : []) link.remove();
}, () => {});
