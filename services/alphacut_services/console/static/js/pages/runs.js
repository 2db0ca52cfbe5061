// @ts-check
// Runs side by side: any two, or the scenarios of a batch.

import { get, post } from "../api.js";
import { fill, h } from "../dom.js";
import { count, figure, moment, rate, signed } from "../format.js";
import { may } from "../roles.js";
import { address, refresh } from "../router.js";
import { actionButton, downloadButtons, exportOf } from "../ui/actions.js";
import { card, pageHead } from "../ui/layout.js";
import { badge, notice } from "../ui/states.js";
import { table } from "../ui/table.js";
import { methodTitle } from "../words.js";

/**
 * @typedef {import("../types.js").Job} Job
 * @typedef {Job & {job_id: string, name: string}} Scenario
 * @typedef {[name: string, one: number | undefined, other: number | undefined]} Pair
 */

const trail = /** @type {any} */ ([["History", "#/history"]]);

/** @type {(id: string, signal: AbortSignal) => Promise<{job: any, plan: import("../types.js").Plan | undefined}>} */
async function chosenPlan(id, signal) {
  const job = await get(`/v1/jobs/${encodeURIComponent(id)}`, { signal });
  const result = job.round && (await get(`${job.links.result}?values=recommended`, { signal }));
  return { job, plan: result?.plans[result.decision?.plan ?? result.recommended] };
}

/** @type {(noun: string, maps: Record<string, number>[]) => unknown} */
function pairTable(noun, maps) {
  const [first, second] = maps.map((map) => new Map(Object.entries(map)));
  /** @type {Pair[]} */
  const rows = [...new Set([...first.keys(), ...second.keys()])].map((name) => [
    name,
    first.get(name),
    second.get(name),
  ]);
  const change = (/** @type {Pair} */ [, one = 0, other = 0]) =>
    Number((other - one).toPrecision(9));
  const textOf = (/** @type {Pair} */ [name]) => name;
  /** @type {(title: string, at: 1 | 2) => object} */
  const side = (title, at) => ({
    title,
    numeric: true,
    cell: (/** @type {Pair} */ row) => (row[at] === undefined ? "–" : figure(row[at])),
  });
  const columns = [
    { title: "Name", cell: textOf },
    side("First", 1),
    side("Second", 2),
    {
      title: "Difference",
      numeric: true,
      cell: (/** @type {Pair} */ row) => signed(change(row)),
      sortBy: (/** @type {Pair} */ row) => Math.abs(change(row)),
    },
  ];
  return table({
    noun,
    columns,
    rows,
    textOf,
    filter: { title: "Only what differs", keeps: change },
  }).node;
}

/** @param {import("../types.js").Visit} visit */
export async function twoRunsPage({ query, signal }) {
  const ids = (query.get("jobs") ?? "").split(",").slice(0, 2);
  const runs = await Promise.all([ids[0], ids[1] ?? ids[0]].map((id) => chosenPlan(id, signal)));
  const heads = runs.map(({ job }, at) =>
    card(
      at ? "Second" : "First",
      `${methodTitle(job.method)} · ${moment(job.created_at)}`,
      h(
        "p",
        h(
          "a",
          { href: address(`/jobs/${job.id}`) },
          job.name ?? job.problem_name ?? "Untitled run",
        ),
      ),
      h(
        "p",
        badge(job.decision ? "accepted" : (job.outcome ?? job.status)),
        job.hold_rate != null && ` Holds in ${rate(job.hold_rate)}`,
      ),
    ),
  );
  const objectives = runs.map(({ plan }) =>
    Object.fromEntries(
      Object.entries(plan?.objectives ?? {}).map(([name, { value }]) => [name, value]),
    ),
  );
  return [
    pageHead({
      trail,
      title: "Two runs compared",
      about: "Each one's accepted plan, or else its recommended one.",
      actions: null,
    }),
    h("div.halves", heads),
    card("Objectives", null, pairTable("objectives", objectives)),
    card(
      "The plans",
      null,
      pairTable(
        "variables",
        runs.map(({ plan }) => plan?.values ?? {}),
      ),
    ),
  ];
}

/** @param {Scenario[]} scenarios */
function scenarioTable(scenarios) {
  const names = [...new Set(scenarios.flatMap(({ objectives }) => Object.keys(objectives ?? {})))];
  /** @type {(title: string, of: (one: Scenario) => number | null | undefined, text: (value: number) => string) => object} */
  const column = (title, of, text) => ({
    title,
    numeric: true,
    sortBy: of,
    cell: (/** @type {Scenario} */ one) => (of(one) == null ? "–" : text(Number(of(one)))),
  });
  const columns = [
    {
      title: "Scenario",
      cell: (/** @type {Scenario} */ one) =>
        h("a", { href: address(`/jobs/${one.job_id}`) }, one.name),
    },
    ...names.map((name) => column(name, ({ objectives }) => objectives?.[name]?.value, figure)),
    column("Holds in", (one) => one.hold_rate, rate),
    { title: "Outcome", cell: (/** @type {Scenario} */ one) => badge(one.outcome ?? one.status) },
  ];
  return table({
    noun: "scenarios",
    columns,
    rows: scenarios,
    textOf: (/** @type {Scenario} */ one) => one.name,
    filter: undefined,
    size: 25,
  }).node;
}

/** @param {import("../types.js").Visit} visit */
export async function batchPage({ id, signal }) {
  const batch = await get(`/v1/batches/${id}`, { signal });
  const [body, faults] = [h("div.stack"), h("div")];
  const cancel = () => post(batch.links.cancel).then(() => refresh());

  /** @param {typeof batch} now */
  async function follow(now) {
    while (now.status === "running") {
      fill(
        body,
        h("p", { role: "status" }, `${now.progress.done} of ${now.progress.total} have ended.`),
        scenarioTable(now.scenarios),
      );
      now = await get(`${batch.links.self}?wait=2`, { signal });
    }
    fill(
      body,
      scenarioTable(now.scenarios),
      downloadButtons(batch.name ?? "scenarios", exportOf(batch.links.self)),
    );
    stop?.remove();
  }

  const stop =
    may("planner") && batch.status === "running"
      ? actionButton("button.button", "Cancel the rest", faults, cancel)
      : null;
  follow(batch).catch((error) => signal.aborted || fill(faults, notice("bad", error.message)));
  return [
    pageHead({
      trail,
      title: batch.name ?? "Scenarios",
      about: `${count(batch.progress.total, "scenario")} · ${moment(batch.created_at)}`,
      actions: stop,
    }),
    card("The scenarios", null, faults, body),
  ];
}
