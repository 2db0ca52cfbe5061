// Takes a model file, chosen or dropped, and says where in it any fault lies.

import { post } from "../api.js";
import { fill, h } from "../dom.js";
import { loading, notice } from "./states.js";

function faultLine({ pointer, line, cell, detail }) {
  const place = cell ? `Cell ${cell}` : line ? `Line ${line}` : pointer;
  return h("li", place && h("strong", `${place}: `), detail);
}

function refusal(file, error) {
  const causes = error.faults?.length
    ? h("ul.warnings", error.faults.map(faultLine))
    : h("p", error.message);
  return notice("bad", h("strong", `${file.name} was not taken.`), causes);
}

export function uploadBox(onStored) {
  const state = h("div");
  let isSending = false;

  async function upload([file, ...others], sheet) {
    if (!file || isSending) return;
    if (others.length)
      return fill(state, notice("bad", "A model is one file. Drop them one at a time."));
    const body = new FormData();
    body.append("file", file);
    if (sheet) body.append("sheet", sheet);
    isSending = true;
    fill(state, loading(`Reading ${file.name}…`));
    try {
      const stored = await post("/v1/problems", body);
      const hasChoice = !sheet && stored.sheets.length > (stored.sheet ? 1 : 0);
      if (hasChoice) fill(state, sheetChoice(file, stored));
      else onStored(stored);
    } catch (error) {
      fill(state, refusal(file, error));
    }
    isSending = false;
    // So that the same file, once mended, can be chosen again.
    input.value = "";
  }

  function sheetChoice(file, stored) {
    const choice = (title, onclick) => h("button.button", { type: "button", onclick }, title);
    return notice(
      "info",
      h("strong", "This workbook has several models. Which one?"),
      h(
        "div.actions",
        !stored.sheet && choice("The table", () => onStored(stored)),
        stored.sheets.map((sheet) => choice(sheet, () => upload([file], sheet))),
      ),
    );
  }

  const input = h("input.unseen", { type: "file", onchange: () => upload(input.files) });
  const dragging = (isOver) => (event) => {
    event.preventDefault();
    zone.classList.toggle("over", isOver);
    if (event.type === "drop") upload(event.dataTransfer.files);
  };
  const zone = h(
    "label.dropzone",
    { ondragover: dragging(true), ondragleave: dragging(false), ondrop: dragging(false) },
    input,
    h("img", { src: "/console/vague-number.svg", alt: "", width: 220, height: 96 }),
    h("span.button.primary", "Upload a model"),
    h("span.hint", "or drop it here: a Solver workbook, Excel, CSV, MPS, LP or JSON"),
  );
  return h("div.stack", zone, state);
}
