// The form that answers a round with other options.

import { ApiError, post } from "../api.js";
import { h } from "../dom.js";
import { draftOf } from "../drafts.js";
import { count } from "../format.js";
import { form } from "../forms/form.js";
import { optionsField, softRows } from "../forms/options.js";
import { textField } from "../forms/scalars.js";
import { patchBetween } from "../objects.js";
import { address, go } from "../router.js";
import { actionButton } from "../ui/actions.js";
import { card, facts } from "../ui/layout.js";
import { leavesOf } from "./changes.js";

const MOST_CHANGES = 6;
// With these outcomes, the same options may do better a second time.
const UNFINISHED = ["failed", "time_limit"];

/** Sends feedback on the round on show, which need not be the latest. */
export async function answer(job, round, feedback) {
  const body = { round: job.round, ...feedback };
  if (round.round !== job.round) body.from_round = round.round;
  try {
    return await post(`${job.links.feedback}?wait=1`, body);
  } catch (error) {
    if (error.status !== 409) throw error;
    const cause =
      "Someone has answered or ended this run since the page was loaded, so nothing was sent.";
    throw new ApiError(409, `${cause} Reload the page to see where it stands.`);
  }
}

export function showLatest(job) {
  if (location.hash.startsWith(address(`/jobs/${job.id}`))) go(address(`/jobs/${job.id}`));
}

function suggestion({ job, method }, round, inForce) {
  const { suggested } = round.prompt;
  // Stating the goals that are in force anyway would give the same plan.
  if (JSON.stringify(suggested) === JSON.stringify(inForce)) return null;
  const changes = leavesOf(suggested, method).filter(
    ({ of }) => (of(suggested) ?? of(round.options)) != null,
  );
  if (!changes.length) return null;
  const faults = h("div");
  const take = async () => showLatest(await answer(job, round, { action: "revise" }));
  return h(
    "div.suggestion.stack",
    h("h3", "Suggested next step"),
    facts(changes.slice(0, MOST_CHANGES).map(({ title, text }) => [title, text(suggested)])),
    changes.length > MOST_CHANGES &&
      h("p.hint", `And ${count(changes.length - MOST_CHANGES, "more change")}.`),
    h("div.actions", actionButton("button.button", "Use the suggestion", faults, take)),
    faults,
  );
}

export function reviseCard(run, { round, result, plan }) {
  const { job, problem, method } = run;
  const hasRules = (job.uncertainty ?? problem.problem.uncertainty ?? []).length > 0;
  const rows = plan?.satisfaction ? Object.keys(plan.satisfaction) : softRows(problem, hasRules);
  const inForce = { goals: result.details.goals ?? plan?.goals };
  const kept = draftOf(`revise.${job.id}.${round.round}`);
  const options = optionsField(
    method,
    kept.read() ?? round.options,
    { ...problem.names, rows },
    inForce,
  );
  if (!options) return null;
  options.node.addEventListener("input", () => kept.keep(options.read([], [])));
  const comment = textField({ title: "Note for the record (optional)" }, { parse: (text) => text });

  async function send(body) {
    const patch = patchBetween(round.options, body.options);
    if (!patch && !UNFINISHED.includes(round.outcome)) {
      throw new ApiError(422, "Nothing has changed yet. Change an option above, then solve again.");
    }
    showLatest(await answer(job, round, { ...body, action: "revise", options: patch ?? {} }));
    kept.forget();
  }

  return card(
    round.round === job.round ? "Not quite right?" : `Go on from round ${round.round}`,
    "Change what you like and solve again. Every round is kept. Empty fields use their default.",
    suggestion(run, round, inForce),
    form({
      title: "Revise",
      fields: () => ({ options, comment }),
      verb: "Solve again",
      send,
      layout: (button, faults) => [options.node, comment.node, faults, h("div.actions", button)],
    }),
  );
}
