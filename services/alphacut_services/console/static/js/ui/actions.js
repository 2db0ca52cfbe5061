// Buttons that ask the service for something: they show that they work, and say why they failed.

import { getFile } from "../api.js";
import { announce, fill, h, newId } from "../dom.js";
import { notice } from "./states.js";

/** Runs `task` once at a time. The button is not disabled, which would lose the focus. */
export async function whileBusy(button, task) {
  if (button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  try {
    await task();
  } finally {
    button.ariaBusy = null;
  }
}

/** `faults` is the element that shows a failure. */
export function actionButton(selector, content, faults, task) {
  const onclick = () =>
    whileBusy(button, async () => {
      fill(faults);
      try {
        await task();
      } catch (error) {
        fill(faults, notice("bad", error.message));
        faults.scrollIntoView({ block: "nearest" });
      }
    });
  const button = h(selector, { type: "button", onclick }, content);
  return button;
}

export const FORMATS = { xlsx: "Excel", csv: "CSV", json: "JSON" };
const REVOKE_MILLISECONDS = 60_000;

/** A link cannot carry the key, so the file is fetched and then handed to the browser. */
export function downloadButtons(stem, fetchAs, { primary = false, formats = FORMATS } = {}) {
  const faults = h("div");
  const buttons = Object.entries(formats).map(([format, title], at) => {
    const selector = primary && at === 0 ? "button.button.primary" : "button.button";
    const content = [h("span.unseen", "Download as "), title];
    return actionButton(`${selector}.download`, content, faults, async () => {
      const file = await fetchAs(format);
      const href = URL.createObjectURL(file);
      const ending = format !== "workbook" ? format : /macro/i.test(file.type) ? "xlsm" : "xlsx";
      const name = `${stem.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "")}.${ending}`;
      h("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), REVOKE_MILLISECONDS);
      announce(`Downloaded ${name}.`);
    });
  });
  return [h("div.actions", buttons), faults];
}

export const exportOf = (path) => (format) => getFile(`${path}?format=${format}`);

/** Asks before something that cannot be undone. The dialog stays open if `task` fails. */
export function confirmFirst({ title, content, verb, tone = "primary", task }) {
  const id = newId();
  const faults = h("div");
  const confirm = actionButton(`button.button.${tone}`, verb, faults, async () => {
    await task();
    dialog.close();
  });
  // So that Enter in a field confirms.
  confirm.type = "submit";
  const close = () => dialog.close();
  const dialog = h(
    "dialog",
    { "aria-labelledby": id, onclose: () => dialog.remove() },
    h(
      "form.stack",
      { onsubmit: (event) => event.preventDefault() },
      h("h2", { id }, title),
      content,
      faults,
      h(
        "div.actions.end",
        h("button.button", { type: "button", onclick: close }, "Go back"),
        confirm,
      ),
    ),
  );
  addEventListener("hashchange", close, { once: true });
  document.body.append(dialog);
  dialog.showModal();
}
