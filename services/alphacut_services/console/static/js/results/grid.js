// @ts-check
// Values whose names have two indices, such as product by month, as a grid.

import { h } from "../dom.js";
import { figure } from "../format.js";

const MOST_CELLS = 3000;
const MOST_COLUMNS = 60;
const MOST_GRIDS = 12;

/**
 * `ship[Hull, Leeds]` and `ship_Hull_Leeds` give a title, a row and a column. `Make[Jan]` has no title.
 * @param {string} name
 */
function placeOf(name) {
  const bracketed = /^(.+?)[[(](.+)[\])]$/.exec(name);
  const parts = bracketed
    ? [bracketed[1], ...bracketed[2].split(/,\s*/)]
    : name.split(/:\s*|_|\s+(?=\S+$)/);
  if (!bracketed && parts.length === 2 && !name.includes(":"))
    parts.splice(0, 1, ...parts[0].split(/\s+(?=\S+$)/));
  const [row, column] = parts.slice(-2);
  return parts.length < 2 ? null : { title: parts.slice(0, -2).join(" "), row, column };
}

/**
 * The grids, and whether they hold every value.
 * @param {Record<string, number>} values
 */
export function valueGrids(values) {
  const names = Object.keys(values);
  /** @type {Map<string, Map<string, Map<string, number>>>} */
  const grids = new Map();
  for (const name of names.length <= MOST_CELLS ? names : []) {
    const place = placeOf(name);
    if (!place) continue;
    const rows = grids.get(place.title) ?? new Map();
    grids.set(
      place.title,
      rows.set(place.row, (rows.get(place.row) ?? new Map()).set(place.column, values[name])),
    );
  }
  let covered = 0;
  const nodes = [...grids].slice(0, MOST_GRIDS).flatMap(([title, rows]) => {
    const columns = [...new Set([...rows.values()].flatMap((row) => [...row.keys()]))];
    const filled = [...rows.values()].reduce((sum, row) => sum + row.size, 0);
    const isGrid =
      rows.size > 1 && columns.length > 1 && 3 * filled > 2 * rows.size * columns.length;
    if (!isGrid || columns.length > MOST_COLUMNS) return [];
    covered += filled;
    /** @param {number | undefined} value */
    const cell = (value) =>
      h(value ? "td.number" : "td.number.hint", value === undefined ? "" : figure(value));
    const head = columns.map((column) => h("th.number", { scope: "col" }, column));
    const lines = [...rows].map(([name, row]) =>
      h(
        "tr",
        h("th", { scope: "row" }, name),
        columns.map((one) => cell(row.get(one))),
      ),
    );
    const table = h(
      "table",
      { "aria-label": title || "Values" },
      h("thead", h("tr", h("th", { scope: "col" }, title || h("span.unseen", "Name")), head)),
      h("tbody", lines),
    );
    return [h("div.scroller", { tabindex: 0 }, table)];
  });
  return { nodes, isWhole: covered === names.length };
}
