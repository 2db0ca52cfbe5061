import js from "@eslint/js";
import globals from "globals";

const CONSOLE = "services/alphacut_services/console/static/js";

// These are older than the checks. One that is rewritten leaves the list, and none joins it.
const UNCHECKED = [
  "api.js",
  "charts/bars.js",
  "charts/choose.js",
  "charts/frontier.js",
  "charts/plot.js",
  "charts/regions.js",
  "charts/safety.js",
  "dom.js",
  "format.js",
  "forms/collections.js",
  "forms/form.js",
  "forms/frame.js",
  "forms/method.js",
  "forms/numbers.js",
  "forms/options.js",
  "forms/rules.js",
  "forms/scalars.js",
  "forms/schema.js",
  "main.js",
  "objects.js",
  "pages/compare.js",
  "pages/history.js",
  "pages/home.js",
  "pages/job.js",
  "pages/key.js",
  "pages/setup.js",
  "pages/stress.js",
  "records.js",
  "results/changes.js",
  "results/decide.js",
  "results/diagnosis.js",
  "results/model.js",
  "results/plans.js",
  "results/revise.js",
  "results/rounds.js",
  "results/side_by_side.js",
  "results/tables.js",
  "results/trials.js",
  "results/view.js",
  "router.js",
  "ui/actions.js",
  "ui/layout.js",
  "ui/paged.js",
  "ui/progress.js",
  "ui/states.js",
  "ui/table.js",
  "ui/upload.js",
  "words.js",
];

// tsc reads the unchecked files for their types, so it checks only those that ask for it.
const asksForTypeCheck = {
  create: (context) => ({
    Program(node) {
      if (!context.sourceCode.text.startsWith("// @ts-check\n")) {
        context.report({ node, message: "Begin the file with // @ts-check." });
      }
    },
  }),
};

export default [
  { ignores: ["**/.venv*", ...UNCHECKED.map((name) => `${CONSOLE}/${name}`)] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" } },
  {
    files: [`${CONSOLE}/**/*.js`],
    languageOptions: { globals: globals.browser },
    plugins: { console: { rules: { "type-checked": asksForTypeCheck } } },
    rules: {
      "console/type-checked": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Users' text stays text: build elements instead.",
        })),
      ],
    },
  },
];
