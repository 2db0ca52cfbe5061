// Uncertainty rules, which make a model's exact numbers vague without rewriting it.

import { h } from "../dom.js";
import { figure, shortened } from "../format.js";
import { ruleTitle } from "../guide/marks.js";
import { objectOf, own } from "../objects.js";
import { listField } from "./collections.js";
import { grouped } from "./frame.js";
import { joinList, showNumber, splitList, TypingError } from "./numbers.js";
import { choiceField, flagField, parseScalar, textField } from "./scalars.js";

const TARGETS = {
  objective: ["Costs or profits", "The numbers in the objective, such as prices."],
  coefficients: ["Usage or yields", "The coefficients: what one unit uses or supplies."],
  rhs: ["Limits or demands", "The right-hand sides: what is available or needed."],
  tolerance: ["Leeway on limits", "How far a limit may be stretched, at a loss of satisfaction."],
};
const UNITS = [
  [false, "Percent"],
  [true, "Own units"],
];
const SAMPLE = 200;

export function rulesField(rules, names) {
  const fresh = () => ({ on: "rhs", spread: 0.1, keep_structure: true });
  const build = (rule) => (rule.on in TARGETS ? ruleField(rule, names) : keptRule(rule));
  const list = listField({}, rules, build, { noun: "rule", plural: "rules", fresh });
  // An empty list must be sent, to replace the rules that the problem came with.
  return { ...list, read: (path, faults) => list.read(path, faults) ?? [] };
}

/** A rule of a kind that is set on the first page. */
function keptRule(rule) {
  const spread =
    typeof rule.spread === "number" &&
    ` ± ${showNumber(rule.spread, !rule.absolute)}${rule.absolute ? "" : "%"}`;
  const group = grouped({}, h("p", ruleTitle(rule), spread));
  return { node: group.node, read: () => rule, blame: (path, detail) => group.blame([], detail) };
}

function patternsField(title, given, names) {
  return textField(
    { title, description: "Names, with commas between. A * stands for any text, as in feed*." },
    {
      value: given,
      text: given && joinList([given].flat()),
      parse: (text) => (names.includes(text) ? [text] : splitList(text)),
      placeholder: "All",
      suggestions: names,
    },
  );
}

function ruleField(rule, names) {
  const targets = Object.entries(TARGETS).map(([name, [title]]) => [name, title]);
  const on = choiceField({ title: "What is uncertain" }, rule.on, targets, { required: true });
  const absolute = choiceField({ title: "Measured in", default: false }, rule.absolute, UNITS);
  const [below, above] = [rule.spread, rule.spread].flat().map((side, at) =>
    textField(
      { title: at ? "May be higher by" : "May be lower by" },
      {
        text: showNumber(side, !rule.absolute),
      },
    ),
  );
  const rows = patternsField("Only these rows", rule.rows, [
    ...names.objectives,
    ...names.constraints,
  ]);
  const variables = patternsField("Only these variables", rule.variables, names.variables);
  const equalities = flagField(
    { title: "Include “=” rows", description: "They are usually balances, and so stay exact." },
    rule.equalities,
  );
  const logic = flagField(
    {
      title: "Keep the model's logic",
      description: "Big Ms, and rows that count choices, stay exact.",
    },
    rule.keep_structure,
  );
  const meaning = h("p.hint");
  const scope = h("summary");
  const isTolerance = () => on.read() === "tolerance";

  function side(field, path, faults) {
    try {
      const schema = { type: "number", minimum: 0, "x-percent": !absolute.read() };
      return parseScalar(field.input.value.trim() || "0", schema);
    } catch (error) {
      if (!(error instanceof TypingError)) throw error;
      faults.push({ path, detail: error.message });
      return NaN;
    }
  }

  function sides(path, faults) {
    const high = side(above, [...path, "spread"], faults);
    return [isTolerance() ? high : side(below, [...path, "below"], faults), high];
  }

  function update() {
    below.node.hidden = isTolerance();
    above.node.querySelector("label").textContent = isTolerance()
      ? "May give way by"
      : "May be higher by";
    variables.node.hidden = isTolerance() || on.read() === "rhs";
    equalities.node.hidden = logic.node.hidden = on.read() === "objective";
    for (const unit of group.node.querySelectorAll(".rule .unit")) {
      unit.textContent = absolute.read() ? "" : "%";
    }
    const covered = Object.entries({ rows, variables })
      .filter(([, field]) => !field.node.hidden)
      .map(([kind, { input }]) =>
        input.value.trim() ? `the ${kind} ${shortened(input.value, 50)}` : `all ${kind}`,
      );
    scope.textContent = `Applies to ${covered.join(" and ")}`;
    const [low, high] = sides([], []).map((one) => (absolute.read() ? one : one * SAMPLE));
    const example = isTolerance()
      ? `A limit of ${SAMPLE} may be missed by up to ${figure(high)}.`
      : `A value of ${SAMPLE} could then be ${figure(SAMPLE - low)} to ${figure(SAMPLE + high)}.`;
    meaning.textContent = `${TARGETS[on.read()][1]} ${low >= 0 && high >= 0 ? example : ""}`;
  }

  function read(path, faults) {
    const [low, high] = sides(path, faults);
    const shown = Object.entries({
      on,
      absolute,
      rows,
      variables,
      equalities,
      keep_structure: logic,
    }).filter(([, field]) => !field.node.hidden);
    const entries = shown.map(([key, field]) => [key, field.read([...path, key], faults)]);
    return objectOf([
      ...entries,
      ["spread", low === high ? low : [low, high]],
      ["correlation", isTolerance() ? undefined : rule.correlation],
    ]);
  }

  const parts = { on, absolute, below, spread: above, rows, variables, equalities };
  const blame = ([key], detail) => (own(parts, key) ?? group).blame([], detail);

  const group = grouped(
    {},
    h("div.rule", on.node, below.node, above.node, absolute.node),
    meaning,
    h("details", scope, h("div.stack", rows.node, variables.node, equalities.node, logic.node)),
  );
  group.node.addEventListener("input", update);
  update();
  return { node: group.node, read, blame };
}
