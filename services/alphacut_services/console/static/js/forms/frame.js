// The label, hint and fault around a control.
//
// A field is `{node, read, blame}`. `read(path, faults)` gives its value, or undefined when it is
// left empty, and adds `{path, detail}` to `faults` for what cannot be read. `blame(path, detail)`
// shows a fault at the part that `path` leads to, and gives the element to move the focus to.

import { h, newId } from "../dom.js";

function slots(control, description) {
  const hint = description && h("p.hint", { id: newId() }, description);
  const fault = h("p.fault", { id: newId() });
  control.setAttribute("aria-describedby", [fault.id, hint?.id].filter(Boolean).join(" "));
  const blame = (_path, detail) => {
    fault.textContent = `${detail} ${fault.textContent}`.trim();
    control.ariaInvalid = "true";
    return control;
  };
  return { hint, fault, blame };
}

/** `shown` is what stands in the control's place, when there is more to it than the control. */
export function labelled({ title, description }, control, shown = control) {
  control.id = newId();
  const { hint, fault, blame } = slots(control, description);
  const label = h("label", { for: control.id }, title);
  const node =
    control.type === "checkbox"
      ? h("div.field.flag", control, label, hint, fault)
      : h("div.field", label, hint, shown, fault);
  return { node, blame };
}

export function grouped({ title, description }, ...content) {
  const node = h("fieldset.field", title && h("legend", title));
  const { hint, fault, blame } = slots(node, description);
  node.append(...[hint, fault, ...content].filter(Boolean));
  return { node, blame };
}

export function clearFaults(root) {
  for (const fault of root.querySelectorAll(".fault")) fault.textContent = "";
  for (const control of root.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
}
