// Numbers as people type them.

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;

/** Text that cannot be read. The message says what to type. */
export class TypingError extends Error {}

const scaled = (number, factor) => Number((number * factor).toPrecision(15));

export const showNumber = (number, asPercent) => String(asPercent ? scaled(number, 100) : number);

function plainDigits(text) {
  return GROUPED.test(text) ? text.replaceAll(",", "") : text.replace(",", ".");
}

/** The number, or undefined if the text is none. A share from 0 to 1 may also end in "%". */
export function parseNumber(text, { minimum, maximum, "x-percent": asPercent } = {}) {
  const hasSign = text.endsWith("%") && (asPercent || maximum === 1);
  const digits = plainDigits((hasSign ? text.slice(0, -1) : text).trim().replace("−", "-"));
  if (!PLAIN.test(digits) || !Number.isFinite(Number(digits))) return undefined;
  if (!asPercent && !hasSign) return Number(digits);
  const share = scaled(Number(digits), 0.01);
  // The service would answer in shares, which is not what was typed.
  if (share < minimum) throw new TypingError(`Must be at least ${showNumber(minimum, true)}%.`);
  if (share > maximum) throw new TypingError(`Must be at most ${showNumber(maximum, true)}%.`);
  return share;
}

/** Splits at semicolons if there are any, and else at commas outside brackets. */
export const splitList = (text) =>
  text
    .split(text.includes(";") ? ";" : /,(?![^[(]*[\])])/)
    .map((part) => part.trim())
    .filter(Boolean);

/** The same for numbers, in which a comma may also be a decimal point. */
export function splitValues(text) {
  if (/^-?\d+,\d+%?$/.test(text)) {
    const [one, two] = [text.replace(",", "."), text.replace(",", ", ")];
    throw new TypingError(`Type ${one} for one value, or ${two} for two.`);
  }
  const isSpaced = !text.includes(";") && /\d,\d/.test(text) && /,\s/.test(text);
  return splitList(isSpaced ? text.replace(/,\s/g, ";") : text);
}

export function joinList(parts) {
  return parts.some((part) => part.includes(",")) ? `${parts.join("; ")};` : parts.join(", ");
}
