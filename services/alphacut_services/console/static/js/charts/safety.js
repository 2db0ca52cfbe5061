// Charts for plans that each have a safety level.

import { degree, figure } from "../format.js";
import { own } from "../objects.js";
import { leadObjective, solvedPlans } from "../results/plans.js";
import { axis, COLOURS, hover, label, ring } from "./plot.js";

const MOST_MARKERS = 60;

function levelAxis(plans) {
  const levels = plans.map(({ alpha }) => alpha);
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  const margin = 0.04 * (high - low || 1);
  return axis("Safety level", { range: [low - margin, high + margin] });
}

const curve = (solved, name, color, y, text) => ({
  name,
  x: solved.map(({ plan }) => plan.alpha),
  y: solved.map(({ plan }) => y(plan)),
  customdata: solved.map(({ index }) => index),
  hovertext: solved.map(({ plan }) => hover(`Safety level ${degree(plan.alpha)}`, text(plan))),
  mode: solved.length > MOST_MARKERS ? "lines" : "lines+markers",
  line: { color, width: 2.5 },
  marker: { size: 8 },
});

/** The goal's two ends; for a curve, the points nearest each other that satisfy most and least. */
function goalEnds(goal) {
  if (!goal?.points) return goal;
  const points =
    goal.points[0][1] >= goal.points.at(-1)[1] ? goal.points : goal.points.toReversed();
  const degrees = points.map(([, met]) => met);
  const peak = degrees.lastIndexOf(Math.max(...degrees));
  const trough = degrees.indexOf(Math.min(...degrees), peak);
  return { best: points[peak][0], worst: points.at(trough)[0] };
}

function goalOverlay(goal) {
  const ends = goalEnds(goal);
  if (!ends) return {};
  const across = { xref: "paper", x0: 0, x1: 1, layer: "below" };
  const line = { color: COLOURS.goal, width: 1.5, dash: "dash" };
  const edges = Object.entries({ best: ends.best, worst: ends.worst });
  const band = { y0: ends.best, y1: ends.worst, fillcolor: COLOURS.goalWash, line: { width: 0 } };
  return {
    shapes: [
      { ...across, type: "rect", ...band },
      ...edges.map(([, y]) => ({ ...across, type: "line", y0: y, y1: y, line })),
    ],
    annotations: edges.map(([end, y]) => ({
      text: `Goal, ${end}: ${figure(y)}`,
      xref: "paper",
      x: 0.5,
      y,
      yanchor: (end === "best") === ends.best > ends.worst ? "bottom" : "top",
      showarrow: false,
      font: { color: COLOURS.goal },
    })),
  };
}

function withoutPlans(plans) {
  const levels = plans.filter(({ objectives }) => !objectives).map(({ alpha }) => alpha);
  return {
    name: "No plan",
    x: levels,
    y: levels.map(() => 0.04),
    yaxis: "y2",
    mode: "markers",
    marker: { symbol: "x-thin", size: 8, line: { color: COLOURS.bad, width: 2 } },
    hovertext: levels.map((level) => `No plan at level ${degree(level)}`),
  };
}

export function costOfSafety(view) {
  const { result, plan: chosen } = view;
  const solved = solvedPlans(result);
  const name = leadObjective(view);
  const outcome = (plan) => plan.objectives[name];
  const goal = goalOverlay(own(result.details.goals, name));
  const edge = (corner, more) => ({
    x: solved.map(({ plan }) => plan.alpha),
    y: solved.map(({ plan }) => outcome(plan).fuzzy[corner]),
    mode: "lines",
    line: { width: 0 },
    ...more,
  });
  const isVague = solved.some(({ plan }) => outcome(plan).fuzzy[0] < outcome(plan).fuzzy[3]);
  const band = [
    edge(0, { showlegend: false }),
    edge(3, { name: "Possible range", fill: "tonexty", fillcolor: COLOURS.wash }),
  ];
  return {
    title: "What safety costs",
    about:
      "A higher level is more cautious. A level is not a probability, and level 1 can still fail." +
      (goal.shapes ? " The goal lies between the dashed lines." : ""),
    height: 360,
    traces: [
      ...(isVague ? band : []),
      curve(
        solved,
        `Expected ${label(name, 20)}`,
        COLOURS.main,
        (plan) => outcome(plan).value,
        (plan) => `${name}: ${figure(outcome(plan).value)}`,
      ),
      withoutPlans(result.plans),
      ring(chosen.alpha, outcome(chosen).value),
    ],
    layout: {
      xaxis: levelAxis(result.plans),
      yaxis: axis(name),
      yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
      ...goal,
    },
  };
}

export function balance({ result, plan: chosen }) {
  const solved = solvedPlans(result);
  const scores = (name, color, key) =>
    curve(
      solved,
      name,
      color,
      (plan) => plan[key],
      (plan) => `${name}: ${degree(plan[key])}`,
    );
  return {
    title: "Where safety and the goal balance",
    about:
      "The balance joins the safety level with how well the goal is met. Its peak is recommended.",
    height: 250,
    traces: [
      scores("Goal met", COLOURS.goal, "goal_satisfaction"),
      scores("Balance", COLOURS.main, "decision_degree"),
      ring(chosen.alpha, chosen.decision_degree),
    ],
    layout: {
      xaxis: levelAxis(result.plans),
      yaxis: axis("From 0 to 1", { range: [-0.05, 1.05] }),
    },
  };
}
