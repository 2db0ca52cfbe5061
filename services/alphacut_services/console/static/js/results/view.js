// One round's result: what was found, the plans to choose from, and the plan on show.

import { chartsFor } from "../charts/choose.js";
import { chartFigure } from "../charts/plot.js";
import { announce, fill, h } from "../dom.js";
import { count, figure, moment } from "../format.js";
import { inConsoleWords } from "../messages.js";
import { readResult } from "../records.js";
import { disclosure, facts, figures } from "../ui/layout.js";
import { badge, loading, notice, warningList } from "../ui/states.js";
import { fieldMeaning, fieldText, fieldTitle } from "../words.js";
import { diagnosisCards } from "./diagnosis.js";
import { valueGrids } from "./grid.js";
import { limitsBox } from "./limits.js";
import { measuresOf, planTitle, rangeText, technicalFacts } from "./plans.js";
import { plansTable, planTables } from "./tables.js";

const MOST_FIGURES = 12;

export const titleOf = ({ result, plan, index }) =>
  result.plans.length > 1 ? planTitle(plan, index) : "The plan";

export function planFigures(view) {
  const { plan, result } = view;
  const tiles = measuresOf(view, { withNaming: result.plans.length === 1 })
    .filter(({ numeric }) => numeric)
    .map(({ title, text, objective }) => ({
      title,
      text: text(plan),
      note: objective !== undefined && rangeText(plan.objectives[objective]),
    }));
  return figures(tiles.slice(0, MOST_FIGURES));
}

function roundDetails({ result, round, plan }) {
  const { conflict, repair, drivers, ...details } = result.details;
  return facts([
    ...Object.entries(details).map(([key, value]) => [fieldTitle(key), fieldText(key, value)]),
    ...technicalFacts(plan),
    [
      "Work",
      `${count(result.solves, "solve")} in ${figure(Number(result.seconds.toPrecision(2)))} s`,
    ],
    ["Finished", moment(round.finished_at)],
    ...(round.author ? [["Asked for by", round.author]] : []),
  ]);
}

function glossary(plan) {
  const terms = Object.keys(plan).filter(fieldMeaning);
  const line = (key) => h("p.hint", h("strong", `${fieldTitle(key)}: `), fieldMeaning(key));
  return terms.length > 0 && h("div", terms.map(line));
}

function findings({ result, round, plan, isRepeat }) {
  const accepted = round.accepted && round.accepted.plan !== result.recommended;
  const comment = round.feedback?.comment;
  // A plan that was only measured was never meant to be the best.
  const isMeasured = (plan?.constraints || plan?.rate) && result.status === "feasible";
  const heading = h(
    "div.card-head",
    h("h2", "What was found"),
    !isMeasured && badge(result.status),
  );
  return h(
    "section.card",
    heading,
    accepted && h("p.hint", "This was the advice, before another plan was accepted:"),
    h(accepted ? "p.hint" : "p.message", inConsoleWords(result.message)),
    isRepeat &&
      notice("info", "This is the same plan as before: the change made no difference to it."),
    round.from_round &&
      h("p.hint", `Revised from round ${round.from_round}.`, comment && ` “${comment}”`),
    warningList(result.warnings.filter(({ message }) => !result.message.includes(message))),
  );
}

/** Choosing another plan changes `view`, and then calls `onChoose`. */
export function resultView(view, onChoose, onRepair) {
  const { problem, round, result } = view;
  view.change = change;
  const chartsBox = h("div.stack");
  const planBox = h("section.card.plan");
  const detailsBox = h("section.card");
  const isWorthListing = view.plan || new Set(result.plans.map(({ status }) => status)).size > 1;
  const plans =
    result.plans.length > 1 && isWorthListing && plansTable(view, () => view.index, choose);

  function change(settings) {
    const focused = document.activeElement.dataset.keep;
    Object.assign(view.settings, settings);
    draw();
    if (focused) chartsBox.querySelector(`[data-keep="${focused}"]`).focus();
  }

  function draw() {
    fill(
      detailsBox,
      disclosure("Details of this round", () => roundDetails(view)),
    );
    planBox.hidden = chartsBox.hidden = !view.plan;
    if (!view.plan) return;
    const { across, single } = chartsFor(view);
    const grids = valueGrids(view.plan.values ?? {});
    const words = measuresOf(view).filter(({ numeric }) => !numeric);
    fill(
      chartsBox,
      across.map((chart) => chartFigure(chart, choose)),
    );
    fill(
      planBox,
      h("h2", titleOf(view)),
      words.length > 0 &&
        h("p.about", words.map(({ title, text }) => `${title}: ${text(view.plan)}`).join(" · ")),
      planFigures(view),
      single.map((chart) => chartFigure(chart)),
      grids.nodes,
      planTables(view, grids.isWhole ? ["values", "reduced_costs"] : []),
      !view.plan.constraints && limitsBox(view),
      glossary(view.plan),
    );
  }

  async function choose(chosen) {
    Object.assign(view, { index: chosen, plan: view.result.plans[chosen] });
    plans.show(chosen);
    onChoose();
    if (!view.plan.values) {
      fill(planBox, loading("Loading this plan's values…"));
      try {
        view.result = await readResult(round, problem, true);
      } catch (error) {
        return fill(planBox, notice("bad", error.message));
      }
      view.plan = view.result.plans[view.index];
    }
    draw();
    announce(`Showing ${titleOf(view)}.`);
  }

  draw();
  return [
    findings(view),
    diagnosisCards(result.details, problem, onRepair),
    plans &&
      h(
        "section.card",
        h(
          "div.card-head",
          h("h2", "The plans"),
          view.plan && h("p.hint", "Choose one, in a chart or the table, to see it in full below."),
        ),
        chartsBox,
        plans.node,
      ),
    planBox,
    detailsBox,
  ];
}
