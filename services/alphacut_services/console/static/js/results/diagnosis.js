// Why there is no plan, and the least change that gives one.

import { h } from "../dom.js";
import { figure, signed } from "../format.js";
import { actionButton } from "../ui/actions.js";
import { card } from "../ui/layout.js";
import { table } from "../ui/table.js";
import { numberText, SIGNS } from "./model.js";

function conflictTable({ constraints = [], bounds = [] }, rows, variables) {
  const limitOf = (row) => (row ? `${SIGNS[row.sense]} ${numberText(row.rhs)}` : "–");
  const boundsOf = ({ lower = 0, upper, type }) =>
    type === "binary"
      ? "0 or 1"
      : [lower !== null && `≥ ${figure(lower)}`, upper != null && `≤ ${figure(upper)}`]
          .filter(Boolean)
          .join(" and ");
  const entries = [
    ...constraints.map((name) => [name, "Limit", limitOf(rows.get(name))]),
    ...bounds.map((name) => [name, "Variable's bounds", boundsOf(variables.get(name) ?? {})]),
  ];
  const columns = ["Name", "Kind", "As written"].map((title, at) => ({
    title,
    cell: (row) => row[at],
  }));
  return table({ noun: "clashes", columns, rows: entries, textOf: ([name]) => name }).node;
}

/** A change that was rounded down would fall just short of giving a plan. */
function roundedOutwards(change) {
  const unit = Math.min(1, 10 ** (Math.floor(Math.log10(Math.abs(change))) - 3));
  return change && Math.sign(change) * Math.ceil(Math.abs(change) / unit - 1e-9) * unit;
}

function repairTable(repair, rows) {
  const columns = [
    { title: "Limit", cell: ([name]) => name },
    {
      title: "As written",
      numeric: true,
      cell: ([name]) => (rows.has(name) ? numberText(rows.get(name).rhs) : "–"),
    },
    {
      title: "Change by (rounded up)",
      numeric: true,
      cell: ([, by]) => h("strong", signed(roundedOutwards(by))),
      sortBy: ([, by]) => by,
    },
  ];
  return table({ noun: "changes", columns, rows: Object.entries(repair), textOf: ([name]) => name })
    .node;
}

export function diagnosisCards({ conflict, repair }, { problem }, onRepair) {
  if (!conflict && !repair) return null;
  const byName = (items = []) => new Map(items.map((item) => [item.name, item]));
  const faults = h("div");
  const rows = byName(problem.constraints);
  return [
    (conflict?.constraints?.length > 0 || conflict?.bounds?.length > 0) &&
      card(
        "What clashes",
        "These cannot all hold at once.",
        conflictTable(conflict, rows, byName(problem.variables)),
      ),
    Object.keys(repair ?? {}).length > 0 &&
      card(
        "The least change that gives a plan",
        "The stored model stays as it is.",
        repairTable(repair, rows),
        faults,
        onRepair &&
          h(
            "div.actions",
            actionButton("button.button.primary", "Take this repair", faults, onRepair),
          ),
      ),
  ];
}
