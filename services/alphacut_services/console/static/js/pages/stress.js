// A plan and the crisp plan, each tried on random draws.

import { ApiError } from "../api.js";
import { failureBars } from "../charts/bars.js";
import { chartFigure } from "../charts/plot.js";
import { announce, fill, h } from "../dom.js";
import { count, degree, figure, rate } from "../format.js";
import { readRun, readView } from "../records.js";
import { acceptButton } from "../results/decide.js";
import { canAccept, leadObjective, rangeText } from "../results/plans.js";
import { roundOf, runTrail } from "../results/rounds.js";
import { valuesSideBySide } from "../results/side_by_side.js";
import { nameTable } from "../results/tables.js";
import { stressTest } from "../results/trials.js";
import { titleOf } from "../results/view.js";
import { address, refresh, remember } from "../router.js";
import { card, figures, pageHead, picker } from "../ui/layout.js";
import { progressBar } from "../ui/progress.js";
import { notice, warningList } from "../ui/states.js";
import { fieldText } from "../words.js";

const MOST_OBJECTIVES = 6;

const isOffCentre = ({ value, p5, p95 }) => p5 < p95 && (value < p5 || value > p95);

function sideCard(title, about, result, objectives) {
  const [plan] = result.plans;
  const share = h("div.meter", h("div"));
  share.firstChild.style.width = `${100 * plan.all_hold_rate}%`;
  // With many limits, hardly any draw keeps them all, and only this tells two plans apart.
  const broken = Object.values(plan.constraints).reduce((sum, row) => sum + row.failure_rate, 0);
  const outcomes = objectives.slice(0, MOST_OBJECTIVES).map((name) => ({
    title: name,
    text: figure(plan.objectives[name].value),
    note: rangeText(plan.objectives[name]),
  }));
  return card(
    title,
    about,
    h("p.headline", h("strong", rate(plan.all_hold_rate)), " of draws keep every limit"),
    share,
    figures([
      ...outcomes,
      {
        title: "Limits broken",
        text: figure(Number(broken.toPrecision(3))),
        note: "In the average draw",
      },
      { title: "Safety level", text: degree(plan.feasibility_degree) },
    ]),
    objectives.some((name) => isOffCentre(plan.objectives[name])) &&
      h(
        "p.hint",
        "Lopsided numbers pull the draws further towards their long side than they pull the expected value.",
      ),
    warningList(result.warnings),
  );
}

function failuresCard(problem, tested) {
  const chart = failureBars(tested);
  const columns = tested.map(({ name, plan }) => ({
    title: `${name} fails in`,
    numeric: true,
    cell: (row) => fieldText("failure_rate", plan.constraints[row].failure_rate),
    sortBy: (row) => plan.constraints[row].failure_rate,
  }));
  const isLeftOut = (row) => tested.some(({ plan }) => plan.constraints[row]?.failure_rate == null);
  if (!chart && problem.names.constraints.some(isLeftOut))
    return notice(
      "warning",
      "Some limits were not simulated, so this does not show that the plan holds.",
    );
  if (!chart)
    return problem.size.constraints > 0 && notice("good", "No limit was broken in any draw.");
  const [{ sortBy }] = columns;
  const weakestFirst = problem.names.constraints.toSorted(
    (one, other) => sortBy(other) - sortBy(one),
  );
  return card(
    "Limit by limit",
    null,
    chartFigure(chart),
    nameTable("limits", weakestFirst, columns),
  );
}

function verdict(objective, [mine, ordinary]) {
  const [value, usual] = [mine, ordinary].map(({ plan }) => plan.objectives[objective].value);
  const share = usual ? ` (${rate(Math.abs(value / usual - 1))})` : "";
  const price =
    figure(value) === figure(usual)
      ? "the same"
      : `${figure(Math.abs(value - usual))}${share} ${value > usual ? "higher" : "lower"}`;
  return h(
    "p.message",
    `Your plan keeps every limit in ${rate(mine.plan.all_hold_rate)} of the draws, and the ordinary plan in ` +
      `${rate(ordinary.plan.all_hold_rate)}. With your plan, the expected ${objective} is ${price}.`,
  );
}

function report(view, objective, { chosen, crisp, ordinary }) {
  const { problem } = view;
  const objectives = [...new Set([objective, ...problem.names.objectives])];
  const tested = [
    { name: "Your plan", plan: chosen.plans[0] },
    ...(ordinary ? [{ name: "Ordinary plan", plan: ordinary.plans[0] }] : []),
  ];
  const unproven = crisp.status === "feasible" ? " It is not proven best." : "";
  const about = `The best for ${objective} if every number took its expected value.${unproven}`;
  const reversed = tested.toReversed();
  return [
    ordinary && verdict(objective, tested),
    h(
      "div.halves.trial",
      sideCard("Your plan", `${titleOf(view)} of round ${view.round.round}.`, chosen, objectives),
      ordinary
        ? sideCard("Ordinary plan", about, ordinary, objectives)
        : card("No ordinary plan", crisp.message),
    ),
    h("p.hint", `${count(chosen.details.samples, "draw")}. ${chosen.details.assumption}`),
    failuresCard(problem, tested),
    ordinary &&
      card(
        "How the plans differ",
        null,
        valuesSideBySide(
          problem,
          reversed.map(({ plan }) => plan),
          reversed.map(({ name }) => name),
        ),
      ),
  ];
}

export async function stressPage({ id, query, signal }) {
  const run = await readRun(id, signal);
  const { job, problem } = run;
  const round = roundOf(run, query.get("round"));
  const view = round && (await readView(round, problem, query.get("plan")));
  if (!canAccept(view?.plan)) throw new ApiError(409, "This round has no plan to test.");
  const here = { round: round.round, plan: view.index };
  const { objectives } = problem.names;
  const objective =
    objectives.find((name) => name === query.get("objective")) ?? leadObjective(view);

  const progress = progressBar();
  const heading = h("h2");
  const body = h("div.stack.wide", h("section.card", heading, progress.node));
  const begin = (text) => fill(heading, text);
  stressTest(job, view.plan.values, objective, signal, { ...progress, begin }).then(
    (found) => {
      fill(body, report(view, objective, found));
      announce("The stress test has ended.");
    },
    (error) => {
      const retry = h("button.button", { type: "button", onclick: () => refresh() }, "Try again");
      fill(body, notice("bad", error.message), h("div.actions", retry));
    },
  );

  function onPick(name) {
    remember(address(`/jobs/${id}/stress`, { ...here, objective: name }));
    refresh(".picker select");
  }
  return [
    pageHead({
      trail: runTrail(run, here),
      title: "Stress test",
      about: "Your plan and the ordinary one, each tried on random draws of the uncertain numbers.",
      actions: job.status === "awaiting_feedback" && acceptButton(job, view),
    }),
    objectives.length > 1 &&
      picker(
        "The ordinary plan aims at",
        objectives.map((name) => [name, name]),
        objective,
        onPick,
      ),
    body,
  ];
}
