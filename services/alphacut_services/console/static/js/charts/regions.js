// Charts for plans with a lower and an upper end for each share.

import { figure } from "../format.js";
import { own } from "../objects.js";
import { planTitle, solvedPlans } from "../results/plans.js";
import { axis, COLOURS, heightFor, hover, label, namesAxis } from "./plot.js";

const MOST_RANGES = 15;
const MOST_REGIONS = 6;
const PALETTE = ["#a85d00", "#0b6b66", "#5b62c9", "#b0407a", "#3f7fb5", "#5f6b1f"];

/** The variables of the sum row. */
function sharesOf({ problem, result }) {
  const row = problem.problem.constraints?.find(({ name }) => name === result.details.total);
  return problem.names.variables.filter((name) => !row || own(row.coefficients, name));
}

/** The part of a polygon on which `excess(point)` is at most 0. */
function clipped(polygon, excess) {
  return polygon.flatMap((point, at) => {
    const next = polygon[(at + 1) % polygon.length];
    const [here, there] = [excess(point), excess(next)];
    const crossing = () => point.map((one, k) => one + ((next[k] - one) * here) / (here - there));
    return [...(here <= 0 ? [point] : []), ...(here * there < 0 ? [crossing()] : [])];
  });
}

const sum = (numbers) => numbers.reduce((one, other) => one + other, 0);

/** The corners of the splits of `total` that lie between the ends. */
function regionCorners(lower, upper, total) {
  const slack = total - sum(lower);
  const triangle = lower.map((_, top) => lower.map((end, k) => (k === top ? end + slack : end)));
  const rounding = 1e-9 * Math.abs(total);
  return upper.reduce(
    (shape, end, k) => clipped(shape, (point) => point[k] - end - rounding),
    triangle,
  );
}

const ternary = (points, more) => ({
  type: "scatterternary",
  ...Object.fromEntries(["a", "b", "c"].map((key, k) => [key, points.map((point) => point[k])])),
  cliponaxis: false,
  ...more,
});

function triangle(view, shares) {
  const at = (map) => shares.map((name) => map[name]);
  const total = sum(at(view.plan.values));
  const all = solvedPlans(view.result).filter(({ plan }) => plan.lower);
  const drawn = all.length > MOST_REGIONS ? all.filter(({ plan }) => plan === view.plan) : all;
  const traces = drawn.flatMap(({ plan, index }, position) => {
    const color = PALETTE[position];
    const isChosen = plan === view.plan;
    const corners = regionCorners(at(plan.lower), at(plan.upper), total);
    const name = planTitle(plan, index);
    return [
      ternary([...corners, ...corners.slice(0, 1)], {
        mode: "lines",
        fill: "toself",
        fillcolor: color + (isChosen ? "38" : "12"),
        line: { color, width: isChosen ? 3 : 1.25 },
        showlegend: false,
      }),
      ternary([at(plan.values)], {
        name: label(name, 24),
        mode: "markers",
        marker: { color, size: isChosen ? 13 : 8, line: { color: "#fff", width: 1.5 } },
        customdata: [index],
        hovertext: [
          hover(name, ...shares.map((share) => `${share}: ${figure(plan.values[share])}`)),
        ],
      }),
    ];
  });
  // Zoomed to the regions, with a margin around them.
  const least = shares.map((name) => Math.min(...drawn.map(({ plan }) => plan.lower[name])));
  const margin = Math.max(0.3 * (total - sum(least)), 0.03 * total);
  const side = (k) => ({
    title: {
      text: `${k ? "<br>" : ""}${label(shares[k], 14)}`,
      font: { size: 14, color: COLOURS.ink },
    },
    min: Math.max(0, least[k] - margin),
    gridcolor: COLOURS.grid,
    linecolor: COLOURS.muted,
    ticks: "outside",
    tickcolor: COLOURS.muted,
    tickangle: 0,
    nticks: 6,
  });
  return {
    title: "Where the shares may move",
    about:
      `Each point is a way to split ${figure(total)}: the nearer a corner, the more that share gets. ` +
      "A dot is the advised split, and every split in the shape around it is safe.",
    height: innerWidth < 600 ? 330 : 440,
    traces,
    layout: {
      ternary: {
        sum: total,
        aaxis: side(0),
        baxis: side(1),
        caxis: side(2),
      },
      showlegend: true,
      legend: {
        orientation: "h",
        x: 0.5,
        xanchor: "center",
        y: -0.18,
        itemclick: false,
        itemdoubleclick: false,
      },
      margin: { l: 44, r: 44, t: 52, b: 56 },
    },
  };
}

function ranges({ plan }, shares) {
  const byAdvice = (one, other) => plan.values[other] - plan.values[one];
  const isMany = shares.length > MOST_RANGES;
  const names = isMany ? shares.toSorted(byAdvice).slice(0, MOST_RANGES) : shares;
  const y = names.map((_, at) => at);
  const hovertext = names.map((name) =>
    hover(
      name,
      `Advised ${figure(plan.values[name])}`,
      `${figure(plan.lower[name])} to ${figure(plan.upper[name])}`,
    ),
  );
  return {
    title: "How far each share may move",
    about:
      "Any split that keeps the total, with every share inside its bar, is safe." +
      (isMany ? ` These are the ${MOST_RANGES} largest of ${figure(shares.length)}.` : ""),
    height: heightFor(names.length, 30) + 20,
    traces: [
      {
        type: "bar",
        name: "Safe range",
        orientation: "h",
        y,
        base: names.map((name) => plan.lower[name]),
        x: names.map((name) => plan.upper[name] - plan.lower[name]),
        width: 0.5,
        marker: { color: "rgba(11, 107, 102, 0.28)" },
        hovertext,
      },
      {
        name: "Advised",
        mode: "markers",
        y,
        x: names.map((name) => plan.values[name]),
        marker: { color: COLOURS.main, size: 10 },
        cliponaxis: false,
        hovertext,
      },
    ],
    layout: { xaxis: axis("Share", { rangemode: "tozero" }), yaxis: namesAxis(names) },
  };
}

export function regionChart(view) {
  const shares = sharesOf(view);
  const total = sum(shares.map((name) => view.plan.values[name]));
  // A triangle has no place for a negative share.
  const staysInside = ({ lower }) => !lower || shares.every((name) => lower[name] >= -1e-6 * total);
  const fitsTriangle = shares.length === 3 && total > 0 && view.result.plans.every(staysInside);
  return (fitsTriangle ? triangle : ranges)(view, shares);
}
