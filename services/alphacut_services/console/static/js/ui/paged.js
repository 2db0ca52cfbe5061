// Shows a long list a page at a time, so that no list puts more than a page in the document.

import { fill, h } from "../dom.js";
import { figure } from "../format.js";

/**
 * `draw(items)` gives the nodes for one page. With `textOf(item)`, a long list can be searched.
 * `items` may change later; `update` or `reveal` then draws it again.
 */
export function paged({ items, size, noun, draw, textOf, tools }) {
  let start = 0;
  const body = h("div");
  const position = h("span", { role: "status" });
  const turner = (text, step) =>
    h(
      "button.button.small",
      { type: "button", "aria-label": `${text} ${noun}`, onclick: (event) => turn(event, step) },
      text,
    );
  const [back, forward] = [turner("Previous", -size), turner("Next", size)];
  const pager = h("div.pager", position, back, forward);
  const search = h("input.search", {
    type: "search",
    placeholder: `Search ${noun}`,
    "aria-label": `Search ${noun}`,
    oninput: () => update(0),
    // Enter would send the form that the list is in.
    onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
  });
  const isSearchable = textOf && items.length > size;

  function turn(event, step) {
    if (event.currentTarget.ariaDisabled !== "true") update(start + step);
  }

  function update(from = start) {
    const sought = search.value.trim().toLowerCase();
    const found = sought
      ? items.filter((item) => textOf(item).toLowerCase().includes(sought))
      : items;
    const lastStart = Math.max(0, Math.ceil(found.length / size) - 1) * size;
    start = Math.min(from, lastStart);
    const shown = found.slice(start, start + size);
    fill(body, sought && !found.length ? h("p.empty", "Nothing matches.") : draw(shown));
    pager.hidden = items.length <= size;
    position.textContent = found.length
      ? `${figure(start + 1)}–${figure(start + shown.length)} of ${figure(found.length)}`
      : "None found";
    back.ariaDisabled = start === 0;
    forward.ariaDisabled = start === lastStart;
  }

  function reveal(item) {
    search.value = "";
    update(Math.floor(Math.max(0, items.indexOf(item)) / size) * size);
  }

  update();
  const bar = isSearchable && h("div.toolbar", search, tools);
  return { node: h("div.paged", bar, body, pager), update, reveal };
}
