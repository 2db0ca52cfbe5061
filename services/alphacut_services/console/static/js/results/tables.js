// A result as tables: its plans, and whatever a plan has by name.

import { h } from "../dom.js";
import { isObject, own } from "../objects.js";
import { badge } from "../ui/states.js";
import { table } from "../ui/table.js";
import { fieldText, fieldTitle } from "../words.js";
import { mapsOf, measuresOf, planTitle } from "./plans.js";

const MOST_MEASURES = 12;
const KINDS = {
  variables: "Variable",
  objectives: "Objective",
  rows: "Goal or limit",
  limits: "Limit",
};

/** `chosen()` gives the index of the plan on show. */
export function plansTable(view, chosen, onChoose) {
  const { result, round } = view;
  const rows = result.plans.map((plan, index) => ({ plan, index }));

  const choice = ({ plan, index }) =>
    h(
      "label.choice",
      h("input", {
        type: "radio",
        name: "plan",
        checked: index === chosen(),
        disabled: !plan.objectives,
        onchange: () => onChoose(index),
      }),
      h(
        "span",
        h("span.whole", planTitle(plan, index)),
        " ",
        index === round.accepted?.plan && badge("accepted"),
        index === result.recommended && h("span.badge.info", "Recommended"),
        plan.status !== "optimal" && !(plan.rate && plan.objectives) && badge(plan.status),
      ),
    );
  const differs = ({ of }) =>
    rows.some(({ plan }) => plan.objectives && of(plan) !== of(view.plan));
  const measures = (view.plan ? measuresOf(view) : []).filter((one) => one.numeric || differs(one));
  const columns = measures.slice(0, MOST_MEASURES).map(({ title, of, text, numeric }) => ({
    title,
    numeric,
    cell: ({ plan }) => text(plan),
    sortBy: numeric && (({ plan }) => of(plan)),
  }));
  const list = table({
    noun: "plans",
    columns: [{ title: "Plan", cell: choice }, ...columns],
    rows,
  });

  function show(index) {
    const hasFocus = list.node.contains(document.activeElement);
    if (!hasFocus || document.activeElement.type !== "radio") list.reveal(rows[index]);
  }

  if (chosen() !== null) show(chosen());
  return { node: list.node, show };
}

/** A column for a map of values, or one for each field of a map of objects. */
function columnsOf(key, map) {
  const column = (field, of, sample) => ({
    title: fieldTitle(field),
    numeric: typeof sample !== "string",
    cell: (name) => fieldText(field, of(name)),
    sortBy: typeof sample !== "string" && of,
  });
  const [sample] = Object.values(map);
  if (!isObject(sample)) return [column(key, (name) => own(map, name), sample)];
  return Object.keys(sample).map((field) =>
    column(field, (name) => own(map, name)?.[field], sample[field]),
  );
}

function kindOf(map, key, { names }) {
  const isOver = (kind) =>
    Object.keys(map).length === names[kind].length &&
    names[kind].every((name) => Object.hasOwn(map, name));
  // A row may share its name with a variable.
  if (isOver("variables") && !["duals", "satisfaction", "constraints"].includes(key))
    return "variables";
  if (isOver("objectives") && key !== "satisfaction") return "objectives";
  const has = (kind) => names[kind].some((name) => Object.hasOwn(map, name));
  if (has("objectives")) return "rows";
  return has("variables") && !has("constraints") ? "variables" : "limits";
}

export function nameTable(kind, names, columns, filter) {
  const noun = kind === "rows" ? "goals and limits" : kind;
  const heading = { title: KINDS[kind], cell: (name) => name };
  return table({
    noun,
    columns: [heading, ...columns],
    rows: names,
    textOf: (name) => name,
    filter,
  }).node;
}

/** One table for the variables, one for the objectives and one for the rows, as far as needed. */
export function planTables({ plan, problem }, leftOut = []) {
  const maps = mapsOf(plan)
    .filter(([key, map]) => Object.keys(map).length && !leftOut.includes(key))
    .map(([key, map]) => ({ key, map, kind: kindOf(map, key, problem) }));
  const { variables, objectives, constraints } = problem.names;
  const orders = {
    variables,
    objectives,
    rows: [...objectives, ...constraints],
    limits: constraints,
  };
  return Object.keys(KINDS).map((kind) => {
    const these = maps.filter((one) => one.kind === kind);
    const known = orders[kind].filter((name) => these.some(({ map }) => Object.hasOwn(map, name)));
    const names = [...new Set([...known, ...these.flatMap(({ map }) => Object.keys(map))])];
    const columns = these.flatMap(({ key, map }) => columnsOf(key, map));
    const zeros = kind === "variables" && {
      title: "Hide zeros",
      keeps: (name) => own(plan.values, name) !== 0,
    };
    return these.length > 0 && nameTable(kind, names, columns, zeros);
  });
}
