// The choice of a method, each with the question that it answers.

import { h } from "../dom.js";
import { methodTitle } from "../words.js";
import { grouped } from "./frame.js";

/** One that does not suit the problem can still be chosen: the service then says why not. */
export function methodField(methods, suited, chosen, onChoose) {
  const option = ({ name, description }) =>
    h(
      suited.includes(name) ? "label.method" : "label.method.unsuited",
      h("input", {
        type: "radio",
        name: "method",
        value: name,
        checked: name === chosen,
        onchange: () => onChoose(name),
      }),
      h("span.method-title", h("strong", methodTitle(name)), " ", h("code", name)),
      h("span.hint", description, !suited.includes(name) && h("em", " Does not suit this model.")),
    );
  const group = grouped({}, h("div.methods", methods.map(option)));
  group.node.ariaLabel = "Method";
  return { ...group, read: () => group.node.querySelector(":checked").value };
}
