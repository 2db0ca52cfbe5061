// @ts-check
// A workbook as its owner knows it, on which the uncertain cells are marked.

import { fill, h } from "../dom.js";
import { figure } from "../format.js";
import { picker } from "../ui/layout.js";
import { holds, letters, parseRange, rangeText } from "./cells.js";

/**
 * @typedef {[row: number, column: number, value: string | number | boolean | null, role: string]} Cell
 * @typedef {{name: string, cells: Cell[], whole: boolean}} Sheet
 * @typedef {import("./marks.js").Marks} Marks
 */

const MOST_ROWS = 250;
const MOST_COLUMNS = 60;

/** @param {Cell[2]} value */
const shown = (value) => (typeof value === "number" ? figure(value) : String(value ?? ""));

/**
 * @param {Sheet[]} sheets The model's own comes first.
 * @param {Marks} marks
 */
export function sheetPicker(sheets, marks) {
  const box = h("div.stack");
  /** @type {() => void} */
  let paint = () => {};

  /** @param {Sheet} sheet */
  function show(sheet) {
    const grid = sheetGrid(sheet, sheets[0].name, marks);
    paint = grid.paint;
    fill(box, grid.nodes);
    paint();
  }

  show(sheets[0]);
  marks.listen(() => paint());
  const choices = sheets.map((sheet) => [sheet, sheet.name]);
  return [
    h(
      "p.legend",
      h("span.input", "Data"),
      h("span.marked", "Uncertain"),
      h("span.decision", "Decided by the plan"),
      h("span.objective", "Objective"),
    ),
    sheets.length > 1 && picker("Sheet", choices, sheets[0], show),
    box,
  ];
}

/**
 * @param {Sheet} sheet
 * @param {string} home
 * @param {Marks} marks
 */
function sheetGrid(sheet, home, marks) {
  const cells = new Map(sheet.cells.map((cell) => [`${cell[0]},${cell[1]}`, cell]));
  /** @type {(row: number, column: number) => boolean} */
  const isInput = (row, column) => cells.get(`${row},${column}`)?.[3] === "input";
  /** @param {0 | 1} axis */
  const lines = (axis) => [...new Set(sheet.cells.map((cell) => cell[axis]))].sort((a, b) => a - b);
  const [rows, columns] = [lines(0).slice(0, MOST_ROWS), lines(1).slice(0, MOST_COLUMNS)];
  /** @type {Map<HTMLElement, Cell>} */
  const buttons = new Map();
  /** @type {Cell | undefined} */
  let pressed;
  /** @type {Cell | undefined} */
  let anchor;

  /** @type {(row: number, column: number) => import("../types.js").Rule | undefined} */
  const ruleAt = (row, column) =>
    marks.rules.findLast((rule) =>
      [rule.cells ?? []].flat().some((text) => {
        const range = parseRange(text, home);
        return range?.sheet === sheet.name && holds(range, row, column);
      }),
    );

  /** @type {(from: Cell | number[], to: Cell | number[]) => void} */
  function mark([rowA, columnA], [rowB, columnB]) {
    const [top, bottom] = [Math.min(rowA, rowB), Math.max(rowA, rowB)];
    const [left, right] = [Math.min(columnA, columnB), Math.max(columnA, columnB)];
    const block = { top, left, bottom, right };
    const within = sheet.cells.filter(([row, column]) => holds(block, row, column));
    const inputs = within.filter((cell) => cell[3] === "input");
    const ranges =
      inputs.length === within.length
        ? [block]
        : inputs.map(([row, column]) => ({ top: row, bottom: row, left: column, right: column }));
    marks.add({ on: "cells", cells: ranges.map((range) => rangeText(sheet.name, range)) });
  }

  /** @type {(cell: Cell, event: MouseEvent) => void} */
  function onInput(cell, event) {
    const start = event.shiftKey && anchor ? anchor : cell;
    const rule = ruleAt(start[0], start[1]);
    if (rule) marks.remove(rule);
    if (!rule || start !== cell) mark(start, cell);
    anchor = start;
  }

  /**
   * The first and last of the data that a label heads, to its right or below it.
   * @param {Cell} label
   */
  function runOf([row, column]) {
    for (const [down, across] of [
      [0, 1],
      [1, 0],
    ]) {
      let length = 0;
      while (isInput(row + down * (length + 1), column + across * (length + 1))) length++;
      if (length) return [1, length].map((step) => [row + down * step, column + across * step]);
    }
    return null;
  }

  /** @param {Cell} cell */
  function content(cell) {
    const [row, column, value, role] = cell;
    const run = typeof value === "string" && runOf(cell);
    if (run) {
      const onclick = () => {
        const rule = ruleAt(run[0][0], run[0][1]);
        return rule ? marks.remove(rule) : mark(run[0], run[1]);
      };
      return h(
        "button",
        { type: "button", title: "Mark the data that this heads", onclick },
        value,
      );
    }
    if (role !== "input") return h("span", shown(value));
    const button = h(
      "button",
      {
        type: "button",
        "aria-label": `${letters(column)}${row}: ${shown(value)}`,
        onclick: (/** @type {MouseEvent} */ event) => onInput(cell, event),
        onmousedown: () => (pressed = cell),
        onmouseup: () => pressed && pressed !== cell && mark(pressed, cell),
      },
      shown(value),
    );
    buttons.set(button, cell);
    return button;
  }

  /** @param {number} row */
  function line(row) {
    const own = columns.map((column) => cells.get(`${row},${column}`));
    const last = own.findLastIndex(Boolean);
    const entries = own.map((cell, at) => {
      if (!cell) return h("td");
      const kind = typeof cell[2] !== "string" ? "number" : at === last ? "text.spills" : "text";
      return h(`td.${cell[3]}.${kind}`, content(cell));
    });
    return h("tr", h("th", { scope: "row" }, String(row)), entries);
  }

  const head = columns.map((column) => h("th", { scope: "col" }, letters(column)));
  const table = h(
    "table.workbook",
    { "aria-label": `Sheet ${sheet.name}`, onmouseleave: () => (pressed = undefined) },
    h("thead", h("tr", h("td"), head)),
    h("tbody", rows.map(line)),
  );
  const isCut = !sheet.whole || lines(0).length > MOST_ROWS || lines(1).length > MOST_COLUMNS;
  return {
    nodes: [
      h("div.scroller.tall", table),
      isCut && h("p.hint", "Only the top of this sheet is shown. Type other cells below."),
    ],
    paint() {
      for (const [button, [row, column]] of buttons) {
        button.ariaPressed = String(Boolean(ruleAt(row, column)));
      }
    },
  };
}
