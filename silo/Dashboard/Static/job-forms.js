// @ts-check
// The fields of each kind of job, and the command line that they amount to. A field has the name that the job's route
// gives it, which is also that of the command's option.

/** @import {Setup} from "./api.js" */
/**
 * A flag sends `on`, or else "true". The lines of `lines` are sent one by one.
 * @typedef {{
 *   name: string, label: string, kind?: "flag" | "number" | "lines" | "code", choices?: string[], hint?: string,
 *   on?: string, isRare?: boolean,
 * }} Field
 */

/** @param {Field[]} fields */
const rare = fields => fields.map(field => ({ ...field, isRare: true }));

/** @param {Setup} silo @returns {Record<string, {summary: string, fields: Field[]}>} */
export function formsOf(silo) {
  const output = (/** @type {string} */ example, /** @type {string} */ otherwise) => ({
    name: "output",
    label: "Output",
    hint: `Such as ${silo.folder ? "" : "az://results/"}${example}. Without one, ${otherwise}.`,
  });

  /** @type {Field} */
  const skip = { name: "on-error", label: "Skip bad records, and keep them as rejects", kind: "flag", on: "skip" };

  /** @type {Field[]} */
  const reading = [
    { name: "format", label: "Input format", choices: silo.formats, hint: "By default it is detected." },
    { name: "encoding", label: "Encoding", hint: "Of inputs that are not Unicode, such as iso-8859-2." },
  ];
  const maxErrors = { name: "max-errors", label: "Most rejects", hint: "Such as 1000 or 0.5%. It needs skipping." };

  /** @type {Field[]} */
  const records = [
    { name: "text-field", label: "Text field", hint: "Of JSON, CSV or Parquet records. By default text." },
    { name: "id-field", label: "Id field", hint: "By default id." },
    { name: "keep-field", label: "Fields to keep", kind: "lines", hint: "One on each line." },
  ];
  return {
    parse: {
      summary: "Tokenise, tag and parse raw text, records or CoNLL-U.",
      fields: [
        output("parsed.conllu.gz, or parsed/ for part files", "the job keeps the result for you to browse or download"),
        skip,
        ...rare([
          { name: "confidence", label: "Give each arc a confidence", kind: "flag" },
          { name: "retag", label: "Replace the tags that the input has", kind: "flag" },
          ...reading, ...records, maxErrors,
          { name: "to", label: "Output format", choices: silo["output-formats"], hint: "Unless the name says it." },
        ]),
      ],
    },
    search: {
      summary: "Find and count the matches of a Grew request. The Search page is quicker for trying requests out.",
      fields: [
        { name: "request", label: "Request", kind: "code", hint: "Such as pattern { V -[obj]-> O }" },
        { name: "key", label: "Count by", kind: "lines", hint: "One key on each line, such as V.lemma." },
        output("matches.csv, or matches.conllu for their sentences", "the matches are only counted and shown"),
        skip,
        ...rare([
          { name: "basic", label: "Leave out enhanced edges and empty nodes", kind: "flag" },
          { name: "limit", label: "Stop after so many matches", kind: "number" },
          { name: "sample", label: "Draw a sample of so many matches", kind: "number" },
          { name: "min-confidence", label: "Least confidence", hint: "Of each matched arc, from 0 to 1." },
          ...reading, ...records,
        ]),
      ],
    },
    coverage: {
      summary: "Count the trees or graphs of a treebank in each structural class, such as the projective ones.",
      fields: [
        { name: "graph", label: "Measure the graphs in DEPS, not the trees", kind: "flag" },
        { name: "no-punct", label: "Remove punctuation first", kind: "flag" },
        skip,
        ...rare([...reading, maxErrors]),
      ],
    },
    train: {
      summary: "Train a model on a treebank.",
      fields: [
        { name: "preset", label: "Preset", choices: silo.presets, hint: "Trades speed for accuracy." },
        output("de.model", "the job keeps the model for other jobs, or for you to download"),
        { name: "pipeline", label: "Also learn a tokeniser, a tagger and a lemmatiser, for raw text", kind: "flag" },
        ...rare([
          { name: "graph", label: "Learn the graphs in DEPS", kind: "flag" },
          { name: "parser", label: "Parser", choices: silo.parsers, hint: "By default the preset's." },
          { name: "epochs", label: "Epochs", kind: "number" },
          { name: "shards", label: "Shards", kind: "number" },
          { name: "seed", label: "Seed", kind: "number" },
        ]),
      ],
    },
  };
}

/** For a POSIX shell. @param {string} word */
const quote = word => /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/**
 * A file as an argument. The command would choose among a folder's files by their extensions, where a job takes all.
 * @param {string | File} file
 */
function pathOf(file) {
  const path = file instanceof File ? file.name : file.replace(/^job:\/\/(.*)/, "output-of-$1").replace(/\/$/, "/**");
  return path.startsWith("-") ? `./${path}` : path;
}

/** @param {Setup} silo @param {string} command @param {[string, string | File][]} fields What is sent. */
export function commandLine(silo, command, fields) {
  const all = (/** @type {string} */ name) => fields.filter(([each]) => each === name).map(([, value]) => value);
  const [output] = all("output").map(String), [to = "conllu"] = all("to");
  const options = fields.flatMap(([name, value]) =>
    ["input", "request", "output"].includes(name) || (name === "to" && !output?.endsWith("/")) ? []
      : name === "model" ? ["--model", silo.models.find(model => model.id === value)?.file ?? pathOf(value)]
      : name === "dev" ? ["--dev", pathOf(value)]
      : formsOf(silo)[command].fields.some(field => field.name === name && field.kind === "flag" && !field.on)
        ? [`--${name}`]
        : [`--${name}`, String(value)]);
  const written = command === "train" ? ["--model", output ?? "new.model"]
    : output ? ["--output", output]
    : command === "parse" ? ["--output", `parsed.${to}`] : [];

  // A job reads its uploads first.
  const inputs = all("input").sort((a, b) => Number(b instanceof File) - Number(a instanceof File)).map(pathOf);
  return [
    "espalier", command, ...all("request").map(String), ...inputs.length > 0 ? inputs : ["INPUT"], ...options,
    ...written, ...silo.cluster ? ["--cluster", silo.cluster] : [],
  ].map(quote).join(" ");
}
