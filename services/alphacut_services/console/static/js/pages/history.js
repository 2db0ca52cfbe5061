// Earlier runs and stored models.

import { get, isBusy, remove } from "../api.js";
import { h } from "../dom.js";
import { count, moment } from "../format.js";
import { forgetRecords, readProblemNames, UNTITLED } from "../records.js";
import { sizeText } from "../results/model.js";
import { address, refresh } from "../router.js";
import { confirmFirst } from "../ui/actions.js";
import { card, pageHead } from "../ui/layout.js";
import { badge, jobBadge } from "../ui/states.js";
import { methodTitle } from "../words.js";

const PAGE_SIZE = 10;

function deleteButton(name, kind, path, consequence) {
  const onclick = () =>
    confirmFirst({
      title: `Delete this ${kind}?`,
      content: h("p", h("strong", name), ` ${consequence}`),
      verb: "Delete",
      tone: "danger",
      task: async () => {
        await remove(path);
        forgetRecords();
        refresh();
      },
    });
  return h(
    "button.link",
    { type: "button", "aria-label": `Delete the ${kind} ${name}`, onclick },
    "Delete",
  );
}

const entry = (href, name, about, ...rest) =>
  h("li", h("div", h("a", { href }, name), h("p.hint", about)), h("div.actions", rest));

export async function runList(jobs, signal, { canDelete = false } = {}) {
  const names = await readProblemNames(
    jobs.map((job) => job.problem_id),
    signal,
  );
  const line = (job) => {
    const name = names.get(job.problem_id);
    const purpose = job.metadata?.stress_test_of
      ? "Part of a stress test"
      : methodTitle(job.method);
    const about = [purpose, job.round && count(job.round, "round"), moment(job.created_at)];
    const hasEnded = !isBusy(job) && job.status !== "awaiting_feedback";
    return entry(
      address(`/jobs/${job.id}`),
      name,
      about.filter(Boolean).join(" · "),
      !job.decision &&
        ["infeasible", "unbounded", "time_limit"].includes(job.outcome) &&
        badge(job.outcome),
      jobBadge(job),
      canDelete &&
        hasEnded &&
        deleteButton(
          name,
          "run",
          job.links.self,
          "and all its rounds go for good. The model stays.",
        ),
    );
  };
  return h("ul.entries", jobs.map(line));
}

function modelList(problems) {
  const line = ({ id, name, size, created_at: created }) => {
    const title = name || UNTITLED;
    return entry(
      address(`/problems/${id}`),
      title,
      `${sizeText(size)} · ${moment(created)}`,
      deleteButton(title, "model", `/v1/problems/${id}`, "goes for good."),
    );
  };
  return h("ul.entries", problems.map(line));
}

export async function historyPage({ query, signal }) {
  const cursors = { runs: query.get("runs"), models: query.get("models") };
  const read = (path, cursor) =>
    get(`${path}?${new URLSearchParams({ limit: PAGE_SIZE, ...(cursor && { cursor }) })}`, {
      signal,
    });
  const [jobs, problems] = await Promise.all([
    read("/v1/jobs", cursors.runs),
    read("/v1/problems", cursors.models),
  ]);

  function section(title, kind, page, list, whenEmpty) {
    const link = (text, cursor) =>
      h(
        "a.button.small",
        { href: address("/history", { ...cursors, [kind]: cursor }) },
        `${text} ${kind}`,
      );
    return card(
      title,
      null,
      page.items.length
        ? list
        : h("p.empty", whenEmpty, " ", h("a", { href: "#/" }, "Start with a file or an example.")),
      (cursors[kind] || page.next) &&
        h(
          "div.pager",
          cursors[kind] && link("Newest", null),
          page.next && link("Older", page.next),
        ),
    );
  }

  return [
    pageHead({
      title: "History",
      about: "Open a run to read or answer it, or a model to start a new run.",
    }),
    h(
      "div.halves",
      section(
        "Runs",
        "runs",
        jobs,
        await runList(jobs.items, signal, { canDelete: true }),
        "No runs here.",
      ),
      section("Models", "models", problems, modelList(problems.items), "No models here."),
    ),
  ];
}
