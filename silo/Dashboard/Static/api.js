// @ts-check

/**
 * @typedef {{stage: string, epoch: number, loss: number, scores: Record<string, number>, "is-best": boolean}} Epoch
 * @typedef {{
 *   id: string, command: string, state: string, error: string | null, inputs: string[], "input-count": number,
 *   output: string | null, result: string | null, corpus: string | null, to: string | null,
 *   submitted: string, started: string | null, ended: string | null,
 *   progress: {stage: string, done: number, total: number, words: number, fraction: number, rejected: number},
 *   retries: number, "tasks-by-silo": Record<string, number>,
 *   report: {sentences: number, words: number, notices: Record<string, number>} | null,
 *   training: {sentences: number, words: number, "held-out": number, epochs: Epoch[]} | null,
 *   search: {matches: number} | null, request: string | null,
 * }} Job
 * @typedef {{
 *   threads: number, tasks: number, cores: number, "memory-bytes": number, "words-per-second": number,
 *   condition: string,
 * }} Load
 * @typedef {{name: string, state: string, "is-this-one": boolean, load: Load | null}} Silo
 * @typedef {{first: number, count: number, done: number, state: string, silo: string | null, retries: number}} Cell
 * @typedef {{
 *   svg: string | null, input: string | null, id: string | null, reason: string | null, text: string | null,
 *   marks: [start: number, length: number][] | null, rows: string[][] | null,
 * }} Drawing
 * @typedef {{
 *   stage: string, number: number, silo: string, kind: string, input: string | null, range: string | null,
 *   start: number, end: number, outcome: string, phase: string, words: number, cause: string | null,
 *   "read-milliseconds": number, "compute-milliseconds": number, "write-milliseconds": number,
 * }} Attempt
 * @typedef {{
 *   start: number, end: number, attempts: Attempt[], "attempt-count": number,
 *   throughput: {start: number, interval: number, silos: {silo: string, words: number[]}[]},
 *   log: {time: number, "is-warning": boolean, text: string}[], "log-line-count": number,
 *   unwell: {silo: string, cause: string}[],
 * }} History
 * @typedef {{
 *   id: string, file: string, "has-tokeniser": boolean, "has-tagger": boolean, "has-parser": boolean,
 *   "has-confidence": boolean,
 * }} Model
 * @typedef {{
 *   "is-embedded": boolean, cluster: string | null, folder: string | null, models: Model[],
 *   "upload-megabytes": number, formats: string[], "output-formats": string[], presets: string[], parsers: string[],
 * }} Setup
 */

/**
 * What the address names. `view` is called again every `interval` milliseconds, and after `act` and `edit`. `act` gets
 * the `data-action` of a button or a form, and `edit` a control whose value has changed.
 * @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control
 * @typedef {{
 *   title: string, interval?: number, view: () => Promise<import("./dom.js").Child[]>,
 *   act?: (action: string, source: HTMLElement) => Promise<void> | void, edit?: (control: Control) => void,
 * }} Page
 */

/** The silo answered, with this line of text. */
export class Refusal extends Error {}

/** @param {number} status @param {string} text */
const refusal = (status, text) => new Refusal(
  status === 401 ? "The sign-in has expired. Reload the page." : text.trim() || `The silo answered ${status}.`);

/** @param {string} path @param {RequestInit} [options] @returns {Promise<any>} */
export async function get(path, options) {
  const response = await fetch(path, { cache: "no-store", signal: AbortSignal.timeout(60_000), ...options });
  if (!response.ok) throw refusal(response.status, await response.text());
  return response.status === 204 ? null : response.json();
}

/** @param {string} path @param {BodyInit} [body] */
export const post = (path, body) => get(path, { method: "POST", body });

/**
 * Starts a job. Unlike fetch, XMLHttpRequest tells how far an upload has come.
 * @param {string} command @param {[string, string | File][]} fields @param {(share: number) => void} [onProgress]
 * @returns {Promise<Job>}
 */
export const submit = (command, fields, onProgress) => new Promise((resolve, reject) => {
  const request = new XMLHttpRequest(), form = new FormData();
  for (const [name, value] of fields) form.append(name, value);
  request.upload.onprogress = event => onProgress?.(event.loaded / event.total);
  request.onerror = () => reject(new Error("no answer"));
  request.onload = () => request.status === 201
    ? resolve(JSON.parse(request.responseText))
    : reject(refusal(request.status, request.responseText));
  request.open("POST", `/jobs/${command}`);
  request.send(form);
});

/** @returns {Promise<Job[]>} The newest first. */
export const jobs = async () => (await get("/jobs?brief=true")).jobs.reverse();

/**
 * Makes a `get` that asks again only for another path, or for another `version` of the same one.
 * @returns {(path: string, version?: unknown) => Promise<any>}
 */
export function cachedGet() {
  /** @type {{key: string, answer: Promise<any>} | undefined} */
  let last;
  return (path, version) => {
    const key = `${path} ${version}`;
    if (last?.key !== key) {
      const asked = last = { key, answer: get(path) };
      asked.answer.catch(() => last = last === asked ? undefined : last);
    }
    return last.answer;
  };
}

const getSetup = cachedGet();

/** @returns {Promise<Setup>} */
export const setup = () => getSetup("/dashboard/setup");

/** A query string. A list repeats its name, and what is empty is left out. */
export const query = (/** @type {Record<string, string | number | string[] | null | undefined>} */ values) =>
  new URLSearchParams(Object.entries(values).flatMap(([name, value]) =>
    [value ?? []].flat().filter(each => each !== "").map(each => [name, String(each)]))).toString();

/** @param {unknown} error */
export const explain = error => error instanceof Refusal
  ? error.message
  : "The silo does not answer: it has stopped, or its run is over. This is the last that it said.";

/** Has the page drawn again at once, for news that comes between its updates. */
export const redraw = () => dispatchEvent(new Event("redraw"));
