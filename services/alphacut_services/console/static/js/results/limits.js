// @ts-check
// What the plan on show uses of each limit, in the limit's own units, and how often each fails.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { figure, rate } from "../format.js";
import { loading, notice } from "../ui/states.js";
import { table } from "../ui/table.js";
import { SIGNS } from "./model.js";

/** @typedef {{name: string, used: number, sense: "<=" | ">=" | "=", limit: number, slack: number, fails?: number}} Use */

const DRAWS = 10_000;
const MOST_ROWS = 50_000;

/** @param {Use} use */
const slackText = ({ slack, sense }) =>
  slack >= 0
    ? figure(slack)
    : h("strong.passed", `${figure(-slack)} ${{ "<=": "over", ">=": "short", "=": "off" }[sense]}`);

/**
 * @param {{rows: Record<string, Use>, trial: {hold_rate: number, failures: Record<string, number>} | null}} plan
 * @param {boolean} needsRate
 */
function limitsTable({ rows, trial }, needsRate) {
  const failures = new Map(Object.entries(trial?.failures ?? {}));
  const uses = Object.entries(rows).map(([name, use]) => ({
    ...use,
    name,
    fails: failures.get(name) ?? 0,
  }));
  uses.sort((one, other) => other.fails - one.fails);
  /** @type {(title: string, cell: (use: Use) => unknown, key: keyof Use) => object} */
  const column = (title, cell, key) => ({
    title,
    cell,
    numeric: true,
    sortBy: (/** @type {Use} */ use) => use[key],
  });
  const textOf = (/** @type {Use} */ use) => use.name;
  const columns = [
    { title: "Limit", cell: textOf },
    column("Used", ({ used }) => figure(used), "used"),
    column(
      "Available or needed",
      ({ sense, limit }) => `${SIGNS[sense]} ${figure(limit)}`,
      "limit",
    ),
    column("Slack", slackText, "slack"),
    ...(failures.size
      ? [column("Fails in", ({ fails }) => (fails ? rate(fails) : "–"), "fails")]
      : []),
  ];
  const elsewhere = [...failures].filter(([name]) => !Object.hasOwn(rows, name)).slice(0, 8);
  return [
    h("h3", "Limits"),
    !trial &&
      notice(
        "warning",
        "This plan was not simulated: nothing takes up the difference in its uncertain “=” rows.",
      ),
    trial &&
      needsRate &&
      failures.size > 0 &&
      h("p", `This plan holds in about ${rate(trial.hold_rate)} of cases.`),
    elsewhere.length > 0 &&
      h(
        "p.hint",
        `It fails at ${elsewhere.map(([name, share]) => `${name} (${rate(share)})`).join(", ")}.`,
      ),
    table({ noun: "uses of limits", columns, rows: uses, textOf, filter: undefined }).node,
  ];
}

/** @param {import("../types.js").View} view */
export function limitsBox({ problem, round, plan, index }) {
  if (!problem.size.constraints) return null;
  const box = h("div.stack");
  function load() {
    fill(box, loading("Trying the plan…"));
    get(`${round.links.result}/plans/${index}?draws=${DRAWS}`).then(
      (found) => fill(box, limitsTable(found, plan.hold_rate === undefined)),
      (error) => fill(box, notice("bad", error.message)),
    );
  }
  if (problem.size.constraints + problem.size.variables <= MOST_ROWS) load();
  else
    fill(
      box,
      h("div.actions", h("button.button", { type: "button", onclick: load }, "Show the limits")),
    );
  return box;
}
