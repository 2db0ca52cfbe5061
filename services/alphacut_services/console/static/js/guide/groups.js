// @ts-check
// For a model that is no workbook: its rows in groups, of which the uncertain ones are ticked.

import { h } from "../dom.js";
import { count } from "../format.js";
import { table } from "../ui/table.js";

/**
 * @typedef {import("../types.js").Row} Row
 * @typedef {import("../types.js").Rule} Rule
 * @typedef {{title: string, size: number, rule: Partial<Rule>}} Group
 */

/**
 * What a name shares with its like: `demand` of `demand Jan`, `demand[3]` and `demand12`.
 * @param {string} name
 */
const stemOf = (name) => /^.*?\D(?=[\s[(_:\d])/.exec(name)?.[0] ?? name;

/**
 * @param {Row[]} rows
 * @returns {Group[]}
 */
function groupsOf(rows) {
  /** @type {Map<string, Row[]>} */
  const byStem = new Map();
  for (const row of rows) {
    const stem = stemOf(row.name);
    if (!byStem.get(stem)?.push(row)) byStem.set(stem, [row]);
  }
  const groups = [...byStem].map(([stem, own]) => {
    const names = own.map(({ name }) => name);
    const isPattern =
      own.length > 1 &&
      !/[*?]/.test(stem) &&
      rows.filter(({ name }) => name.startsWith(stem)).length === own.length;
    const equalities = own.some(({ sense }) => sense === "=");
    return {
      title: own.length > 1 ? `${stem}…` : names[0],
      size: own.length,
      rule: { rows: isPattern ? [`${stem}*`] : names, ...(equalities && { equalities }) },
    };
  });
  const all = {
    title: "Every limit",
    size: rows.filter(({ sense }) => sense !== "=").length,
    rule: {},
  };
  return groups.length > 1 && all.size ? [all, ...groups] : groups;
}

/**
 * @param {import("../types.js").Model} model
 * @param {import("./marks.js").Marks} marks
 */
export function groupPicker(model, marks) {
  /** @type {Map<HTMLInputElement, Rule>} */
  const boxes = new Map();
  /** @param {Rule} wanted */
  const find = (wanted) =>
    marks.rules.find(({ on, rows }) => on === wanted.on && String(rows) === String(wanted.rows));

  /** @type {(title: string, rule: Rule) => HTMLInputElement} */
  function box(title, rule) {
    const onchange = () => {
      const marked = find(rule);
      return marked ? marks.remove(marked) : marks.add(rule);
    };
    const input = h("input", {
      type: "checkbox",
      "aria-label": title,
      checked: Boolean(find(rule)),
      onchange,
    });
    boxes.set(input, rule);
    return input;
  }

  /** @type {(title: string, on: string) => object} */
  const column = (title, on) => ({
    title,
    cell: (/** @type {Group} */ group) =>
      box(`${title}: ${group.title}`, { on, ...group.rule, keep_structure: true }),
  });
  marks.listen(() => {
    for (const [input, rule] of boxes) input.checked = Boolean(find(rule));
  });
  const columns = [
    {
      title: "Rows",
      cell: (/** @type {Group} */ { title, size }) => [
        title,
        size > 1 && h("span.hint", ` ${count(size, "row")}`),
      ],
    },
    column("The limit or demand", "rhs"),
    column("The use or yield per unit", "coefficients"),
  ];
  const textOf = (/** @type {Group} */ group) => group.title;
  const rows = groupsOf(model.constraints);
  return [
    rows.length > 0 &&
      table({ noun: "groups of rows", columns, rows, textOf, filter: undefined }).node,
    h("label.check", box("Costs or profits", { on: "objective" }), "Costs or profits"),
    Boolean(model.parameters?.length) &&
      h("label.check", box("Parameters", { on: "parameters" }), "Parameters"),
  ];
}
