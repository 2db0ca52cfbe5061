// Sets up a run on a problem: what is uncertain, the method, and its options.

import { get, post } from "../api.js";
import { fill, h } from "../dom.js";
import { draftOf } from "../drafts.js";
import { form } from "../forms/form.js";
import { methodField } from "../forms/method.js";
import { optionsField, softRows } from "../forms/options.js";
import { rulesField } from "../forms/rules.js";
import { schemaField } from "../forms/schema.js";
import { readCatalogue, readExample, readProblem } from "../records.js";
import { modelTables, sizeText } from "../results/model.js";
import { address, go, remember } from "../router.js";
import { downloadButtons, exportOf } from "../ui/actions.js";
import { card, disclosure, pageHead } from "../ui/layout.js";
import { warningList } from "../ui/states.js";
import { methodTitle } from "../words.js";

const DRAWS = 4000;
const MEASURING = ["reliable", "evaluate"];
const SETTINGS = {
  time_limit: {
    type: "number",
    title: "Time limit",
    description: "Seconds for each round. When they run out, you get the best plan found so far.",
    default: 300,
  },
  mip_gap: {
    type: "number",
    title: "Close enough",
    description: "With whole-number variables, stop once a plan is this near the best possible.",
    default: 1e-6,
    minimum: 0,
    maximum: 1,
    "x-percent": true,
  },
  solver: { type: "string", title: "Solver", default: "highs", examples: ["highs", "cbc", "scip"] },
};

/** What to start from: an earlier run, an example, or nothing. */
async function startingPoint(query, signal) {
  if (query.has("example")) return readExample(query.get("example"));
  if (!/^\w+$/.test(query.get("from") ?? "")) return {};
  return get(`/v1/jobs/${query.get("from")}`, { signal }).catch((error) => {
    if (error.status === 404) return {};
    throw error;
  });
}

function modelCard(stored) {
  const asJson = async () => {
    const { problem } = await get(`/v1/problems/${stored.id}`);
    return new Blob([JSON.stringify(problem)], { type: "application/json" });
  };
  const fetchAs = (format) =>
    format === "json" ? asJson() : exportOf(`/v1/problems/${stored.id}`)(format);
  return h(
    "section.card",
    disclosure("Check the model as it was read", () => [
      modelTables(stored.problem, stored.isWhole),
      h(
        "div.tight",
        h("strong", "Download the model"),
        downloadButtons(stored.name.slice(0, 60), fetchAs),
      ),
    ]),
  );
}

const step = (number, title) => [h("span.step", { "aria-hidden": "true" }, String(number)), title];

export async function setupPage({ id, query, signal }) {
  const [stored, { items: methods, questions }, given] = await Promise.all([
    readProblem(id),
    readCatalogue(),
    startingPoint(query, signal),
  ]);
  const { problem, size, names } = stored;
  const kept = draftOf(`setup.${id}?${query}`);
  const marked = draftOf(`guide.${id}`).read()?.rules;
  const start = kept.read() ?? { method: query.get("method"), uncertainty: marked, ...given };
  const first = methods.some(({ name }) => name === start.method)
    ? start.method
    : stored.advice.with_spreads;
  const uncertainty = rulesField(start.uncertainty ?? problem.uncertainty, names);
  const method = methodField(questions, methods, stored.methods, first, showOptions);
  const settings = Object.entries(SETTINGS).map(([key, schema]) => [
    key,
    schemaField(schema, start[key], { names }),
  ]);
  const optionsBox = h("div.stack");
  const optionsAbout = h("span");
  const chosenMethod = h("p");
  // Each method keeps what was typed for it, with the rows that it was offered.
  const drafts = new Map();
  let options;

  function showOptions(name) {
    const rows = softRows(stored, uncertainty.read([], []).length > 0);
    const draft = drafts.get(name);
    const given = draft ? draft.options?.read([], []) : name === start.method ? start.options : {};
    const chosen = methods.find((one) => one.name === name);
    options =
      draft?.rows === rows.length ? draft.options : optionsField(chosen, given, { ...names, rows });
    drafts.set(name, { options, rows: rows.length });
    fill(chosenMethod, h("strong", methodTitle(name)), ` · ${chosen.description}`);
    optionsAbout.textContent = options
      ? `For “${methodTitle(name)}”. Empty fields use their default, and you can change them after you see the result.`
      : `“${methodTitle(name)}” needs no options.`;
    if (optionsBox.firstChild !== options?.node) fill(optionsBox, options?.node);
  }

  async function send(body) {
    const needsRates =
      !MEASURING.includes(body.method) && (size.fuzzy_numbers > 0 || body.uncertainty.length > 0);
    const job = await post("/v1/jobs?wait=1", {
      ...body,
      ...(needsRates && { simulate: DRAWS }),
      problem_id: id,
      interactive: true,
    });
    kept.forget();
    if (signal.aborted) return;
    remember(address(`/problems/${id}/setup`, { from: job.id }));
    go(address(`/jobs/${job.id}`));
  }

  showOptions(first);
  // Rules can make more rows soft, and so give the options more names.
  uncertainty.node.addEventListener("click", () => showOptions(method.read()));
  const isExact = !size.fuzzy_numbers && !size.tolerances;
  const layout = (button, faults) => [
    card(
      step(1, "What is uncertain?"),
      isExact
        ? "Every number in this model is exact. Add a rule to say which could be off, and by how much."
        : "This model already says which numbers could be off. A rule makes more of them uncertain; where rules overlap, the later one wins.",
      uncertainty.node,
    ),
    card(step(2, "What do you want to know?"), null, method.node),
    card(
      step(3, "Options"),
      optionsAbout,
      optionsBox,
      h(
        "details",
        h("summary", "Solver settings"),
        h(
          "div.stack",
          settings.map(([, field]) => field.node),
        ),
      ),
    ),
    faults,
    h("div.dock", chosenMethod, h("div.actions", button)),
  ];
  const fields = () => ({
    uncertainty,
    method,
    ...(options && { options }),
    ...Object.fromEntries(settings),
  });
  const keep = () =>
    kept.keep(
      Object.fromEntries(Object.entries(fields()).map(([key, field]) => [key, field.read([], [])])),
    );
  return h(
    "div.setup.stack.wide",
    { oninput: keep, onclick: keep },
    pageHead({
      trail: [["How safe do you want to be?", address(`/problems/${id}`)]],
      title: stored.name,
      about: sizeText(size),
    }),
    query.has("example") && given.metadata?.about && h("p.message", given.metadata.about),
    warningList(stored.warnings),
    modelCard(stored),
    form({ title: "Set up a run", fields, verb: "Solve", send, layout }),
  );
}
