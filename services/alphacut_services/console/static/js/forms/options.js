// A method's options, as one field.

import { isObject, own } from "../objects.js";
import { objectField } from "./schema.js";

const FEW_OPTIONS = 4;

/** The objectives, and the constraints that can give way. Any may, once there are rules. */
export function softRows({ problem, names }, hasRules) {
  const isSoft = (row) => hasRules || row.tolerance > 0 || typeof row.rhs !== "number";
  return [
    ...names.objectives,
    ...(problem.constraints ?? []).filter(isSoft).map((row) => row.name),
  ];
}

/** Gives null for a method with nothing to choose. */
export function optionsField(method, value, names, inForce) {
  const isGiven = (key) => own(value, key) !== undefined;
  const hasChoice = ([key, schema]) => isGiven(key) || names[schema["x-names"]]?.length !== 1;
  const offered = Object.entries(method.options.properties ?? {}).filter(hasChoice);
  if (!offered.length) return null;
  const isAboutObjectives = (schema) => schema["x-names"] === "objectives";
  const leading = offered.find(([key, schema]) => key !== "goals" && !isAboutObjectives(schema));
  const isMain = (key, schema) =>
    (offered.length <= FEW_OPTIONS && !schema.properties) ||
    [leading?.[0], "goals", ...(method.options.required ?? [])].includes(key) ||
    isAboutObjectives(schema) ||
    schema.type === "boolean" ||
    isGiven(key);
  return objectField(
    { properties: Object.fromEntries(offered), required: method.options.required },
    isObject(value) ? value : {},
    { names, inForce },
    { isMain, isTerse: () => false, isAlwaysSent: true, more: "More options" },
  );
}
