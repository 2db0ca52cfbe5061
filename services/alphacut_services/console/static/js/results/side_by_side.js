// Tables that set two plans beside each other.

import { h } from "../dom.js";
import { figure, signed } from "../format.js";
import { table } from "../ui/table.js";
import { nameTable } from "./tables.js";

const ROUNDING = 1e-9;

/** `rows` are `[title, one, other]`. Where the two differ, they stand out. */
export function pairTable(noun, titles, rows) {
  const columns = titles.map((title, at) => ({
    title,
    numeric: at > 0,
    cell: (row) => (at > 0 && row[1] !== row[2] ? h("strong", row[at]) : row[at]),
  }));
  return h("div.pair", table({ noun, columns, rows, textOf: ([title]) => title }).node);
}

export function valuesSideBySide(problem, plans, titles) {
  function change(name) {
    const [one, other] = plans.map(({ values }) => values[name]);
    return Math.abs(other - one) > ROUNDING * Math.abs(one) ? other - one : 0;
  }
  const columns = plans.map(({ values }, at) => ({
    title: titles[at],
    numeric: true,
    cell: (name) => figure(values[name]),
    sortBy: (name) => values[name],
  }));
  const difference = {
    title: "Difference",
    numeric: true,
    cell: (name) => (change(name) ? signed(change(name)) : "–"),
    sortBy: (name) => Math.abs(change(name)),
  };
  const filter = { title: "Only those that differ", keeps: change };
  return nameTable("variables", problem.names.variables, [...columns, difference], filter);
}
