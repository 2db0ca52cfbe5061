// Draws a chart with Plotly, which is loaded the first time that one is needed.

import { fill, h } from "../dom.js";
import { shortened } from "../format.js";

export const COLOURS = {
  main: "#0b6b66",
  wash: "rgba(11, 107, 102, 0.13)",
  goal: "#a85d00",
  goalWash: "rgba(246, 185, 75, 0.1)",

  muted: "#8b9694",
  bad: "#b3362b",
  ink: "#1a2625",
  grid: "#e9ecea",
};

/** Plotly reads tags and entities in any text. */
export const plain = (text) =>
  String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const label = (name, most = 40) => plain(shortened(name, most));

export const hover = (...lines) => lines.map((line) => label(line, 60)).join("<br>");

export const axis = (title, more = {}) => ({
  title: { text: label(title), standoff: 10, font: { size: 13 } },
  automargin: true,
  fixedrange: true,
  zeroline: false,
  ticklabelstandoff: 6,
  gridcolor: COLOURS.grid,
  exponentformat: "SI",
  minexponent: 5,
  separatethousands: true,
  ...more,
});

/** Names down the side, at positions 0, 1, …: as categories, "2" would be taken for a number. */
export const namesAxis = (names) =>
  axis("", {
    tickvals: names.map((_, at) => at),
    ticktext: names.map((name) => label(name, innerWidth < 600 ? 14 : 30)),
    range: [names.length - 0.5, -0.5],
    showgrid: false,
  });

export const heightFor = (rows, each = 26) => 90 + each * Math.max(rows, 2);

/** A ring around the plan on show. */
export const ring = (x, y) => ({
  x: [x],
  y: [y],
  mode: "markers",
  marker: { size: 18, symbol: "circle-open", color: COLOURS.ink, line: { width: 2 } },
  cliponaxis: false,
  hoverinfo: "skip",
  showlegend: false,
});

let library;

function loadLibrary() {
  library ??= new Promise((resolve, reject) => {
    const onerror = () => {
      library = undefined;
      reject(new Error("The chart library did not load."));
    };
    const onload = () => resolve(window.Plotly);
    document.head.append(h("script", { src: "/console/plotly.min.js", onload, onerror }));
  });
  return library;
}

const baseLayout = () => ({
  font: { family: getComputedStyle(document.body).fontFamily, size: 12.5, color: "#4b5856" },
  margin: { l: 8, r: 16, t: 12, b: 8 },
  paper_bgcolor: "transparent",
  plot_bgcolor: "transparent",
  legend: {
    orientation: "h",
    x: 0,
    y: 1.02,
    yanchor: "bottom",
    itemclick: false,
    itemdoubleclick: false,
  },
  hovermode: "closest",
  hoverlabel: {
    bgcolor: COLOURS.ink,
    bordercolor: COLOURS.ink,
    font: { color: "#fff" },
    align: "left",
  },
  dragmode: false,
});

/** Drawn at its own width for as long as it is in the document, and then freed. */
class Plot extends HTMLElement {
  #watcher = new ResizeObserver(([entry]) => this.#draw(Math.floor(entry.contentRect.width)));
  #surface = h("div");
  #width = 0;

  connectedCallback() {
    this.#watcher.observe(this);
  }

  disconnectedCallback() {
    this.#watcher.disconnect();
    this.#width = 0;
    window.Plotly?.purge(this.#surface);
  }

  async #draw(width) {
    if (!width || width === this.#width) return;
    this.#width = width;
    const plotly = await loadLibrary().catch(() => null);
    if (!plotly)
      return fill(this, h("p.empty", "The chart did not load. The tables have its numbers."));
    if (width !== this.#width) return;
    const { traces, layout, height, onPick } = this.chart;
    fill(this, this.#surface);
    const drawn = plotly.newPlot(
      this.#surface,
      traces.map((trace) => ({ hoverinfo: trace.hovertext ? "text" : "skip", ...trace })),
      { ...baseLayout(), ...layout, width, height },
      { displayModeBar: false, showTips: false, doubleClick: false },
    );
    this.#surface.on("plotly_click", ({ points: [point] }) => {
      if (point.customdata !== undefined) onPick?.(point.customdata);
    });
    await drawn;
  }
}

customElements.define("alphacut-plot", Plot);

/**
 * A chart is `{title, about, traces, layout, height, controls}`. A point whose `customdata` is a
 * plan's index chooses that plan through `onPick`.
 */
export function chartFigure(chart, onPick) {
  const plot = h("alphacut-plot", { role: "img", "aria-label": `Chart: ${chart.title}` });
  plot.chart = { height: 320, ...chart, onPick };
  plot.style.height = `${plot.chart.height}px`;
  const caption = h("figcaption", h("h3", chart.title), h("p.hint", chart.about));
  return h("figure", caption, chart.controls, plot);
}
