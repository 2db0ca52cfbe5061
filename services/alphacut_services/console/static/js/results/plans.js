// What can be said of a result's plans without knowing the method.
//
// A view is `{problem, round, result, plan, index, settings, change}`: the plan on show, where it
// comes from, and the charts' own settings, which `change(settings)` alters.

import { figure, sentenceCase } from "../format.js";
import { isObject, own } from "../objects.js";
import { fieldText, fieldTitle } from "../words.js";

// The fields that tell a result's plans apart.
const NAMING = ["rate", "alpha", "floor", "spread"];
// These interest few, and are left to the round's details.
const TECHNICAL = ["gap", "refined", "lowest_row_rate", "score"];

export const canAccept = (plan) => ["optimal", "feasible"].includes(plan?.status);

export const solvedPlans = (result) =>
  result.plans.map((plan, index) => ({ plan, index })).filter(({ plan }) => plan.objectives);

/** The plan asked for, else the accepted, the recommended or the first one. */
export function planIndex(result, round, asked) {
  const wishes = [asked, round.accepted?.plan, result.recommended, solvedPlans(result)[0]?.index];
  return wishes.find((index) => index != null && result.plans[index]?.objectives) ?? null;
}

// The plans of a front share one level, and have satisfactions but no score.
const isOnFront = (plan) => "alpha" in plan && plan.satisfaction && !("score" in plan);

const namingField = (plan) =>
  isOnFront(plan) ? undefined : NAMING.find((key) => typeof plan[key] === "number");

/** Plans are numbered from 0, as they are in the downloads. */
export function planTitle(plan, index) {
  const key = namingField(plan);
  if (key === "rate")
    return `${plan.falls_short ? "Short of" : "Safe to"} ${fieldText(key, plan.rate)}`;
  return key ? `${fieldTitle(key)} ${fieldText(key, plan[key])}` : `Plan ${index}`;
}

export const leadObjective = ({ result, round, problem }) =>
  result.details.objective ?? round.options.objective ?? problem.names.objectives[0];

export function rankTitles({ round, plan }) {
  const functions = round.options.functions ?? [{ name: "expected" }];
  return plan.ranks.map((_, at) => {
    const { name = `measure ${at + 1}`, weight, sense, ...parameters } = functions[at] ?? {};
    const given = Object.keys(parameters).length ? ` (${fieldText("", parameters)})` : "";
    return sentenceCase(name) + given;
  });
}

/** The numbers and words that sum up a plan, as `{title, of(plan), text(plan), numeric}`. */
export function measuresOf(view, { withNaming = false } = {}) {
  const { plan: sample, problem } = view;
  const measure = (title, key, of, more) => ({
    title,
    of,
    text: (plan) => fieldText(key, of(plan)),
    numeric: typeof of(sample) === "number",
    ...more,
  });
  const objectives = problem.names.objectives
    .filter((name) => own(sample.objectives, name))
    .map((name) =>
      measure(name, "", (plan) => own(plan.objectives, name)?.value, { objective: name }),
    );
  const ranks = (sample.ranks ? rankTitles(view) : []).map((title, at) =>
    measure(title, "", (plan) => plan.ranks?.[at]),
  );
  const leftOut = ["status", "label", ...TECHNICAL, !withNaming && namingField(sample)];
  const fields = Object.entries(sample)
    .filter(([key, value]) => !leftOut.includes(key) && typeof value !== "object")
    .map(([key]) => measure(fieldTitle(key), key, (plan) => plan[key]));
  const wordsLast = fields.toSorted((one, other) => other.numeric - one.numeric);
  return [...objectives, ...ranks, ...wordsLast];
}

/** What neither the measures nor the tables show. */
export const technicalFacts = (plan = {}) =>
  Object.entries(plan)
    .filter(([key, value]) => TECHNICAL.includes(key) || (Array.isArray(value) && key !== "ranks"))
    .map(([key, value]) => [`${fieldTitle(key)} (this plan)`, fieldText(key, value)]);

/** How far an objective may lie from its value. */
export function rangeText({ fuzzy, p5, p95 }) {
  if (p5 < p95) return `${figure(p5)} to ${figure(p95)} in 9 draws of 10`;
  return fuzzy[0] < fuzzy[3] ? `May be ${figure(fuzzy[0])} to ${figure(fuzzy[3])}` : null;
}

/** A plan's maps by name, as `[key, map]`. */
export const mapsOf = (plan) =>
  Object.entries(plan).filter(([key, value]) => isObject(value) && key !== "objectives");
