// The frame that pages share.

import { h, newId } from "../dom.js";

/** `trail` is a list of `[text, address]` that leads to this page. */
export function pageHead({ trail = [], title, about, actions }) {
  const links = trail.map(([text, href]) => h("a", { href }, text));
  return h(
    "header.page-head",
    h(
      "div",
      links.length > 0 && h("nav.trail", { "aria-label": "Way back" }, links),
      h("h1", title),
      about && h("p.about", about),
    ),
    actions && h("div.actions", actions),
  );
}

export function card(title, about, ...content) {
  const id = newId();
  return h(
    "section.card",
    { "aria-labelledby": id },
    h("h2", { id }, title),
    about && h("p.about", about),
    content,
  );
}

/** A disclosure whose content is built when it is first opened. */
export function disclosure(title, build) {
  const node = h("details", h("summary", title));
  node.addEventListener("toggle", () => node.append(h("div.stack", build())), { once: true });
  return node;
}

/** `tiles` are `{title, text, note}`. */
export const figures = (tiles) =>
  h(
    "dl.figures",
    tiles.map(({ title, text, note }) =>
      h("div", h("dt", title), h("dd", text), note && h("dd.note", note)),
    ),
  );

/** `pairs` are `[title, text]`. */
export const facts = (pairs) =>
  h(
    "dl.facts",
    pairs.map(([title, text]) => h("div", h("dt", title), h("dd", text))),
  );

/** A labelled select outside any form. `choices` are `[value, text]`. */
export function picker(title, choices, chosen, onPick, attributes = {}) {
  const id = newId();
  const options = choices.map(([value, text]) =>
    h("option", { value, selected: value === chosen }, text),
  );
  const onchange = (event) => onPick(choices[event.target.selectedIndex][0]);
  return h(
    "div.picker",
    h("label", { for: id }, title),
    h("select", { id, onchange, ...attributes }, options),
  );
}
