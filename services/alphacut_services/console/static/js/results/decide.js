// What can be done with the plan on show: accept it, test it, download it.

import { getFile } from "../api.js";
import { h } from "../dom.js";
import { rate } from "../format.js";
import { textField } from "../forms/scalars.js";
import { may } from "../roles.js";
import { address } from "../router.js";
import { confirmFirst, downloadButtons, FORMATS } from "../ui/actions.js";

import { canAccept, measuresOf } from "./plans.js";
import { answer, showLatest } from "./revise.js";
import { planFigures, titleOf } from "./view.js";

const MOST_OUTCOMES = 3;

export function acceptButton(job, view) {
  function onclick() {
    const { round, index } = view;
    const [comment, author] = ["Reason (optional)", "Your name (optional)"].map((title) =>
      textField({ title }, { parse: (text) => text }),
    );
    const task = async () => {
      const feedback = {
        action: "accept",
        plan: index,
        comment: comment.read(),
        author: author.read(),
      };
      showLatest(await answer(job, round, feedback));
    };
    confirmFirst({
      title: "Accept this plan?",
      content: [
        h(
          "p",
          h("strong", `${titleOf(view)} of round ${round.round}.`),
          " Accepting ends the run. Its rounds stay, to read and download.",
        ),
        planFigures(view),
        comment.node,
        author.node,
      ],
      verb: "Accept",
      task,
    });
  }
  return h("button.button.primary", { type: "button", onclick }, "Accept this plan");
}

export function roundDownloads(problem, round, options) {
  const stem = `${problem.name.slice(0, 60)} round ${round.round}`;
  const formats = {
    ...(problem.sheet && { workbook: "Your workbook" }),
    html: "Report",
    ...FORMATS,
  };
  const fetchAs = (format) => {
    const plan = format === "json" ? null : options?.plan();
    return getFile(`${round.links.result}?format=${format}${plan == null ? "" : `&plan=${plan}`}`);
  };
  return downloadButtons(stem, fetchAs, { ...options, formats });
}

/** It stays in sight while the planner looks through the plans. */
export function decisionBar({ job }, view) {
  const { round, plan, index } = view;
  if (!canAccept(plan)) return null;
  const stress = address(`/jobs/${job.id}/stress`, { round: round.round, plan: index });
  const outcomes = measuresOf(view)
    .filter(({ objective }) => objective !== undefined)
    .slice(0, MOST_OUTCOMES);
  return [
    h(
      "p",
      h("strong", titleOf(view)),
      outcomes.map(({ title, text }) => ` · ${title} ${text(plan)}`),
      plan.hold_rate != null && ` · holds in ${rate(plan.hold_rate)}`,
    ),
    h(
      "div.actions",
      may("planner") && h("a.button", { href: stress }, "Stress-test it"),
      job.status === "awaiting_feedback" && may("decider") && acceptButton(job, view),
    ),
  ];
}
