// The way from one round of a run to another.

import { h } from "../dom.js";
import { address, refresh, remember } from "../router.js";
import { picker } from "../ui/layout.js";
import { methodTitle } from "../words.js";

const MOST_TABS = 6;

/** The round with this number, else the accepted or the latest one. */
export const roundOf = ({ job, rounds }, asked) =>
  rounds.find(({ round }) => round === Number(asked)) ??
  rounds.find(({ round }) => round === (job.decision?.round ?? job.round));

export const roundTitle = ({ round, accepted }) => `Round ${round}${accepted ? " (accepted)" : ""}`;

export const runTrail = ({ job, problem }, query) => [
  [`${problem.name}: ${methodTitle(job.method)}`, address(`/jobs/${job.id}`, query)],
];

export function roundTabs({ job, rounds }, shown) {
  if (rounds.length < 2) return null;
  const target = (round) => address(`/jobs/${job.id}`, { round });
  const tab = (one) =>
    h("a", { href: target(one.round), "aria-current": one === shown && "page" }, roundTitle(one));
  const open = (round) => {
    remember(target(round));
    refresh("nav.rounds select");
  };
  const choices = rounds.map((one) => [one.round, roundTitle(one)]);
  const other = shown.from_round ?? job.round;
  const [left, right] = [shown.round, other].sort((one, next) => one - next);
  return h(
    "nav.rounds",
    { "aria-label": "Rounds" },
    rounds.length > MOST_TABS
      ? picker("Show", choices, shown.round, open)
      : h("div.tabs", rounds.map(tab)),
    h(
      "a.button.small",
      { href: address(`/jobs/${job.id}/compare`, { left, right }) },
      "Compare rounds",
    ),
  );
}
