// @ts-check
// What the service makes of the model and its marks, shown before anything is solved.

import { ApiError, post } from "../api.js";
import { fill, h } from "../dom.js";
import { count, shortened } from "../format.js";
import { sizeText } from "../results/model.js";
import { notice, warningList } from "../ui/states.js";

/**
 * @typedef {import("../types.js").Notice} Notice
 * @typedef {{rows: string[], absorbed_by: string[] | null}} Unbalanced
 * @typedef {{size: any, assumptions: string[], warnings: Notice[], unbalanced: Unbalanced | null}} Reading
 */

const PAUSE_MILLISECONDS = 250;
// The page asks these in its own way.
const ASKED = ["uncertain_equalities", "nothing_uncertain"];

/** @type {(unbalanced: Unbalanced, marks: import("./marks.js").Marks) => unknown} */
function balanceQuestion({ rows, absorbed_by: likely }, marks) {
  /** @type {(title: string, way: object) => unknown} */
  const choice = (title, way) =>
    h(
      "button.button",
      { type: "button", onclick: () => marks.add({ on: "balance", rows, ...way }) },
      title,
    );
  return notice(
    "warning",
    h("strong", "What takes up the difference?"),
    h(
      "p",
      `No fixed plan can meet an uncertain “=” exactly. That goes for ${count(rows.length, "row")}: ${shortened(rows.join(", "), 120)}.`,
    ),
    h(
      "div.actions",
      likely && choice(shortened(likely.join(", "), 50), { absorbed_by: likely }),
      choice("More is fine, less is not", { read_as: ">=" }),
      choice("Less is fine, more is not", { read_as: "<=" }),
    ),
  );
}

/**
 * `check()` gives the reading of the marks as they are now, or throws why they are refused.
 * @param {import("../types.js").Problem} stored
 * @param {import("./marks.js").Marks} marks
 */
export function understood(stored, marks) {
  const node = h("div.stack", { role: "status" });
  /** @type {{asked: string, reading: Promise<Reading>} | undefined} */
  let latest;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let pause;

  /** @param {Reading} reading */
  function draw({ size, assumptions, warnings, unbalanced }) {
    const ofFile = stored.warnings.filter(({ message }) => !/^Rule \d/.test(message));
    const all = new Map([...ofFile, ...warnings].map((one) => [one.message, one]));
    fill(
      node,
      h("p", h("strong", sizeText(size))),
      isUncertain({ size, assumptions })
        ? h(
            "ul.warnings",
            assumptions.map((text) => h("li", text)),
          )
        : notice("info", "Nothing is uncertain yet, so there is only the ordinary plan."),
      unbalanced && balanceQuestion(unbalanced, marks),
      warningList([...all.values()].filter(({ code }) => !ASKED.includes(code))),
    );
  }

  function check() {
    const asked = JSON.stringify(marks.rules);
    if (latest?.asked === asked) return latest.reading;
    const options = { objective: stored.names.objectives[0] };
    const body = { problem_id: stored.id, method: "crisp", options, uncertainty: marks.rules };
    const reading = post("/v1/jobs?dry_run=true", body);
    latest = { asked, reading };
    node.ariaBusy = "true";
    reading
      .then(
        (found) => latest?.reading === reading && draw(found),
        (error) => {
          if (latest?.reading !== reading) return;
          fill(
            node,
            notice(
              "bad",
              error instanceof ApiError
                ? (error.faults[0]?.detail ?? error.message)
                : String(error),
            ),
          );
          latest = undefined;
        },
      )
      .finally(() => (node.ariaBusy = null));
    return reading;
  }

  marks.listen(() => {
    clearTimeout(pause);
    pause = setTimeout(check, PAUSE_MILLISECONDS);
  });
  return { node, check };
}

/** @param {Pick<Reading, "size" | "assumptions">} reading */
export const isUncertain = ({ size, assumptions }) =>
  size.fuzzy_numbers > 0 || assumptions.length > 1;
