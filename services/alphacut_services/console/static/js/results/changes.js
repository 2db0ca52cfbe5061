// Options, and changes to them, in words.

import { sentenceCase } from "../format.js";
import { isObject, own } from "../objects.js";
import { fieldText } from "../words.js";

/** Each leaf of a merge patch, as `{title, path, text(options)}`. */
export function leavesOf(patch, method) {
  const walk = (value, path) =>
    isObject(value)
      ? Object.entries(value).flatMap(([key, inner]) => walk(inner, [...path, key]))
      : [path];
  return walk(patch ?? {}, []).map((path) => {
    const [option, ...rest] = path;
    const title = own(method.options.properties, option)?.title ?? sentenceCase(option);
    const of = (options) => path.reduce(own, options);
    return {
      title: [title, ...rest].join(" › "),
      of,
      text: (options) => (of(options) == null ? "Default" : fieldText(option, of(options))),
    };
  });
}
