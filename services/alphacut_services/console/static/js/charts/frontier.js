// Charts of one measure against another, with a point for each plan.

import { degree, figure } from "../format.js";
import { planTitle, rankTitles, solvedPlans } from "../results/plans.js";
import { picker } from "../ui/layout.js";
import { h } from "../dom.js";
import { axis, COLOURS, hover, ring } from "./plot.js";

/** `x` and `y` are `{title, of(plan), text}`. */
function scatter({ result, plan: chosen }, x, y, joined) {
  const solved = solvedPlans(result).sort((one, other) => x.of(one.plan) - x.of(other.plan));
  const line = (measure, plan) => `${measure.title}: ${measure.text(measure.of(plan))}`;
  const points = {
    x: solved.map(({ plan }) => x.of(plan)),
    y: solved.map(({ plan }) => y.of(plan)),
    customdata: solved.map(({ index }) => index),
    hovertext: solved.map(({ plan, index }) =>
      hover(planTitle(plan, index), line(x, plan), line(y, plan)),
    ),
    mode: joined ? "lines+markers" : "markers",
    line: { color: COLOURS.main, width: 2 },
    marker: { color: COLOURS.main, size: solved.length > 100 ? 5 : 9 },
    showlegend: false,
  };
  return {
    traces: [points, ring(x.of(chosen), y.of(chosen))],
    layout: { xaxis: axis(x.title), yaxis: axis(y.title) },
  };
}

export function frontier(view) {
  const titles = rankTitles(view);
  const { axes = [0, 1] } = view.settings;
  const [y, x] = axes.map((at) => ({
    title: titles[at],
    of: (plan) => plan.ranks[at],
    text: figure,
  }));
  const axisPicker = (title, side) =>
    picker(
      title,
      [...titles.entries()],
      axes[side],
      (at) => view.change({ axes: axes.with(side, at) }),
      {
        "data-keep": title,
      },
    );
  return {
    title: "The frontier",
    about: "Each point is a plan that cannot improve on one measure without losing on another.",
    controls: titles.length > 2 && h("div.actions", axisPicker("Up", 0), axisPicker("Across", 1)),
    ...scatter(view, x, y, titles.length === 2 && !view.problem.size.integers),
  };
}

export function floorCurve(view) {
  const x = { title: "Floor", of: (plan) => plan.floor, text: degree };
  const y = { title: "Mean satisfaction", of: (plan) => plan.mean_satisfaction, text: degree };
  return {
    title: "What protecting the weakest costs",
    about: "Nothing is satisfied less than the floor. A higher floor can lower the mean.",
    height: 280,
    ...scatter(view, x, y, true),
  };
}
