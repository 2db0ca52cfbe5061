// A problem as it was read, so that a planner can check it.

import { count, figure } from "../format.js";
import { table } from "../ui/table.js";

export const SIGNS = { "<=": "≤", ">=": "≥", "=": "=" };
const MOST_TERMS = 6;

/** A crisp or fuzzy number, in any of its spellings. */
export function numberText(number) {
  if (typeof number === "number") return figure(number);
  if (Array.isArray(number)) return `(${number.map(figure).join("; ")})`;
  if (number.parameters) {
    const terms = Object.entries(number.parameters).map(([name, by]) => `${figure(by)} × ${name}`);
    return `(${[...terms, ...(number.constant ? [numberText(number.constant)] : [])].join(" + ")})`;
  }
  return `(${figure(number.cuts[0][1])} to ${figure(number.cuts[0][2])})`;
}

function sumText({ coefficients, constant }) {
  const terms = Object.entries(coefficients);
  const shown = terms.slice(0, MOST_TERMS).map(([name, by]) => `${numberText(by)} × ${name}`);
  if (terms.length > MOST_TERMS) shown.push(count(terms.length - MOST_TERMS, "more term"));
  if (constant) shown.push(numberText(constant));
  return shown.join(" + ") || "0";
}

function aimText({ sense, rhs, tolerance }) {
  if (!(sense in SIGNS)) return sense === "min" ? "Minimise" : "Maximise";
  return `${SIGNS[sense]} ${numberText(rhs)}${tolerance ? `, with leeway of ${figure(tolerance)}` : ""}`;
}

export function modelTables({ variables, objectives, constraints = [] }, hasSums) {
  const textOf = ({ name }) => name;
  const bound = (number) => (number == null ? "No bound" : figure(number));
  const rowColumns = [
    { title: "Row", cell: textOf },
    ...(hasSums ? [{ title: "Sum", cell: sumText }] : []),
    { title: "Aim", cell: aimText },
  ];
  const variableColumns = [
    { title: "Variable", cell: textOf },
    { title: "Kind", cell: ({ type = "continuous" }) => type },
    { title: "At least", numeric: true, cell: ({ lower = 0 }) => bound(lower) },
    {
      title: "At most",
      numeric: true,
      cell: ({ upper, type }) => bound(upper ?? (type === "binary" ? 1 : null)),
    },
  ];
  return [
    table({ noun: "rows", columns: rowColumns, rows: [...objectives, ...constraints], textOf })
      .node,
    table({ noun: "variables", columns: variableColumns, rows: variables, textOf }).node,
  ];
}

export function sizeText({ variables, objectives, constraints, fuzzy_numbers: vague }) {
  const parts = [
    count(variables, "variable"),
    count(objectives, "objective"),
    count(constraints, "limit"),
  ];
  return [...parts, ...(vague ? [count(vague, "uncertain number")] : [])].join(" · ");
}
