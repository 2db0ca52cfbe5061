// Earlier runs and stored models.

import { get, isBusy, remove } from "../api.js";
import { announce, h } from "../dom.js";
import { draftOf } from "../drafts.js";
import { count, figure, moment, rate } from "../format.js";
import { forgetRecords, UNTITLED } from "../records.js";
import { sizeText } from "../results/model.js";
import { may } from "../roles.js";
import { address, go, refresh } from "../router.js";
import { confirmFirst } from "../ui/actions.js";
import { card, pageHead } from "../ui/layout.js";
import { badge, jobBadge } from "../ui/states.js";
import { methodTitle } from "../words.js";

const PAGE_SIZE = 10;

function deleteButton(name, kind, path, consequence) {
  if (!may("admin")) return null;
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

export function runList(jobs, { canDelete = false, choice } = {}) {
  const line = (job) => {
    const name = job.name || job.problem_name || UNTITLED;
    const purpose = job.metadata?.stress_test_of
      ? "Part of a stress test"
      : methodTitle(job.method);
    const values = Object.entries(job.objectives ?? {})
      .slice(0, 3)
      .map(([objective, { value }]) => `${objective} ${figure(value)}`);
    const holds = job.hold_rate != null && `holds in ${rate(job.hold_rate)}`;
    const about = [
      job.name && job.problem_name,
      ...values,
      holds,
      purpose,
      job.round && count(job.round, "round"),
      moment(job.created_at),
    ];
    const hasEnded = !isBusy(job) && job.status !== "awaiting_feedback";
    return entry(
      address(`/jobs/${job.id}`),
      name,
      about.filter(Boolean).join(" · "),
      !job.decision &&
        ["infeasible", "unbounded", "time_limit"].includes(job.outcome) &&
        badge(job.outcome),
      jobBadge(job),
      job.objectives && choice?.(job, name),
      canDelete &&
        hasEnded &&
        !job.batch_id &&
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

function batchList(batches) {
  const line = ({ id, name, progress, created_at: created }) =>
    entry(
      address(`/batches/${id}`),
      name ?? "Scenarios",
      `${count(progress.total, "scenario")} · ${moment(created)}`,
    );
  return h("ul.entries", batches.map(line));
}

function searchForm(search) {
  const input = h("input", {
    type: "search",
    value: search,
    placeholder: "Whole words of a run's or a model's name",
  });
  const onsubmit = (event) => {
    event.preventDefault();
    go(address("/history", { search: input.value.trim() || null }));
  };
  return h(
    "form.inline",
    { role: "search", onsubmit },
    h("label", "Find runs", input),
    h("button.button", "Search"),
  );
}

/** The first tick is kept across pages and searches, and the second opens the comparison. */
function compareBox(job, name) {
  const first = draftOf("compare");
  function onchange({ target }) {
    const other = first.read();
    first.keep(target.checked && !other ? job.id : null);
    if (target.checked && other) go(address("/compare", { jobs: `${other},${job.id}` }));
    else if (target.checked) announce("Now tick the run to compare it with.");
  }
  const box = {
    type: "checkbox",
    "aria-label": `Compare ${name}`,
    checked: first.read() === job.id,
    onchange,
  };
  return h("label.check", h("input", box), "Compare");
}

export async function historyPage({ query, signal }) {
  const cursors = {
    runs: query.get("runs"),
    models: query.get("models"),
    batches: query.get("batches"),
  };
  const search = query.get("search") || null;
  const read = (path, cursor, more) =>
    get(
      `${path}?${new URLSearchParams({ limit: PAGE_SIZE, ...(cursor && { cursor }), ...more })}`,
      {
        signal,
      },
    );
  const [jobs, problems, batches] = await Promise.all([
    read("/v1/jobs", cursors.runs, search && { search }),
    read("/v1/problems", cursors.models),
    read("/v1/batches", cursors.batches),
  ]);

  function section(title, kind, page, list, whenEmpty) {
    const link = (text, cursor) =>
      h(
        "a.button.small",
        { href: address("/history", { ...cursors, search, [kind]: cursor }) },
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
      about:
        "Open a run to read or answer it, or a model to start a new run. Tick two runs to compare them.",
    }),
    searchForm(search),
    h(
      "div.halves",
      section(
        "Runs",
        "runs",
        jobs,
        runList(jobs.items, { canDelete: true, choice: compareBox }),
        "No runs here.",
      ),
      section("Models", "models", problems, modelList(problems.items), "No models here."),
    ),
    batches.items.length > 0 && section("Scenarios", "batches", batches, batchList(batches.items)),
  ];
}
