// @ts-check
// Addresses in a workbook.

/** @typedef {{top: number, left: number, bottom: number, right: number}} Block */

/**
 * @param {number} column
 * @returns {string}
 */
export const letters = (column) =>
  column
    ? letters(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26))
    : "";

/** @param {string} text */
const columnOf = (text) =>
  [...text].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);

/**
 * @param {string} sheet
 * @param {Block} block
 */
export function rangeText(sheet, { top, left, bottom, right }) {
  const name = /^[A-Za-z_]\w*$/.test(sheet) ? sheet : `'${sheet.replaceAll("'", "''")}'`;
  const last = top === bottom && left === right ? "" : `:${letters(right)}${bottom}`;
  return `${name}!${letters(left)}${top}${last}`;
}

/**
 * Null for a defined name.
 * @param {string} text
 * @param {string} usualSheet
 * @returns {(Block & {sheet: string}) | null}
 */
export function parseRange(text, usualSheet) {
  const at = text.lastIndexOf("!");
  const sheet = at < 0 ? usualSheet : text.slice(0, at).replace(/^'|'$/g, "").replaceAll("''", "'");
  const cells = text
    .slice(at + 1)
    .replaceAll("$", "")
    .toUpperCase();
  const [, left, top, right = left, bottom = top] =
    /^([A-Z]+)(\d+)(?::([A-Z]+)(\d+))?$/.exec(cells) ?? [];
  if (!left) return null;
  return {
    sheet,
    top: Number(top),
    left: columnOf(left),
    bottom: Number(bottom),
    right: columnOf(right),
  };
}

/**
 * @param {Block} block
 * @param {number} row
 * @param {number} column
 */
export const holds = ({ top, left, bottom, right }, row, column) =>
  top <= row && row <= bottom && left <= column && column <= right;
