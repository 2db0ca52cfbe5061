// Draws a field from a JSON Schema.
//
// The context holds `names`, the problem's names of each kind, and `inForce`, the value that the
// last round used where none was given.

import { fill, h } from "../dom.js";
import { sentenceCase } from "../format.js";
import { isObject, objectOf, own } from "../objects.js";

import { listField, mapField } from "./collections.js";
import { grouped } from "./frame.js";
import {
  choiceField,
  flagField,
  isScalar,
  lineField,
  parseScalar,
  scalarField,
  shapesOf,
  showScalar,
} from "./scalars.js";

const MOST_CHOICES = 50;

export function schemaField(schema, value, context) {
  value ??= undefined;
  const shapes = shapesOf(schema);
  if (isScalar(schema)) return oneValue(shapes.length === 1 ? shapes[0] : schema, value, context);
  if (shapes.length > 1) {
    const fits = (shape) => kindOf(shape.type) === kindOf(typeOf(value));
    const variants = shapes.map((shape) => [
      invitation(shape),
      (given) => schemaField(withOwnDefault(shape), given, context),
    ]);
    return switchField(variants, value === undefined ? 0 : shapes.findIndex(fits), value);
  }
  const [shape] = shapes;
  if (shape.type === "array") return arrayField(shape, value, context);
  return shape.properties ? objectField(shape, value, context) : keyedField(shape, value, context);
}

const typeOf = (value) => (Array.isArray(value) ? "array" : typeof value);

const kindOf = (type) => (type === "array" || type === "object" ? type : "scalar");

const withOwnDefault = (shape) =>
  kindOf(shape.type) === kindOf(typeOf(shape.default)) ? shape : { ...shape, default: undefined };

function invitation(shape) {
  if (shape["x-keys"]) return `Set it for each of the ${shape["x-keys"]}`;
  return isScalar(shape) ? "Use the short form" : "Set it in detail";
}

/** What a list or a map says of its numbers holds for its items. */
const itemOf = (outer, inner) => ({ "x-percent": outer["x-percent"], ...inner });

function oneValue(schema, value, context) {
  if (schema.type === "boolean") return flagField(schema, value);
  if (schema.enum) {
    const choices = schema.enum.filter((one) => one !== null);
    const worded = choices.map((one) => [one, sentenceCase(String(one))]);
    return choiceField(schema, value, worded, context);
  }
  const names = context.names[schema["x-names"]];
  if (!names || names.length > MOST_CHOICES) return scalarField(schema, value, context);
  return choiceField(
    schema,
    value,
    names.map((name) => [name, name]),
    context,
  );
}

/** One of several ways to give a value. `variants` are `[invitation, build(value)]`. */
function switchField(variants, first, value) {
  const start = Math.max(0, first);
  const built = [];
  const node = h("div.switch");
  let current;

  function show(at) {
    current = built[at] ??= variants[at][1](at === start ? value : undefined);
    const next = (at + 1) % variants.length;
    const onclick = () => {
      show(next);
      node.querySelector("input, select, button").focus();
    };
    fill(node, current.node, h("button.link", { type: "button", onclick }, variants[next][0]));
  }

  show(start);
  return {
    node,
    read: (path, faults) => current.read(path, faults),
    blame: (path, detail) => current.blame(path, detail),
  };
}

function arrayField(schema, value, context) {
  const item = itemOf(schema, schema.items);
  const inner = { names: context.names };
  const title = item.properties ? undefined : item.type === "array" ? "Values" : "Value";
  const usual = schema.default?.flatMap((one) => (isObject(one) ? Object.values(one) : one));
  const about = {
    ...schema,
    description: [
      schema.description,
      usual && `Left empty, it is: ${usual.map((one) => showScalar(one, schema)).join(", ")}.`,
    ]
      .filter(Boolean)
      .join(" "),
  };
  const asList = (given) =>
    listField(about, given, (one) => schemaField({ title, ...item }, one, inner), {});
  if (isScalar(item)) return lineField(schema, value, item);
  const [simple, other] = [isScalar, (shape) => !isScalar(shape)].map((is) =>
    shapesOf(item).find(is),
  );
  if (!simple) return asList(value);
  const variants = [
    [invitation(simple), (given) => lineField(schema, given, simple)],
    [invitation(other), asList],
  ];
  return switchField(variants, value?.some((one) => typeof one === "object") ? 1 : 0, value);
}

function keyedField(schema, value, context) {
  const item = itemOf(schema, isObject(schema.additionalProperties) && schema.additionalProperties);
  const names = context.names[schema["x-keys"]];
  if (!names) return pairsField(schema, value, item, context);
  const build = (name, given) =>
    schemaField({ ...item, title: name, description: undefined }, given, {
      names: context.names,
      inForce: own(context.inForce, name),
    });
  const parse = isScalar(item) && ((text) => parseScalar(text, item));
  return mapField(schema, value, names, build, parse);
}

/** A map whose keys are the user's own words. */
function pairsField(schema, value, item, { names }) {
  const pair = {
    type: "object",
    properties: { name: { type: "string" }, value: item },
    required: ["name", "value"],
  };
  const pairs = Object.entries(value ?? {}).map(([name, given]) => ({ name, value: given }));
  const list = listField(schema, pairs, (one) => objectField(pair, one, { names }), {});
  let keys = [];

  function read(path, faults) {
    const found = [];
    const typed = list.read([], found) ?? [];
    keys = typed.map(({ name }) => name);
    keys.forEach((key, at) => {
      if (key && keys.indexOf(key) < at)
        found.push({ path: [at, "name"], detail: "This name is taken." });
    });
    faults.push(...found.map((fault) => ({ ...fault, path: [...path, ...fault.path] })));
    return objectOf(typed.map((one) => [one.name, one.value]));
  }

  // The form's own faults come by position, and the service's by key.
  const blame = ([key, ...rest], detail) =>
    list.blame(
      typeof key === "number" ? [key, ...rest] : [keys.indexOf(key), "value", ...rest],
      detail,
    );
  return { node: list.node, read, blame };
}

/** Inside an object, what is needed, given or listed first is on show, without its description. */
function nestedPlacing(schema, value) {
  const leading = Object.keys(schema.properties).slice(0, 2);
  const isMain = (key, inner) =>
    own(value, key) !== undefined ||
    schema.required?.includes(key) ||
    (leading.includes(key) && isScalar(inner));
  return { isMain, isTerse: isScalar };
}

/** `placing.isMain(key, schema)` chooses the fields on show; the others are folded away. */
export function objectField(schema, value, context, placing = nestedPlacing(schema, value)) {
  const parts = Object.entries(schema.properties).map(([key, inner]) => {
    const isMain = placing.isMain(key, inner);
    const required = schema.required?.includes(key);
    const inForce = own(context.inForce, key);
    const described = { title: sentenceCase(key), ...inner };
    if (isMain && placing.isTerse(inner)) delete described.description;
    const field = schemaField(described, own(value, key), {
      names: context.names,
      inForce,
      required,
    });
    return {
      key,
      field,
      isMain,
      required,
      inForce,
      title: described.title,
      scalar: isScalar(inner),
    };
  });

  function read(path, faults) {
    const found = parts.map(({ key, field }) => field.read([...path, key], faults));
    if (!placing.isAlwaysSent && found.every((one) => one === undefined)) return undefined;
    // One end of a goal may be typed alone: the other stays as its field shows it.
    const isPartly = parts.some(({ scalar }, at) => scalar && found[at] !== undefined);
    const entries = parts.map(({ key, required, inForce, scalar }, at) => {
      const one = found[at] === undefined && isPartly && scalar ? inForce : found[at];
      if (required && one === undefined)
        faults.push({ path: [...path, key], detail: "Fill this in." });
      return [key, one];
    });
    return objectOf(entries) ?? {};
  }

  const blame = ([key, ...rest], detail) =>
    (parts.find((part) => part.key === key)?.field ?? group).blame(rest, detail);

  const nodes = (chosen) => chosen.map(({ field }) => field.node);
  const folded = parts.filter(({ isMain }) => !isMain);
  // A choice is hard to make without its description, so that is kept within reach.
  const explained = Object.entries(schema.properties)
    .filter(
      ([key, inner]) =>
        inner.enum && inner.description && placing.isTerse(inner) && placing.isMain(key, inner),
    )
    .map(([key, inner]) =>
      h("p.hint", `${inner.title ?? sentenceCase(key)}: ${inner.description}`),
    );
  const summary = placing.more ?? (folded.length === 1 ? folded[0].title : "More");
  const group = grouped(
    schema,
    h(
      placing.isAlwaysSent ? "div.stack" : "div.members",
      nodes(parts.filter(({ isMain }) => isMain)),
    ),
    folded.length > 0 &&
      h("details", h("summary", summary), h("div.stack", explained, nodes(folded))),
  );
  return { node: group.node, read, blame };
}
