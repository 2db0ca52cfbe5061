// A table with search, paging and sorting.

import { h } from "../dom.js";
import { paged } from "./paged.js";

const PAGE_SIZE = 12;

/**
 * A column is `{title, cell(row), numeric, sortBy(row)}`; the first one heads each row.
 * `filter`, `{title, keeps(row)}`, offers to hide rows of a long table.
 */
export function table({ noun, columns, rows, textOf, filter, size = PAGE_SIZE }) {
  const items = [...rows];
  let sorted = null;
  const filterBox = h("input", { type: "checkbox", onchange: arrange });

  function arrange() {
    const arranged = filterBox.checked ? rows.filter(filter.keeps) : [...rows];
    if (sorted) {
      const key = (row) => sorted.column.sortBy(row) ?? 0;
      arranged.sort((one, other) => sorted.sign * (key(one) - key(other)));
    }
    items.length = 0;
    for (const row of arranged) items.push(row);
    list.update(0);
  }

  function sortOn(column) {
    sorted = { column, sign: sorted?.column === column ? -sorted.sign : -1 };
    arrange();
    list.node.querySelector("[aria-sort] button")?.focus();
  }

  function heading(column) {
    const order = sorted?.column === column && (sorted.sign > 0 ? "ascending" : "descending");
    const content =
      column.sortBy && rows.length > size
        ? h("button.sort", { type: "button", onclick: () => sortOn(column) }, column.title)
        : column.title;
    return h(column.numeric ? "th.number" : "th", { scope: "col", "aria-sort": order }, content);
  }

  function line(row) {
    const cells = columns.map((column, at) =>
      at === 0
        ? h("th", { scope: "row" }, column.cell(row))
        : h(column.numeric ? "td.number" : "td", column.cell(row)),
    );
    return h("tr", cells);
  }

  const draw = (shown) =>
    h(
      "div.scroller",
      h(
        "table",
        { "aria-label": noun },
        h("thead", h("tr", columns.map(heading))),
        h("tbody", shown.map(line)),
      ),
    );
  const tools = filter && h("label.check", filterBox, filter.title);
  const list = paged({ items, size, noun, draw, textOf, tools });
  return list;
}
