// Bar charts by name. Of many names, only those that matter most get a bar.

import { degree, figure, rate } from "../format.js";
import { own } from "../objects.js";
import { axis, COLOURS, heightFor, hover, namesAxis } from "./plot.js";

const MOST_BARS = 12;

const ofMany = (total, which) =>
  total > MOST_BARS ? ` These are the ${MOST_BARS} ${which} of ${figure(total)}.` : "";

function bars(names, values, text, more) {
  return {
    type: "bar",
    orientation: "h",
    y: names.map((_, at) => at),
    x: values,
    text: values.map((value) => hover(text(value))),
    textposition: "outside",
    cliponaxis: false,
    constraintext: "none",
    hovertext: names.map((name, at) => hover(name, text(values[at]))),
    marker: { color: COLOURS.main },
    ...more,
  };
}

const layoutOf = (names, xaxis, more) => ({
  xaxis,
  yaxis: namesAxis(names),
  bargap: 0.35,
  margin: { l: 8, r: 48, t: 12, b: 8 },
  ...more,
});

export function satisfactionBars({ plan }) {
  const all = Object.entries(plan.satisfaction).sort((one, other) => one[1] - other[1]);
  const shown = all.slice(0, MOST_BARS);
  const names = shown.map(([name]) => name);
  const color = names.map((name) => (own(plan.objectives, name) ? COLOURS.goal : COLOURS.muted));
  return {
    title: "How well each goal and limit is met",
    about:
      "1 is fully satisfied and 0 is barely tolerable. Goals are amber, and limits grey." +
      ofMany(all.length, "least satisfied"),
    height: heightFor(names.length),
    traces: [
      bars(
        names,
        shown.map(([, met]) => met),
        degree,
        { marker: { color } },
      ),
    ],
    layout: layoutOf(names, axis("Satisfaction", { range: [0, 1] })),
  };
}

export function valueBars({ plan }) {
  const all = Object.entries(plan.values).sort(
    (one, other) => Math.abs(other[1]) - Math.abs(one[1]),
  );
  const shown = all.slice(0, MOST_BARS);
  const names = shown.map(([name]) => name);
  return {
    title: "What the plan does",
    about: `The value of each variable.${ofMany(all.length, "largest")}`,
    height: heightFor(names.length),
    traces: [
      bars(
        names,
        shown.map(([, value]) => value),
        figure,
      ),
    ],
    layout: layoutOf(names, axis("Value", { rangemode: "tozero" })),
  };
}

/** `tested` is a list of `{name, plan}`, each plan with the `constraints` that `evaluate` gives. */
export function failureBars(tested) {
  const rateOf = (plan, row) => plan.constraints[row].failure_rate;
  const worst = (row) => Math.max(...tested.map(({ plan }) => rateOf(plan, row)));
  const all = Object.keys(tested[0].plan.constraints)
    .filter((row) => worst(row) > 0)
    .sort((one, other) => worst(other) - worst(one));
  const names = all.slice(0, MOST_BARS);
  if (!names.length) return null;
  const colours = [COLOURS.main, COLOURS.muted];
  const range = [0, Math.max(0.1, worst(names[0]))];
  return {
    title: "How often each limit is broken",
    about: `Shorter is safer. Limits that always hold are left out.${ofMany(all.length, "most often broken")}`,
    height: heightFor(names.length, 8 + 18 * tested.length) + (tested.length > 1 ? 20 : 0),
    traces: tested.map(({ name, plan }, at) =>
      bars(
        names,
        names.map((row) => rateOf(plan, row)),
        rate,
        { name, marker: { color: colours[at] } },
      ),
    ),
    layout: layoutOf(names, axis("Share of random draws", { range, tickformat: ".0%" })),
  };
}
