// Chooses charts by the fields that plans have, never by the method's name.

import { isObject } from "../objects.js";
import { solvedPlans } from "../results/plans.js";
import { failureBars, satisfactionBars, valueBars } from "./bars.js";
import { floorCurve, frontier } from "./frontier.js";
import { objectivesFront, priceOfSafety, tornado } from "./prices.js";
import { regionChart } from "./regions.js";
import { balance, costOfSafety } from "./safety.js";

const isNumber = (value) => typeof value === "number";

const isFront = ({ details, plans }) => "complete" in details && !("rate" in plans[0]);

// Each is a test of the plan on show, and the chart to draw if it passes.
const ACROSS_PLANS = [
  [(plan) => isNumber(plan.hold_rate), priceOfSafety],
  [(plan, { result }) => isFront(result), objectivesFront],
  [(plan, { result }) => isNumber(plan.alpha) && !isFront(result), costOfSafety],
  [(plan) => isNumber(plan.alpha) && isNumber(plan.decision_degree), balance],
  [(plan) => isNumber(plan.floor) && isNumber(plan.mean_satisfaction), floorCurve],
  [(plan) => plan.ranks?.length > 1, frontier],
];
const isRegion = (plan) => isObject(plan.lower) && isObject(plan.upper);
const OF_ONE_PLAN = [
  [(plan) => isNumber(plan.rate), tornado],
  [(plan) => isObject(plan.satisfaction), satisfactionBars],
  [(plan) => isObject(plan.constraints), ({ plan }) => failureBars([{ name: "This plan", plan }])],
];

const drawn = (choices, view) =>
  choices.flatMap(([suits, chart]) => (suits(view.plan, view) && chart(view)) || []);

/** The charts to choose a plan by, and those about the plan on show. There is always one. */
export function chartsFor(view) {
  const across = solvedPlans(view.result).length > 1 ? drawn(ACROSS_PLANS, view) : [];
  const single = drawn(OF_ONE_PLAN, view);
  if (isRegion(view.plan)) (view.result.plans.length > 1 ? across : single).push(regionChart(view));
  if (!across.length && !single.length && view.plan.values) single.push(valueBars(view));
  return { across, single };
}
