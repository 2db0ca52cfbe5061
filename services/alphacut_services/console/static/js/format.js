// Numbers and times as people read them.

const sixDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const wholeNumbers = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const moments = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function figure(number) {
  const size = Math.abs(number);
  if (size === 0) return "0";
  if (size < 1e-5 || size >= 1e15) return Number(number.toPrecision(4)).toExponential();
  return (size >= 1e5 ? wholeNumbers : sixDigits).format(number);
}

export const signed = (number) => (number > 0 ? "+" : "") + figure(number);

/** A degree from 0 to 1. */
export const degree = (number) => String(Number(number.toFixed(3)));

/** A degree that stands in a column with others. */
export const score = (number) => number.toFixed(3);

export const percent = (share) => `${figure(share * 100)}%`;

/** A share of random draws. "Nearly always" is never rounded to "always". */
export function rate(share) {
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share < 1 && share > 0.999) return ">99.9%";
  return `${Number((share * 100).toFixed(1))}%`;
}

export const count = (number, noun, plural = `${noun}s`) =>
  `${wholeNumbers.format(number)} ${number === 1 ? noun : plural}`;

export const moment = (stamp) => moments.format(new Date(stamp));

export const shortened = (text, most) =>
  [...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text;

/** "big_m" becomes "Big m". */
export const sentenceCase = (name) =>
  name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
