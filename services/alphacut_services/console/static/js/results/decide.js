// What can be done with the plan on show: accept it, test it, download it.

import { h } from "../dom.js";
import { textField } from "../forms/scalars.js";
import { address } from "../router.js";
import { confirmFirst, downloadButtons, exportOf } from "../ui/actions.js";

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
  return downloadButtons(stem, exportOf(round.links.result), options);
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
    ),
    h(
      "div.actions",
      h("a.button", { href: stress }, "Stress-test it"),
      job.status === "awaiting_feedback" && acceptButton(job, view),
    ),
  ];
}
