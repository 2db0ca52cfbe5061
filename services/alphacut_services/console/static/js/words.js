// Plain words for the service's names. Whatever is not listed is shown under its own name.

import { degree, figure, percent, rate, score, sentenceCase } from "./format.js";
import { isObject, own } from "./objects.js";

const METHODS = {
  crisp: "Ordinary plan",
  reliable: "A plan that holds",
  tradeoff: "Balance my objectives",
  pareto: "All the best choices",
  alpha_sweep: "Cost of safety",
  parametric: "Exact cost curve",
  max_min: "Protect the weakest",
  two_phase: "Protect, then improve",
  average: "Best on average",
  compromise: "Weakest against average",
  weighted: "Weighted priorities",
  ranking: "Value against vagueness",
  regions: "Room to move",
  evaluate: "Test my own plan",
};

const FIELDS = {
  all_hold_rate: ["All limits hold in", rate],
  alpha: ["Safety level"],
  big_m: ["M"],
  complete_optimum: ["One plan is best on every measure"],
  decision_degree: ["Balance", score],
  duals: ["Shadow price"],
  efficient: ["Cannot be improved for free"],
  failure_rate: ["Fails in", rate],
  feasibility_degree: ["Safety level", degree],
  floor: ["Floor", degree],
  goal_satisfaction: ["Goal met", score],
  highest_feasible_alpha: ["Highest safety level with a plan"],
  falls_short: ["Falls short"],
  hold_rate: ["Holds in", rate],
  lowest_row_rate: ["Weakest limit holds in", rate],
  price: ["Price of safety"],
  price_share: ["Price as a share", (share) => `${Number((100 * share).toPrecision(3))}%`],
  rate: ["Asked for", rate],
  weakest_rows: ["Fails most", rate],
  lower: ["At least"],
  max_min: ["Highest possible lowest satisfaction"],
  mean_satisfaction: ["Mean satisfaction", score],
  membership: ["Inside the region", degree],
  min_satisfaction: ["Lowest satisfaction", score],
  nearest: ["Nearest in the region"],
  nu: ["Lowest weighted satisfaction"],
  nu_max: ["Highest that it could be"],
  reduced_costs: ["Reduced cost"],
  samples: ["Draws"],
  satisfaction: ["Satisfaction", score],
  spread: ["Spread", percent],
  spreads: ["Spreads", percent],
  total: ["Sum row"],
  upper: ["At most"],
  utilities: ["Utility", score],
  utility: ["Total utility", score],
  values: ["Value"],
  width: ["Room to move"],
};

const MEANINGS = {
  duals: "how much the objective changes if that limit's right-hand side rises by one.",
  feasibility_degree: "a grade from 0 to 1. It is not a probability, and 1 can still fail.",
  hold_rate: "the share of random cases, within your spreads, in which every limit is met.",
  price: "what the plan gives up against the ordinary plan.",
  reduced_costs: "how much the objective changes if that variable is pushed up by one.",
  utilities: "0 at an objective's worst value, and 1 at its best.",
  width: "the size of the safe region, in the shares' own units.",
};

// Each has its words and a tone.
const STATES = {
  queued: ["In the queue", "busy"],
  running: ["Solving", "busy"],
  awaiting_feedback: ["Waiting for you", "warning"],
  succeeded: ["Finished", "good"],
  accepted: ["Accepted", "good"],
  failed: ["Failed", "bad"],
  solver_failed: ["Solver failed", "bad"],
  cancelled: ["Cancelled", "plain"],
  optimal: ["Proven best", "good"],
  feasible: ["Not proven best", "warning"],
  infeasible: ["Infeasible", "bad"],
  unbounded: ["Unbounded", "bad"],
  time_limit: ["Out of time", "warning"],
};

const MOST_ITEMS = 12;

export const methodTitle = (name) => own(METHODS, name) ?? sentenceCase(name);

export const fieldTitle = (name) => own(FIELDS, name)?.[0] ?? sentenceCase(name);

export const fieldMeaning = (name) => own(MEANINGS, name);

export const stateOf = (name) => own(STATES, name) ?? [sentenceCase(name), "plain"];

/** Any JSON value of the field `name`, in a line. */
export function fieldText(name, value) {
  if (value == null) return "–";
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value === "number") return (own(FIELDS, name)?.[1] ?? figure)(value);
  if (typeof value === "string") return value;
  const inner = (item) =>
    item && typeof item === "object" ? `(${fieldText(name, item)})` : fieldText(name, item);
  const entries = Object.entries(value);
  const shown = entries
    .slice(0, MOST_ITEMS)
    .map(([key, item]) => (isObject(value) ? `${key} ${inner(item)}` : inner(item)));
  if (entries.length > MOST_ITEMS) shown.push(`and ${figure(entries.length - MOST_ITEMS)} more`);
  return shown.join(isObject(value) ? ", " : "; ");
}
