// @ts-check
// The main path: mark what is uncertain, see what was understood, and say how safe to be.

import { get, post } from "../api.js";
import { h } from "../dom.js";
import { draftOf } from "../drafts.js";
import { groupPicker } from "../guide/groups.js";
import { markList, Marks } from "../guide/marks.js";
import { sheetPicker } from "../guide/sheet.js";
import { isUncertain, understood } from "../guide/understood.js";
import { readCatalogue, readProblem, readSheets } from "../records.js";
import { sizeText } from "../results/model.js";
import { may } from "../roles.js";
import { address, go } from "../router.js";
import { actionButton } from "../ui/actions.js";
import { card, pageHead, picker } from "../ui/layout.js";
import { notice } from "../ui/states.js";

/** @typedef {{rules: import("../types.js").Rule[], rate: number, name: string, objective?: string}} Draft */

/** @type {[number, string][]} */
const RATES = [
  [0.8, "4 times in 5"],
  [0.9, "9 times in 10"],
  [0.95, "19 times in 20"],
  [0.99, "99 times in 100"],
];

/** @type {(number: number, title: string) => unknown} */
const step = (number, title) => [h("span.step", { "aria-hidden": "true" }, String(number)), title];

/** @type {(draft: Draft, keep: () => void) => unknown} */
function rateChoices(draft, keep) {
  const choices = RATES.map(([rate, words]) => {
    const onchange = () => {
      draft.rate = rate;
      keep();
    };
    return h(
      "label.method",
      h("input", { type: "radio", name: "rate", checked: rate === draft.rate, onchange }),
      h("strong.method-title", `${100 * rate}%`),
      h("span.hint", ` Holds ${words}`),
    );
  });
  return h("div.methods.rates", { role: "radiogroup", "aria-label": "How safe" }, choices);
}

/** @param {Marks} marks */
function typedCells(marks) {
  const input = h("input", { type: "text", placeholder: "Such as C2:H2, or a defined name" });
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    if (input.value.trim()) marks.add({ on: "cells", cells: [input.value.trim()] });
    input.value = "";
  };
  return h(
    "form.inline",
    { onsubmit },
    h("label", "Or type cells", input),
    h("button.button", "Mark"),
  );
}

/** @type {(id: string, questions: {name: string, text: string, first_choice: string}[]) => unknown} */
function otherQuestions(id, questions) {
  /** @type {(text: string, method: string) => unknown} */
  const link = (text, method) =>
    h("li", h("a", { href: address(`/problems/${id}/setup`, { method }) }, text));
  const others = questions.filter(({ name }) => name !== "safety");
  return card(
    "Another question?",
    "What you have marked goes with you.",
    h(
      "ul.warnings",
      others.map(({ text, first_choice: method }) => link(text, method)),
      link("All methods and options", "reliable"),
    ),
  );
}

/** @param {import("../types.js").Visit} visit */
export async function guidePage({ id, query, signal }) {
  const [stored, { questions }] = await Promise.all([readProblem(id), readCatalogue()]);
  const from =
    /^\w+$/.test(query.get("from") ?? "") &&
    (await get(`/v1/jobs/${query.get("from")}`, { signal }));
  const sheets = stored.sheet && (await readSheets(id));
  const kept = draftOf(`guide.${id}`);
  /** @type {Draft} */
  const draft = kept.read() ?? {
    rules: from?.uncertainty ?? stored.problem.uncertainty,
    rate: RATES.find(([rate]) => rate === from?.options?.rate)?.[0] ?? 0.95,
    name: "",
  };
  const marks = new Marks(draft.rules);
  const keep = () => kept.keep({ ...draft, rules: marks.rules });
  const reading = understood(stored, marks);
  const faults = h("div");
  const name = h("input", { type: "text", value: draft.name, maxlength: 255 });
  const objectives = stored.names.objectives.map((/** @type {string} */ one) => [one, one]);
  name.addEventListener("input", () => {
    draft.name = name.value;
    keep();
  });
  marks.listen(keep);

  async function solve() {
    if (document.querySelector(".marks [aria-invalid]"))
      throw new Error("A spread must be a number, 0 or more.");
    const found = await reading.check();
    if (found.unbalanced) throw new Error("First say what takes up the difference, in step 2.");
    const objective = objectives.length > 1 ? (draft.objective ?? objectives[0][0]) : undefined;
    const job = await post("/v1/jobs?wait=1", {
      problem_id: id,
      name: draft.name.trim() || null,
      uncertainty: marks.rules,
      interactive: true,
      ...(isUncertain(found)
        ? {
            method: "reliable",
            options: { objective, rate: draft.rate, curve: [0.5, ...RATES.map(([rate]) => rate)] },
          }
        : { method: "crisp", options: { objective } }),
    });
    if (!signal.aborted) go(address(`/jobs/${job.id}`));
  }

  const head = pageHead({ title: stored.name, about: sizeText(stored.size), actions: null });
  if (!may("planner"))
    return [head, notice("info", "Your role can read runs, and cannot start one.")];
  reading.check();
  return h(
    "div.setup.stack.wide",
    head,
    card(
      step(1, "Which numbers could be off?"),
      sheets
        ? "Click a number or drag over several. Click a label to mark all the data that it heads."
        : "Tick the numbers that you are not sure of.",
      sheets ? sheetPicker(sheets, marks) : groupPicker(stored.problem, marks),
      markList(marks),
      sheets && typedCells(marks),
    ),
    card(step(2, "What was understood"), null, reading.node),
    card(
      step(3, "How safe do you want to be?"),
      "A plan holds when every limit is met. You will see the price of the other choices too.",
      rateChoices(draft, keep),
      objectives.length > 1 &&
        picker("Objective", objectives, draft.objective, (/** @type {string} */ chosen) => {
          draft.objective = chosen;
          keep();
        }),
      h("div.inline", h("label", "Name this run (optional)", name)),
      faults,
      h("div.actions", actionButton("button.button.primary", "Find the plan", faults, solve)),
    ),
    otherQuestions(id, questions),
  );
}
