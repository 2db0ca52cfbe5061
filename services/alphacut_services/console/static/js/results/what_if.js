// @ts-check
// Changes a number and solves again: as the next round, or as a new run once this one has ended.

import { post } from "../api.js";
import { fill, h, newId } from "../dom.js";
import { draftOf } from "../drafts.js";
import { parseNumber } from "../forms/numbers.js";
import { rangeText } from "../guide/cells.js";
import { address, go } from "../router.js";
import { actionButton } from "../ui/actions.js";
import { card, disclosure } from "../ui/layout.js";
import { notice } from "../ui/states.js";
import { numberText } from "./model.js";
import { answer, showLatest } from "./revise.js";

/**
 * @typedef {import("../types.js").Job} Job
 * @typedef {import("../types.js").Round} Round
 * @typedef {{path: string[], now: unknown}} Changeable
 */

const MOST_OFFERED = 100;
const CELL = /^(.+!)?\$?[A-Z]{1,3}\$?\d+$/i;

/** @type {(job: Job, round: Round, changes: object) => Promise<void>} */
export async function solveWith(job, round, changes) {
  if (job.status === "awaiting_feedback")
    return showLatest(await answer(job, round, { action: "revise", changes }));
  const next = await post("/v1/jobs?wait=1", {
    from_job: job.id,
    name: job.name,
    changes,
    interactive: true,
  });
  go(address(`/jobs/${next.id}`));
}

/**
 * By the title that is typed. In a workbook, the numbers to change are its input cells.
 * @param {import("../types.js").Problem} stored
 * @param {import("../guide/sheet.js").Sheet[]} sheets
 */
function changeables({ problem }, sheets) {
  /** @type {Map<string, Changeable>} */
  const found = new Map();
  for (const { name, cells } of sheets) {
    /** @type {Map<number, string>} */
    const above = new Map();
    let beside = [0, ""];
    for (const [row, column, value, role] of cells) {
      if (typeof value === "string") {
        beside = [row, value];
        above.set(column, value);
      }
      if (role !== "input") continue;
      const cell = rangeText(name, { top: row, bottom: row, left: column, right: column });
      const labels = [beside[0] === row && beside[1], above.get(column)].filter(Boolean).join(", ");
      found.set(`${cell} ${labels.slice(0, 60)}`.trim(), { path: ["cells", cell], now: value });
    }
  }
  if (sheets.length) return found;
  for (const { name, value } of problem.parameters ?? [])
    found.set(name, { path: ["parameters", name], now: value });
  for (const { name, rhs } of problem.constraints)
    found.set(`Limit of ${name}`, { path: ["constraints", name, "rhs"], now: rhs });
  for (const { name, lower, upper } of problem.variables) {
    found.set(`Most of ${name}`, { path: ["variables", name, "upper"], now: upper });
    found.set(`Least of ${name}`, { path: ["variables", name, "lower"], now: lower });
  }
  for (const part of /** @type {const} */ (["objectives", "constraints"])) {
    for (const row of problem[part]) {
      for (const [name, now] of Object.entries(row.coefficients)) {
        found.set(`${name} in ${row.name}`, { path: [part, row.name, "coefficients", name], now });
      }
    }
  }
  return found;
}

/** @type {(job: Job, faults: HTMLElement) => unknown} */
function scenarioUpload(job, faults) {
  const input = h("input", { type: "file" });
  input.addEventListener("change", async () => {
    const body = new FormData();
    body.append("job", JSON.stringify({ from_job: job.id, name: input.files[0].name }));
    body.append("file", input.files[0]);
    input.value = "";
    await post("/v1/batches", body).then(
      (batch) => go(address(`/batches/${batch.id}`)),
      (error) =>
        fill(
          faults,
          notice(
            "bad",
            error.faults[0]?.cell && `Cell ${error.faults[0].cell}: `,
            error.faults[0]?.detail ?? error.message,
          ),
        ),
    );
  });
  return [
    h(
      "p.hint",
      "A CSV or Excel table with a line for each scenario. The first column names it, and each other is headed by a limit's name or a cell's address.",
    ),
    h("label", "Table of scenarios", input),
  ];
}

/**
 * @param {Job} job
 * @param {import("../types.js").View} view
 * @param {import("../guide/sheet.js").Sheet[]} sheets
 */
export function whatIfCard(job, { problem, round }, sheets) {
  const offered = changeables(problem, sheets);
  const kept = draftOf(`what-if.${job.id}.${round.round}`);
  const [list, faults, now] = [h("datalist", { id: newId() }), h("div"), h("p.hint")];
  const which = h("input", {
    type: "text",
    list: list.id,
    value: kept.read()?.which,
    placeholder: "Type to search",
  });
  const amount = h("input", { type: "text", value: kept.read()?.amount, inputmode: "decimal" });

  function chosen() {
    const text = which.value.trim();
    return (
      offered.get(text) ??
      (sheets.length && CELL.test(text) ? { path: ["cells", text], now: undefined } : undefined)
    );
  }

  function oninput() {
    const sought = which.value.trim().toLowerCase();
    const alike = [...offered.keys()].filter((title) => title.toLowerCase().includes(sought));
    fill(
      list,
      alike.slice(0, MOST_OFFERED).map((value) => h("option", { value })),
    );
    kept.keep({ which: which.value, amount: amount.value });
    const changed = chosen()?.path.reduce((part, key) => part?.[key], round.changes);
    const value = changed === undefined ? chosen()?.now : changed;
    now.textContent =
      value === undefined ? "" : `Now: ${value === null ? "none" : numberText(value)}`;
  }

  async function send() {
    const [target, number] = [chosen(), parseNumber(amount.value.trim())];
    if (!target) throw new Error("Choose a number from the list.");
    if (number === undefined) throw new Error("The new value must be a number.");
    const changes = target.path.reduceRight(
      (/** @type {any} */ inner, key) => ({ [key]: inner }),
      number,
    );
    await solveWith(job, round, changes);
    kept.forget();
  }

  const button = actionButton("button.button", "Change and solve", faults, send);
  button.type = "submit";
  oninput();
  return card(
    "What if a number changes?",
    job.status === "awaiting_feedback"
      ? "The stored model stays as it is."
      : "This starts a new run from this decision.",
    h(
      "form.stack",
      {
        "aria-label": "What if",
        oninput,
        onsubmit: (/** @type {Event} */ event) => event.preventDefault(),
      },
      h("div.inline", h("label", "Number", which), h("label", "New value", amount)),
      list,
      now,
      faults,
      h("div.actions", button),
    ),
    disclosure("Many scenarios at once", () => scenarioUpload(job, faults)),
  );
}
