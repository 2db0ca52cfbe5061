// A run: its progress, one round's result, and the answer to it.

import { isBusy, post, settled } from "../api.js";
import { announce, fill, h } from "../dom.js";
import { moment } from "../format.js";
import { readResult, readRun, readSheets, readView } from "../records.js";
import { decisionBar, roundDownloads } from "../results/decide.js";
import { reviseCard } from "../results/revise.js";
import { roundOf, roundTabs } from "../results/rounds.js";
import { planFigures, resultView, titleOf } from "../results/view.js";
import { solveWith, whatIfCard } from "../results/what_if.js";
import { may } from "../roles.js";
import { address, refresh, remember } from "../router.js";
import { actionButton, confirmFirst } from "../ui/actions.js";
import { card, pageHead } from "../ui/layout.js";
import { progressBar } from "../ui/progress.js";
import { jobBadge, notice } from "../ui/states.js";
import { methodTitle } from "../words.js";

export async function jobPage({ id, query, signal }) {
  const run = await readRun(id, signal);
  const { job, problem } = run;
  const page = job.method === "reliable" && !job.options.max_price ? "" : "/setup";
  const again = address(`/problems/${problem.id}${page}`, { from: job.id });
  const head = pageHead({
    trail: job.from_job
      ? [["The run that this goes on from", address(`/jobs/${job.from_job}`)]]
      : [],
    title: job.name || problem.name,
    about: [
      methodTitle(job.method),
      " · ",
      moment(job.created_at),
      " ",
      !isBusy(job) && jobBadge(job),
    ],
    actions: may("planner") && h("a.button", { href: again }, "Change rules or method"),
  });
  if (isBusy(job)) return [head, progressCard(job, signal)];
  const round = roundOf(run, query.get("round"));
  if (!round) return [head, ending(job)];
  return [head, ending(job), ...(await roundView(run, round, query.get("plan")))];
}

function cancelButton(job, selector) {
  if (!may("planner")) return null;
  const onclick = () =>
    confirmFirst({
      title: "Cancel this run?",
      content: h(
        "p",
        "It stops for good. Finished rounds stay, but none of their plans can be accepted.",
      ),
      verb: "Cancel the run",
      tone: "danger",
      task: () => post(job.links.cancel).then(() => refresh()),
    });
  return h(selector, { type: "button", onclick }, "Cancel this run");
}

function progressCard(job, signal) {
  const progress = progressBar();
  const faults = h("div");
  const stop = actionButton("button.button", "Stop here and keep this plan", faults, () =>
    post(job.links.stop),
  );
  const report = (now, error) => {
    stop.hidden = !(now.best_so_far && may("planner"));
    progress.report(now, error);
  };
  report(job);
  settled(job, signal, report).then(
    () => {
      if (signal.aborted) return;
      document.querySelector("dialog")?.close();
      announce("The round has ended.");
      remember(address(`/jobs/${job.id}`));
      refresh();
    },
    (error) => fill(faults, notice("bad", error.message)),
  );
  return card(
    `Working on round ${(job.round ?? 0) + 1}`,
    "You can leave this page. The run goes on, and is listed under History.",
    progress.node,
    faults,
    h("div.actions", stop, cancelButton(job, "button.button")),
  );
}

function ending(job) {
  if (job.status === "cancelled") return notice("info", "This run was cancelled.");
  if (job.status !== "failed") return null;
  return notice(
    "bad",
    h("strong", "The service could not solve this."),
    h("p", job.error?.message),
  );
}

function acceptance({ problem }, view) {
  const { round, result } = view;
  const { plan, at, author, comment } = round.accepted;
  const title = titleOf({ result, plan: result.plans[plan], index: plan });
  return h(
    "section.accepted",
    h(
      "div",
      h("h2", "Plan accepted"),
      h(
        "p",
        `${title} of round ${round.round}, on ${moment(at)}${author ? `, by ${author}` : ""}.`,
      ),
      planFigures({ ...view, plan: result.plans[plan] }),
      comment && h("p", `“${comment}”`),
    ),
    h("div", roundDownloads(problem, round, { primary: true, plan: () => plan })),
  );
}

async function isRepeat({ rounds, problem }, { round, result }) {
  const parent = rounds.find((one) => one.round === round.from_round);
  if (!parent || result.recommended === null) return false;
  const values = ({ plans, recommended }) => JSON.stringify(plans[recommended]?.values);
  return values(await readResult(parent, problem)) === values(result);
}

async function roundView(run, round, askedPlan) {
  const { job, problem } = run;
  const view = await readView(round, problem, askedPlan);
  const bar = h("div.dock", { role: "region", "aria-label": "Your decision" });
  const isOpen = job.status === "awaiting_feedback" && may("planner");
  const canGoOn = isOpen || (may("planner") && round.round === (job.decision?.round ?? job.round));
  const repair = canGoOn && round.prompt.suggested_changes;
  view.isRepeat = await isRepeat(run, view);
  const onChoose = () => {
    remember(address(`/jobs/${job.id}`, { round: round.round, plan: view.index }));
    fill(bar, decisionBar(run, view));
  };
  const nodes = resultView(view, onChoose, repair && (() => solveWith(job, round, repair)));
  fill(bar, decisionBar(run, view));
  const whatIf =
    canGoOn && whatIfCard(job, view, problem.sheet ? await readSheets(problem.id) : []);
  const downloads =
    !round.accepted &&
    view.plan &&
    card(
      "Download this round",
      "The report is about the plan on show. The tables have every plan.",
      roundDownloads(problem, round, { plan: () => view.index }),
    );
  const main = h("div.stack.wide", nodes, !isOpen && [whatIf, downloads]);
  const side = () =>
    h(
      "div.side",
      whatIf,
      reviseCard(run, view),
      downloads,
      h("p.centred", cancelButton(job, "button.link")),
    );
  return [
    round.accepted && acceptance(run, view),
    roundTabs(run, round),
    isOpen &&
      round.round !== job.round &&
      notice(
        "info",
        `This is an earlier round. You can accept its plan or go on from it; round ${job.round} is kept.`,
      ),
    isOpen ? h("div.columns", main, side()) : main,
    bar,
  ];
}
