// The start: upload a model, or open an example.

import { get, getFile, post } from "../api.js";
import { h } from "../dom.js";
import { readExample, readExamples, readMethods } from "../records.js";
import { may } from "../roles.js";
import { address, go } from "../router.js";
import { actionButton } from "../ui/actions.js";
import { disclosure } from "../ui/layout.js";
import { uploadBox } from "../ui/upload.js";
import { methodTitle } from "../words.js";
import { runList } from "./history.js";

const RECENT_RUNS = 3;
const WORKBOOKS = {
  production: "What to make each month, with stock carried over.",
  transport: "The cheapest way to supply towns from plants.",
  blend: "The cheapest mix that meets a specification.",
  "facility-location": "Which depots to open, and whom each serves.",
};
const SHEET = [
  ["name", "oats", "maize", "sense", "rhs", "tolerance"],
  ["cost", "20 ± 1", "30 ± 5%", "min", "", ""],
  ["protein", "5 ± 10%", "2.5..4", ">=", "200", "6"],
  ["energy", "4 ± 1", "7", ">=", "240", ""],
  ["upper", "", "40", "", "", ""],
];

function layoutHelp() {
  const [head, ...rows] = SHEET;
  return [
    h(
      "p",
      "Give each variable a column, and each objective and limit a row. Write an uncertain number " +
        "as 20 ± 1, 30 ± 5% or 2.5..4, or keep your numbers exact and add the uncertainty here afterwards.",
    ),
    h(
      "p",
      "Under “sense”, write min or max for an objective, and <=, >= or = for a limit. “rhs” is the limit itself, and “tolerance” is how far it may give way.",
    ),
    h(
      "div.scroller",
      h(
        "table.sheet",
        h(
          "thead",
          h(
            "tr",
            head.map((text) => h("th", { scope: "col" }, text)),
          ),
        ),
        h(
          "tbody",
          rows.map((row) =>
            h(
              "tr",
              row.map((text) => h("td", text)),
            ),
          ),
        ),
      ),
    ),
    h(
      "p",
      h("a", { href: "/console/template.csv", download: "template.csv" }, "Download this sheet"),
      " to start from.",
    ),
  ];
}

function exampleCard({ name, title, about, method }, faults, signal) {
  const open = async () => {
    const stored = await post("/v1/problems", (await readExample(name)).problem);
    if (!signal.aborted) go(address(`/problems/${stored.id}/setup`, { example: name }));
  };
  const content = [
    h("span.eyebrow", methodTitle(method)),
    h("strong", title),
    h("span.hint", about),
  ];
  return h("li", actionButton("button.example", content, faults, open));
}

function exampleSection(title, examples, signal) {
  const faults = h("div");
  const cards = examples.map((example) => exampleCard(example, faults, signal));
  return (
    cards.length > 0 && h("section.stack.section", h("h2", title), faults, h("ul.examples", cards))
  );
}

function workbookSection(signal) {
  const faults = h("div");
  const item = ([name, about]) => {
    const href = `/console/workbooks/${name}.xlsx`;
    const open = async () => {
      const body = new FormData();
      body.append("file", await getFile(href), `${name}.xlsx`);
      const stored = await post("/v1/problems", body);
      if (!signal.aborted) go(address(`/problems/${stored.id}`));
    };
    const content = [h("strong", `${name}.xlsx`), h("span.hint", about)];
    return h(
      "li.workbook-example",
      actionButton("button.example", content, faults, open),
      h(
        "a",
        { href, "aria-label": `Download ${name}.xlsx` },
        "Download it, to put in your own data",
      ),
    );
  };
  return h(
    "section.stack.section",
    h("h2", "No model yet? Start from a workbook"),
    faults,
    h("ul.examples", Object.entries(WORKBOOKS).map(item)),
  );
}

export async function homePage({ signal }) {
  const [examples, methods, recent] = await Promise.all([
    readExamples(),
    readMethods(),
    get(`/v1/jobs?limit=${RECENT_RUNS}`, { signal }),
  ]);
  const position = ({ method }) => methods.findIndex(({ name }) => name === method);
  const inOrder = (may("planner") ? examples : []).toSorted(
    (one, other) => position(one) - position(other),
  );
  const isInvented = ({ about }) => /invented/i.test(about);
  return [
    h(
      "section.hero",
      h(
        "div.stack",
        h("h1", "Plan with numbers you are not sure of"),
        h(
          "p.lead",
          "Prices move and yields vary. See what a safer plan costs, weigh it against your goals, and choose one you can defend.",
        ),
        h(
          "ol.steps",
          h("li", "Drop in your Solver workbook, or another model."),
          h("li", "Say which numbers could be off."),
          h("li", "Choose how safe to be, and see what that costs."),
        ),
      ),
      may("planner") &&
        uploadBox((stored) => signal.aborted || go(address(`/problems/${stored.id}`))),
    ),
    may("planner") && workbookSection(signal),
    h("section.card", disclosure("How do I lay out a spreadsheet?", layoutHelp)),
    recent.items.length > 0 &&
      h(
        "section.stack.section",
        h(
          "div.card-head",
          h("h2", "Pick up where you left off"),
          h("a", { href: "#/history" }, "All runs"),
        ),
        h("div.card", runList(recent.items)),
      ),
    exampleSection("Or try an example", inOrder.filter(isInvented), signal),
    exampleSection(
      "Examples from the research papers",
      inOrder.filter((one) => !isInvented(one)),
      signal,
    ),
  ];
}
