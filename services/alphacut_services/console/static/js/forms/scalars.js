// Fields for one value, and for a list of values typed in a line.

import { fill, h, newId } from "../dom.js";
import { labelled } from "./frame.js";
import { joinList, parseNumber, showNumber, splitValues, TypingError } from "./numbers.js";

const MOST_SUGGESTIONS = 30;

/** The plain schemas that a value may follow. Each keeps what was said of all of them. */
export function shapesOf(schema) {
  const { anyOf, oneOf, ...shared } = schema;
  const types = [schema.type].flat().map((type) => ({ type }));
  return (anyOf ?? oneOf ?? types)
    .filter(({ type }) => type !== "null")
    .map((shape) => ({ ...shared, ...shape }));
}

export const isScalar = (schema) =>
  shapesOf(schema).every(({ type }) => type !== "object" && type !== "array");

/** `parse(text)` may throw a TypingError. Text that was not touched gives back `value` as it was. */
export function textField(about, { value, text, parse, placeholder, unit, suggestions }) {
  const input = h("input", { type: "text", value: text, placeholder, autocomplete: "off" });
  const offered = suggestions?.length > 0 && suggest(input, suggestions);
  const shown = h("div.entry", input, h("span.unit", unit), offered);

  function read(path, faults) {
    if (input.value === (text ?? "")) return value;
    try {
      return input.value.trim() ? parse(input.value.trim()) : undefined;
    } catch (error) {
      if (!(error instanceof TypingError)) throw error;
      faults.push({ path, detail: error.message });
      return null;
    }
  }

  return { ...labelled(about, input, shown), read, input };
}

function suggest(input, names) {
  const list = h("datalist", { id: newId() });
  const offer = () => {
    const typed = input.value.toLowerCase();
    const found = names.filter((name) => name.toLowerCase().includes(typed));
    fill(
      list,
      found.slice(0, MOST_SUGGESTIONS).map((value) => h("option", { value })),
    );
  };
  input.setAttribute("list", list.id);
  input.addEventListener("focus", offer);
  input.addEventListener("input", offer);
  return list;
}

export function parseScalar(text, schema) {
  const shapes = shapesOf(schema);
  const numeric = shapes.find(({ type }) => type !== "string");
  const number = numeric && parseNumber(text, numeric);
  if (number !== undefined) return number;
  if (shapes.some(({ type }) => type === "string" || type === undefined)) return text;
  throw new TypingError(`“${text}” is not a number.`);
}

export const showScalar = (value, schema) =>
  typeof value === "number" ? showNumber(value, schema["x-percent"]) : value;

/** What an empty field stands for need not be shown to the last digit. */
const rounded = (value) =>
  typeof value === "number" && Math.abs(value) < 1e6 ? Number(value.toPrecision(6)) : value;

export function scalarField(schema, value, { names, inForce }) {
  const suggestions = shapesOf(schema).flatMap(
    (shape) => names[shape["x-names"]] ?? shape.examples ?? [],
  );
  return textField(schema, {
    value,
    text: showScalar(value, schema),
    parse: (text) => parseScalar(text, schema),
    placeholder: showScalar(rounded(inForce ?? schema.default), schema),
    unit: schema["x-percent"] && "%",
    suggestions: suggestions.map(String),
  });
}

export function lineField(schema, values, item) {
  const show = (list) => list && joinList(list.map((value) => showScalar(value, item)));
  const field = textField(schema, {
    value: values,
    text: show(values),
    parse: (text) => splitValues(text).map((part) => parseScalar(part, item)),
    placeholder: show(schema.default) ?? "Values, with commas between",
    unit: item["x-percent"] && "%",
  });
  const blame = ([at], detail) =>
    field.blame([], at === undefined ? detail : `Entry ${Number(at) + 1}: ${detail}`);
  return { ...field, blame };
}

/** A value that was not given stays out of the request for as long as it equals the default. */
const unlessDefault = (chosen, schema, given) =>
  given === undefined && chosen === schema.default ? undefined : chosen;

export function flagField(schema, value) {
  const described = { default: false, ...schema };
  const input = h("input", { type: "checkbox", checked: value ?? described.default });
  const read = () => unlessDefault(input.checked, described, value);
  return { ...labelled(schema, input), read, input };
}

/** `choices` are `[value, text]`. */
export function choiceField(schema, value, choices, { required } = {}) {
  const needsBlank = schema.default === undefined && !(required && value !== undefined);
  const all = needsBlank ? [[undefined, required ? "Choose…" : "Not set"], ...choices] : choices;
  const chosen = value ?? schema.default;
  const input = h(
    "select",
    all.map(([one, text]) => h("option", { selected: one === chosen }, text)),
  );
  const read = () => unlessDefault(all[input.selectedIndex][0], schema, value);
  return { ...labelled(schema, input), read, input };
}
