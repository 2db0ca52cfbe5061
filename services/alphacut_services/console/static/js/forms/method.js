// The choice of a method, each with the question that it answers.

import { h } from "../dom.js";
import { methodTitle } from "../words.js";
import { grouped } from "./frame.js";

/** One that does not suit the problem can still be chosen: the service then says why not. */
export function methodField(questions, methods, suited, chosen, onChoose) {
  const option = ({ name, description, first_choice: isFirst }) =>
    h(
      suited.includes(name) ? "label.method" : "label.method.unsuited",
      h("input", {
        type: "radio",
        name: "method",
        value: name,
        checked: name === chosen,
        onchange: () => onChoose(name),
      }),
      h(
        "span.method-title",
        h("strong", methodTitle(name)),
        " ",
        h("code", name),
        isFirst && [" ", h("span.badge.info", "First choice")],
      ),
      h("span.hint", description, !suited.includes(name) && h("em", " Does not suit this model.")),
    );
  const under = ({ text, methods: names }) => [
    h("h3", text),
    h(
      "div.methods",
      names.map((name) => option(methods.find((one) => one.name === name))),
    ),
  ];
  const group = grouped({}, h("div.stack", questions.map(under)));
  group.node.ariaLabel = "Method";
  return { ...group, read: () => group.node.querySelector(":checked").value };
}
