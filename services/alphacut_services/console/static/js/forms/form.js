// Sends a form, and puts each fault beside the field that it names.

import { announce, fill, focusOn, h } from "../dom.js";
import { count } from "../format.js";
import { own, pathOf } from "../objects.js";
import { whileBusy } from "../ui/actions.js";
import { notice } from "../ui/states.js";
import { clearFaults } from "./frame.js";

/**
 * `fields()` maps the members of the request's body to their fields, and `send(body)` sends it.
 * `layout(button, faults)` gives the form's content.
 */
export function form({ title, fields, verb, send, layout }) {
  const button = h("button.button.primary", { type: "submit" }, verb);
  const summary = h("div");

  async function submit() {
    clearFaults(node);
    fill(summary);
    const faults = [];
    const entries = Object.entries(fields()).map(([key, field]) => [
      key,
      field.read([key], faults),
    ]);
    if (faults.length) return show(faults);
    try {
      await send(Object.fromEntries(entries));
    } catch (error) {
      const named = (error.faults ?? []).map(({ pointer, detail }) => ({
        path: pathOf(pointer),
        detail,
      }));
      show(named.length ? named : [{ path: [], detail: error.message }]);
    }
  }

  function show(faults) {
    const elsewhere = [];
    let first;
    // Backwards, so that a paged list ends on the page of its first fault.
    for (const { path, detail } of [...faults].reverse()) {
      const control = own(fields(), path[0])?.blame(path.slice(1), detail);
      if (!control) elsewhere.unshift(h("p", detail));
      for (let at = control; at; at = at.parentElement)
        if (at.tagName === "DETAILS") at.open = true;
      first = control ?? first;
    }
    if (elsewhere.length) fill(summary, notice("bad", elsewhere));
    if (!first) return summary.scrollIntoView({ block: "nearest" });
    announce(`${count(faults.length, "thing")} to mend.`);
    focusOn(first, { preventScroll: true });
    first.scrollIntoView({ block: "center" });
  }

  const onsubmit = (event) => {
    event.preventDefault();
    whileBusy(button, submit);
  };
  const node = h("form.stack", { "aria-label": title, novalidate: true, onsubmit });
  return fill(node, layout(button, summary));
}
