// @ts-check
import { get, setup } from "./api.js";
import { html } from "./dom.js";
import { address, card, count, figures, several, size, state, table } from "./parts.js";

/** @import {Load, Page, Silo} from "./api.js" */

/** Why a silo is unwell, by its condition. @type {Record<string, string>} */
const causes = {
  "stalling": "its process is paused most of the time",
  "storage-unreachable": "it cannot reach storage",
  "storage-refused": "storage refuses it",
};

/** @param {Silo} silo @returns {Parameters<typeof table>[2][number]} */
function row({ name, state: condition, "is-this-one": isThisOne, load }) {
  return [
    name,
    [address(name), isThisOne && html("span", { class: "faint" }, " (this one)")],
    [state(condition), load && html("span", { class: "cause" }, causes[load.condition])],
    load ? [
      html("meter", { value: load.cores, max: load.threads, "aria-hidden": true }),
      ` ${load.cores.toFixed(1)} for ${several(load.threads, "thread")}`,
    ] : "–",
    ...load ? [count(load.tasks), size(load["memory-bytes"]), count(load["words-per-second"])] : ["–", "–", "–"],
  ];
}

/** @returns {Page} */
export const clusterPage = () => ({
  title: "Cluster",
  async view() {
    /** @type {{silos: Silo[]}} */
    const { silos } = await get("/dashboard/cluster"), { "is-embedded": isEmbedded } = await setup();
    const total = (/** @type {Exclude<keyof Load, "condition">} */ name) =>
      silos.reduce((sum, silo) => sum + (silo.load?.[name] ?? 0), 0);
    return [
      html("h1", {}, "Cluster"),
      html("div", { class: "card" }, figures({
        "Active silos": count(silos.filter(silo => silo.state === "active").length),
        "Threads": count(total("threads")),
        "Memory": size(total("memory-bytes")),
        "Words a second": count(total("words-per-second")),
      })),
      card("Silos", table("Silos", ["Silo", "State", "Busy cores", "#Tasks", "#Memory", "#Words a second"],
        silos.map(row), { style: "records" })),
      isEmbedded
        ? html("p", { class: "faint" }, "This silo is embedded in a command, and ends with it.")
        : html("p", {}, html("a", { href: "/orleans/" }, "Orleans's own dashboard"), " shows grains and their calls."),
    ];
  },
});
