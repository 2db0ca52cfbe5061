// @ts-check
// The rules that have been marked so far, and the list in which each gets its spread.

import { fill, h } from "../dom.js";
import { shortened } from "../format.js";
import { parseNumber, showNumber } from "../forms/numbers.js";

/** @typedef {import("../types.js").Rule} Rule */

const USUAL_SPREAD = 0.1;
/** @type {Record<string, string>} */
const SUBJECTS = {
  cells: "Cells",
  rhs: "Limits",
  coefficients: "Use or yield",
  objective: "Costs or profits",
  parameters: "Parameters",
  tolerance: "Leeway",
  balance: "Balances",
};

export class Marks {
  /** @type {((isReshaped: boolean) => void)[]} */
  #listeners = [];

  /** @param {Rule[]} rules */
  constructor(rules) {
    this.rules = structuredClone(rules);
  }

  /** @param {(isReshaped: boolean) => void} listener Told whether a rule came or went. */
  listen(listener) {
    this.#listeners.push(listener);
  }

  changed(isReshaped = true) {
    for (const listener of this.#listeners) listener(isReshaped);
  }

  /** @param {Rule} rule */
  add(rule) {
    this.rules.push(rule.on === "balance" ? rule : { spread: USUAL_SPREAD, ...rule });
    this.changed();
  }

  /** @param {Rule} rule */
  remove(rule) {
    this.rules = this.rules.filter((other) => other !== rule);
    this.changed();
  }
}

/** @param {Rule} rule */
export function ruleTitle(rule) {
  const names = [rule.cells ?? rule.rows ?? []].flat().join(", ");
  const where = names && rule.on !== "cells" ? `of ${names}` : names;
  const how = rule.absorbed_by
    ? `, taken up by ${rule.absorbed_by}`
    : rule.read_as
      ? `, read as ${rule.read_as}`
      : "";
  return `${SUBJECTS[rule.on]} ${shortened(where, 60)}${shortened(how, 60)}`.trim();
}

/** @type {(rule: Rule, marks: Marks) => unknown} */
function spreadField(rule, marks) {
  const unit = rule.absolute ? "" : "%";
  const [below, above] = [rule.spread ?? 0, rule.spread ?? 0]
    .flat()
    .map((one) => showNumber(one, !rule.absolute));
  if (Array.isArray(rule.spread)) return h("span", `−${below}${unit} to +${above}${unit}`);
  const input = h("input", {
    type: "text",
    value: above,
    inputmode: "decimal",
    "aria-label": `Spread of ${ruleTitle(rule)}`,
  });
  input.addEventListener("input", () => {
    const number = parseNumber(input.value.replace("%", "").trim());
    const isGood = number !== undefined && number >= 0;
    input.ariaInvalid = isGood ? null : "true";
    if (!isGood) return;
    rule.spread = rule.absolute ? number : Number((number / 100).toPrecision(12));
    marks.changed(false);
  });
  return h("span.spread", "could be off by ±", input, unit);
}

/** @param {Marks} marks */
export function markList(marks) {
  const list = h("ul.marks", { "aria-label": "What is marked" });
  /** @param {Rule} rule */
  const line = (rule) =>
    h(
      "li",
      h("strong", ruleTitle(rule)),
      rule.on !== "balance" && spreadField(rule, marks),
      h(
        "button.link",
        {
          type: "button",
          "aria-label": `Remove ${ruleTitle(rule)}`,
          onclick: () => marks.remove(rule),
        },
        "Remove",
      ),
    );
  marks.listen((isReshaped) => isReshaped && fill(list, marks.rules.map(line)));
  return fill(list, marks.rules.map(line));
}
