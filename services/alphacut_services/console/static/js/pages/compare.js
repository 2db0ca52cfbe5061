// Two rounds of a run, side by side.

import { chartsFor } from "../charts/choose.js";
import { chartFigure } from "../charts/plot.js";
import { h } from "../dom.js";
import { patchBetween } from "../objects.js";
import { readRun, readView } from "../records.js";
import { leavesOf } from "../results/changes.js";
import { measuresOf } from "../results/plans.js";
import { roundOf, roundTitle, runTrail } from "../results/rounds.js";
import { pairTable, valuesSideBySide } from "../results/side_by_side.js";
import { titleOf } from "../results/view.js";
import { address, refresh, remember } from "../router.js";
import { card, pageHead, picker } from "../ui/layout.js";
import { badge, notice } from "../ui/states.js";

const SIDES = ["left", "right"];

function optionsTable(method, views, titles) {
  const [left, right] = views.map(({ round }) => round.options);
  // Each way round, so that what only one side has is listed in full.
  const leaves = [patchBetween(left, right), patchBetween(right, left)].flatMap((patch) =>
    leavesOf(patch, method),
  );
  const isWhole = ({ of }) => [left, right].every((options) => of(options)?.constructor !== Object);
  const rows = new Map(
    leaves.filter(isWhole).map(({ title, text }) => [title, [title, text(left), text(right)]]),
  );
  if (!rows.size) return h("p.empty", "The options are the same.");
  return pairTable("options", ["Option", ...titles], [...rows.values()]);
}

function measuresTable(views, titles) {
  const rows = new Map();
  views.forEach((view, side) => {
    for (const { title, text, objective } of view.plan
      ? measuresOf(view, { withNaming: true })
      : []) {
      const key = JSON.stringify([title, objective]);
      if (!rows.has(key)) rows.set(key, [title, "–", "–"]);
      rows.get(key)[side + 1] = text(view.plan);
    }
  });
  return pairTable("measures", ["Measure", ...titles], [...rows.values()]);
}

function column(job, view) {
  const { round, result, plan } = view;
  const { across, single } = plan ? chartsFor(view) : { across: [], single: [] };
  const [chart] = [...across, ...single];
  const href = address(`/jobs/${job.id}`, { round: round.round });
  return h(
    "section.card",
    h("div.card-head", h("h2", roundTitle(round)), badge(result.status)),
    plan && result.plans.length > 1 && h("p.about", `Compared: ${titleOf(view)}`),
    chart ? chartFigure({ ...chart, controls: null }) : h("p", result.message),
    h("div.actions", h("a.button", { href }, `Go to round ${round.round}`)),
  );
}

export async function comparePage({ id, query, signal }) {
  const run = await readRun(id, signal);
  const { job, problem, rounds, method } = run;
  const head = pageHead({
    trail: runTrail(run),
    title: "Compare rounds",
    about: "Each round's recommended plan, or the one that was accepted.",
  });
  if (rounds.length < 2)
    return [head, notice("info", "There is nothing to compare until a second round has ended.")];
  const chosen = [query.get("left") ?? 1, query.get("right")].map((number) => roundOf(run, number));
  const views = await Promise.all(chosen.map((round) => readView(round, problem)));
  const titles = chosen.map(({ round }) => `Round ${round}`);
  const choices = rounds.map((round) => [round.round, roundTitle(round)]);
  const pickers = ["Compare", "With"].map((title, at) => {
    const onPick = (number) => {
      const [left, right] = chosen.map(({ round }) => round).with(at, number);
      remember(address(`/jobs/${id}/compare`, { left, right }));
      refresh(`select[name=${SIDES[at]}]`);
    };
    return picker(title, choices, chosen[at].round, onPick, { name: SIDES[at] });
  });
  return [
    head,
    h("div.actions", pickers),
    h(
      "div.halves",
      card("What you changed", null, optionsTable(method, views, titles)),
      views.some(({ plan }) => plan) && card("What it gave", null, measuresTable(views, titles)),
    ),
    h(
      "div.halves",
      views.map((view) => column(job, view)),
    ),
    views.every(({ plan }) => plan) &&
      card(
        "How the plans differ",
        null,
        valuesSideBySide(
          problem,
          views.map(({ plan }) => plan),
          titles,
        ),
      ),
  ];
}
