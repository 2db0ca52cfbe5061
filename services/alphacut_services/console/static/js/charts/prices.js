// @ts-check
// The price of safety, what causes it, and the front between objectives.

import { figure, rate } from "../format.js";
import { leadObjective, solvedPlans } from "../results/plans.js";
import { picker } from "../ui/layout.js";
import { axis, COLOURS, heightFor, hover, namesAxis, ring } from "./plot.js";

/**
 * @typedef {import("../types.js").View} View
 * @typedef {{plan: import("../types.js").Plan, index: number}} Entry
 */

const MOST_DRIVERS = 8;

/** @param {View} view */
export function priceOfSafety(view) {
  const name = leadObjective(view);
  /** @type {Entry[]} */
  const entries = solvedPlans(view.result).filter(
    (/** @type {Entry} */ { plan }) => plan.hold_rate != null,
  );
  if (new Set(entries.map(({ plan }) => plan.hold_rate)).size < 2) return null;
  /** @param {import("../types.js").Plan} plan */
  const place = (plan) => [100 * (plan.hold_rate ?? 0), plan.objectives[name].value];
  const { crisp } = view.result.details;
  const curve = {
    name: "Plans",
    x: entries.map(({ plan }) => place(plan)[0]),
    y: entries.map(({ plan }) => place(plan)[1]),
    customdata: entries.map(({ index }) => index),
    hovertext: entries.map(({ plan }) =>
      hover(`Holds in ${rate(plan.hold_rate)}`, `${name} ${figure(place(plan)[1])}`),
    ),
    mode: "lines+markers",
    line: { color: COLOURS.main },
    marker: { size: 9 },
    cliponaxis: false,
  };
  const ordinary = crisp?.hold_rate != null && {
    name: "The ordinary plan",
    x: [100 * crisp.hold_rate],
    y: [crisp.value],
    hovertext: [
      hover(
        "The ordinary plan",
        `Holds in ${rate(crisp.hold_rate)}`,
        `${name} ${figure(crisp.value)}`,
      ),
    ],
    mode: "markers",
    marker: { size: 12, symbol: "diamond", color: COLOURS.goal },
    cliponaxis: false,
  };
  return {
    title: "The price of safety",
    about: "The ordinary plan takes every number to be exact.",
    traces: [
      curve,
      ...(ordinary ? [ordinary] : []),
      ring(place(view.plan)[0], place(view.plan)[1]),
    ],
    layout: {
      xaxis: axis("Chance that the plan holds", { range: [-2, 102], ticksuffix: "%" }),
      yaxis: axis(name, { tickformat: ",~g", exponentformat: "none" }),
    },
  };
}

/** @param {View} view */
export function tornado({ result, index }) {
  /** @type {{name: string, saving: number, kind: string, rule?: number}[]} */
  const all = index === result.recommended ? (result.details.drivers ?? []) : [];
  const isRule = (/** @type {{kind: string}} */ { kind }) => kind === "rule";
  // One rule alone would only repeat the whole price.
  const drivers = all
    .filter((one) => !isRule(one) || all.filter(isRule).length > 1)
    .slice(0, MOST_DRIVERS);
  if (!drivers.length) return null;
  const bars = {
    type: "bar",
    orientation: "h",
    x: drivers.map(({ saving }) => saving),
    y: drivers.map((_, at) => at),
    hovertext: drivers.map(({ name, saving }) => hover(name, `Saves ${figure(saving)}`)),
    marker: { color: COLOURS.goal },
  };
  return {
    title: "What matters most",
    about: "What you would save, at the same safety, if you knew each of these exactly.",
    height: heightFor(drivers.length),
    traces: [bars],
    layout: {
      xaxis: axis("Saving"),
      yaxis: namesAxis(drivers.map(({ name }) => name)),
      showlegend: false,
    },
  };
}

/** @param {View} view */
export function objectivesFront(view) {
  const names = Object.keys(view.plan.objectives);
  const { across = names[0], up = names[1] } = view.settings;
  /** @type {Entry[]} */
  const entries = solvedPlans(view.result);
  /** @param {string} name */
  const values = (name) => entries.map(({ plan }) => plan.objectives[name].value);
  /** @type {(title: string, key: string, chosen: string) => unknown} */
  const choice = (title, key, chosen) =>
    picker(
      title,
      names.map((name) => [name, name]),
      chosen,
      (/** @type {string} */ name) => view.change({ [key]: name }),
      { "data-keep": key },
    );
  const points = {
    x: values(across),
    y: values(up),
    customdata: entries.map(({ index }) => index),
    hovertext: entries.map(({ plan }) =>
      hover(...names.map((name) => `${name} ${figure(plan.objectives[name].value)}`)),
    ),
    mode: "markers",
    marker: { size: 10, color: COLOURS.main },
    cliponaxis: false,
  };
  return {
    title: "The choices",
    about: "No plan here can do better on one objective without doing worse on another.",
    controls: names.length > 2 && [choice("Across", "across", across), choice("Up", "up", up)],
    traces: [points, ring(view.plan.objectives[across].value, view.plan.objectives[up].value)],
    layout: { xaxis: axis(across), yaxis: axis(up), showlegend: false },
  };
}
