"""A result as CSV or as a workbook, with one column per plan. It knows no method by name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.formats.results.decision import Decision, Line, as_lines
from alphacut_schemas.formats.tables.csv_sheet import csv_bytes
from alphacut_schemas.formats.tables.grid import SHEET_COLUMNS, SHEET_ROWS, protected
from alphacut_schemas.formats.tables.writing import TableFormat
from alphacut_schemas.formats.tables.xlsx_writing import Sheet, Value, xlsx_bytes

# openpyxl takes about half a minute for this many.
MAX_EXPORTED_CELLS = 2_000_000

_CORNERS = ("lowest", "most likely from", "most likely to", "highest")
_LAID_OUT_APART = ("plans", "details", "warnings", "recommended", "decision", "suggested_changes")
_OVERVIEW = ("plans", "objectives")

Document = Mapping[str, Any]


@dataclass(frozen=True)
class _Section:
    """`columns` holds each plan's values by label."""

    name: str
    labels: list[str]
    columns: list[Mapping[str, Any]]

    def rows(self, typed: bool) -> Iterator[list[Value]]:
        for label in self.labels:
            yield [cell_of(label, typed), *(cell_of(one.get(label), typed) for one in self.columns)]


def export_result(
    document: Document, file_format: TableFormat, decision: Decision | None = None
) -> bytes:
    """`document` is a result as clients get it. `decision` is about its chosen plan."""
    sections = _sections(document.get("plans") or [])
    if file_format == "csv":
        return csv_bytes(_csv_rows(document, sections + _row_sections(document, decision)))
    return xlsx_bytes([*_sheets(document, sections), *_decision_sheets(decision)])


def _row_sections(document: Document, decision: Decision | None) -> list[_Section]:
    if decision is None or not (rows := decision.plan["rows"]):
        return []
    sections = []
    for field in ("used", "limit", "slack"):
        columns: list[Mapping[str, Any]] = [{} for _ in document["plans"]]
        columns[decision.position] = {name: row[field] for name, row in rows.items()}
        sections.append(_Section(field, list(rows), columns))
    return sections


def _decision_sheets(decision: Decision | None) -> Iterator[Sheet]:
    if decision is None:
        return
    sections = decision.sections()
    apart = [one for one in sections if one.title in ("The plan", "Limits")]
    lines = as_lines([one for one in sections if one not in apart], SHEET_ROWS // 20)
    yield Sheet("Decision", _typed([[decision.title], *lines]), [44, 48, 20, 14, 40], is_prose=True)
    for one in apart:
        yield Sheet(
            one.title, _typed([one.headings, *one.lines[: SHEET_ROWS - 1]]), [40, *[16] * 5]
        )


def _typed(lines: Sequence[Line]) -> Iterator[list[Value]]:
    return ([cell_of(value, typed=True) for value in line] for line in lines)


def cell_of(value: Any, typed: bool) -> Value:
    if type(value) is float:
        return value + 0.0
    if isinstance(value, bool):
        return "yes" if value else "no"
    return protected(value, typed=typed) if isinstance(value, str) else value


def _flattened(value: Any, label: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _flattened(inner, f"{label}: {key}" if label else key)
    elif isinstance(value, list | tuple):
        for position, inner in enumerate(value, 1):
            yield from _flattened(inner, f"{label} {position}")
    else:
        yield label, value


def _by_label(pairs: Iterator[tuple[str, Any]]) -> dict[str, Any]:
    """Two labels can coincide when a name holds ': '. Neither value is lost."""
    found: dict[str, Any] = {}
    for label, value in pairs:
        unique = label
        while unique in found:
            unique += " (again)"
        found[unique] = value
    return found


def _objective_cells(objectives: Document) -> Iterator[tuple[str, Any]]:
    for name, figures in objectives.items():
        yield name, figures.get("value")
        for corner, value in zip(_CORNERS, figures.get("fuzzy") or (), strict=False):
            yield f"{name}: {corner}", value
        rest = {key: one for key, one in figures.items() if key not in ("value", "fuzzy")}
        yield from _flattened(rest, name)


def _plan_sections(plan: Document) -> dict[str, Mapping[str, Any]]:
    scalars = {key: value for key, value in plan.items() if not isinstance(value, Mapping)}
    sections: dict[str, Mapping[str, Any]] = {"plans": _by_label(_flattened(scalars, ""))}
    for key, value in plan.items():
        if key == "objectives":
            sections[key] = _by_label(_objective_cells(value))
        elif isinstance(value, Mapping):
            is_flat = not set(map(type, value.values())) & {dict, list}
            sections[key] = value if is_flat else _by_label(_flattened(value, ""))
    return sections


def _sections(plans: Sequence[Document]) -> list[_Section]:
    by_plan = [_plan_sections(plan) for plan in plans]
    names = dict.fromkeys([*_OVERVIEW, "values", *(name for one in by_plan for name in one)])
    sections = []
    for name in names:
        columns = [one.get(name, {}) for one in by_plan]
        labels: dict[str, Any] = {}
        for column in columns:
            labels.update(column)
        if labels:
            sections.append(_Section(name, list(labels), columns))
    return sections


def _accepted(document: Document) -> int | None:
    decision = document.get("decision")
    if not decision or decision["round"] != document.get("round", decision["round"]):
        return None
    plan: int | None = decision["plan"]
    return plan


def _plan_headings(document: Document) -> list[str]:
    """Each plan's index and marks, and the first figure that tells the plans apart."""
    plans = document.get("plans") or []
    telling = next(
        (
            key
            for key in (plans[0] if len(plans) > 1 else ())
            if all(type(plan.get(key)) in (int, float) for plan in plans)
            and len({plan[key] for plan in plans}) > 1
        ),
        None,
    )
    marks = {"recommended": document.get("recommended"), "accepted": _accepted(document)}
    headings = []
    for position, plan in enumerate(plans):
        notes = [f"{telling} {plan[telling]:.4g}"] if telling else []
        notes += [mark for mark, marked in marks.items() if marked == position]
        headings.append(f"plan {position}" + (f" ({', '.join(notes)})" if notes else ""))
    return headings


def _facts(document: Document) -> Iterator[tuple[str, str, Any]]:
    """What belongs to no one plan, as section, label and value."""
    general = {key: value for key, value in document.items() if key not in _LAID_OUT_APART}
    if "message" in general and _accepted(document) not in (None, document.get("recommended")):
        heading = _plan_headings(document)[document["decision"]["plan"]]
        general["message"] = f"The decision is {heading}. The advice had been: {general['message']}"
    chosen = {"recommended plan": document.get("recommended"), "accepted plan": _accepted(document)}
    for label, value in _flattened(general | chosen, ""):
        if value is not None:
            yield "result", label, value.replace("\n", " ") if isinstance(value, str) else value
    for warning in document.get("warnings") or ():
        yield "warnings", warning["code"], warning["message"]
    for label, value in _flattened(document.get("details") or {}, ""):
        yield "details", label, value


def _csv_rows(document: Document, sections: list[_Section]) -> Iterator[Sequence[Value]]:
    headings = _plan_headings(document) or ["value"]
    yield ["section", "name", *headings]
    for section in sections:
        yield from ([section.name, *row] for row in section.rows(typed=False))
    padding = [None] * (len(headings) - 1)
    for name, label, value in _facts(document):
        yield [name, cell_of(label, typed=False), cell_of(value, typed=False), *padding]


def _sheets(document: Document, sections: list[_Section]) -> Iterator[Sheet]:
    headings, facts = _plan_headings(document), list(_facts(document))
    heights = [len(facts), *(len(section.labels) for section in sections)]
    cells = sum(map(len, (one for section in sections for one in section.columns))) + sum(heights)
    if cells > MAX_EXPORTED_CELLS or max(heights) >= SHEET_ROWS or len(headings) >= SHEET_COLUMNS:
        raise InvalidInputError.at(
            ("format",),
            f"The result does not fit a workbook of {MAX_EXPORTED_CELLS:,} cells. Ask for CSV, or "
            "for values=recommended.",
        )
    summary = [
        (f"warning: {label}" if name == "warnings" else label, value)
        for name, label, value in facts
        if name != "details"
    ]
    yield _list_sheet("Summary", summary)

    accepted = _accepted(document)
    marked = document.get("recommended") if accepted is None else accepted
    grouped: dict[str, list[_Section]] = {}
    for section in sections:
        title = "plans" if section.name in _OVERVIEW else section.name
        grouped.setdefault(re.sub(r"[\W_]", " ", title).capitalize()[:31], []).append(section)
    for title, group in grouped.items():
        rows: list[list[Value]] = [["name", *headings]]
        rows += (row for one in group for row in one.rows(typed=True))
        longest = max(len(label) for one in group for label in one.labels)
        widths = [min(max(longest + 3, 14), 60), *[20] * len(headings)]
        yield Sheet(title, rows, widths, marked=None if marked is None else marked + 1)

    if details := [(label, value) for name, label, value in facts if name == "details"]:
        yield _list_sheet("Details", details)


def _list_sheet(title: str, pairs: list[tuple[str, Any]]) -> Sheet:
    rows = [[cell_of(label, typed=True), cell_of(value, typed=True)] for label, value in pairs]
    longest = max((len(label) for label, _ in pairs), default=0)
    return Sheet(
        title, [["name", "value"], *rows], [min(max(longest + 3, 14), 60), 90], is_prose=True
    )
