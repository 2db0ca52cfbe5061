// Plain JSON objects, whose keys may be any name: "constructor" and "__proto__" too.

export const isObject = (value) =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const own = (object, key) =>
  isObject(object) && Object.hasOwn(object, key) ? object[key] : undefined;

/** The object with those entries that have a value, or undefined if none has. */
export function objectOf(entries) {
  const given = entries.filter(([, value]) => value !== undefined);
  return given.length ? Object.fromEntries(given) : undefined;
}

/** The JSON Merge Patch (RFC 7396) that turns `before` into `after`; undefined if they are equal. */
export function patchBetween(before, after) {
  if (after === undefined) return before === undefined ? undefined : null;
  if (!isObject(before) || !isObject(after)) {
    return JSON.stringify(before) === JSON.stringify(after) ? undefined : after;
  }
  const keys = new Set([...Object.keys(before), ...Object.keys(after)]);
  return objectOf([...keys].map((key) => [key, patchBetween(own(before, key), own(after, key))]));
}

/** The steps of a JSON Pointer. */
export const pathOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
