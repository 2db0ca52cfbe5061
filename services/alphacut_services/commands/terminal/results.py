"""A result as tables. The layout follows from the shapes of its fields, not from its method."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from alphacut_client import Plan, Result
from alphacut_services.commands.terminal.cells import cell, column, is_number
from alphacut_services.commands.terminal.screen import Column, Screen

MOST_ROWS = 25

_OUTCOMES = {
    "optimal": ("optimal", "bold"),
    "feasible": ("feasible (not proven best)", "bold yellow"),
    "time_limit": ("out of time, with no plan", "bold red"),
}
_HEADINGS = {"values": "value"}

_Maps = Mapping[str, Mapping[str, Any]]


class ResultView:
    """Unless `every_row` is set, a long table shows its most telling rows."""

    def __init__(self, screen: Screen, every_row: bool) -> None:
        self.screen = screen
        self._every_row = every_row
        # Gives the rows of a round's plan.
        self.read_rows: Callable[[int, int], _Maps] = lambda round, plan: {}

    def show(self, result: Result) -> None:
        """The message comes last, where it stays in sight."""
        chosen = result.decision.plan if result.decision else result.recommended
        outcome, style = _OUTCOMES.get(result.status, (result.status, "bold red"))
        self.screen.say()
        self.screen.say(f"Round {result.round} of {result.method}: {outcome}", style)
        if len(result.plans) > 1:
            self._overview(result.plans, chosen)
        if chosen is not None:
            self.plan(result, chosen, with_figures=len(result.plans) == 1)
        elif len(result.plans) == 1 and result.plans[0].values:
            self.plan(result, 0)
        if result.details:
            self.screen.say()
            self.screen.say("Details", "bold")
            details = dict(result.details)
            if drivers := details.pop("drivers", None):
                details["what_matters_most"] = {
                    one["name"]: {"saving": one["saving"]} for one in drivers
                }
            self._fields(details)
        self.screen.say()
        for warning in result.warnings:
            self.screen.say(f"Warning: {warning.message}", "yellow")
        self.screen.say(result.message)

    def plan(self, result: Result, index: int, with_figures: bool = True) -> None:
        plan = result.plans[index]
        accepted = result.decision and result.decision.plan == index
        stands_out = index == result.recommended and len(result.plans) > 1
        mark = "accepted" if accepted else "recommended" if stands_out else ""
        unproven = "" if plan.status == "optimal" else plan.status
        self.screen.say()
        self.screen.say(", ".join(filter(None, [f"Plan {index}", mark, unproven])), "bold")
        fields = {"objectives": _objectives(plan), "values": plan.values}
        fields |= {
            name: value
            for name, value in plan.raw.items()
            if name not in ("status", *fields) and (with_figures or isinstance(value, Mapping))
        }
        self._fields(fields)
        if plan.values:
            self._limits(self.read_rows(result.round, index))

    def _limits(self, rows: _Maps) -> None:
        shown = list(rows)
        if len(rows) > MOST_ROWS and not self._every_row:
            shown.sort(key=lambda name: rows[name]["slack"] / max(abs(rows[name]["limit"]), 1.0))
            shown = shown[:MOST_ROWS]
        fields = ("used", "sense", "limit", "slack")
        if shown:
            columns = [column(field, [rows[name][field] for name in shown]) for field in fields]
            self.screen.table(Column("rows", shown), columns)
        if len(shown) < len(rows):
            self._say_cut(len(shown), len(rows), "the tightest first")

    def _overview(self, plans: Sequence[Plan], chosen: int | None) -> None:
        shown = list(range(len(plans)))
        if len(plans) > MOST_ROWS and not self._every_row:
            even = {at * (len(plans) - 1) // (MOST_ROWS - 2) for at in range(MOST_ROWS - 1)}
            shown = sorted(even | {chosen or 0})
        rows = [dict(_figures(plans[at])) for at in shown]
        keys = list(dict.fromkeys(key for row in sorted(rows, key=len)[::-1] for key in row))
        # A plan's first field tells it from the others. What it achieves belongs beside that.
        lead = 1 if keys and keys[0][0] == "field" else 0
        keys[lead:] = sorted(keys[lead:], key=lambda key: key[0] != "objective")
        columns = [column(key[1], [row.get(key) for row in rows]) for key in keys]
        columns.sort(key=lambda one: not one.numeric)
        if any(plan.status != "optimal" for plan in plans):
            columns.append(Column("status", [plans[at].status for at in shown]))
        labels = Column("plan", [f"{'> ' * (at == chosen)}{at}" for at in shown], numeric=True)
        self.screen.table(labels, columns, None if chosen is None else shown.index(chosen))
        if len(shown) < len(plans):
            self._say_cut(len(shown), len(plans), "evenly spaced")

    def _fields(self, fields: Mapping[str, Any]) -> None:
        """Single values as lines; then a table for each set of maps that have the same keys."""
        tables: dict[frozenset[str], dict[str, Any]] = defaultdict(dict)
        for name, value in fields.items():
            if not isinstance(value, Mapping):
                if value is not None:
                    self.screen.say(f"{_words(name)}: {cell(value)}")
            elif all(isinstance(inner, list) for inner in value.values()):
                for part, inner in value.items():
                    self.screen.say(f"{_words(name)}, {part}: {cell(inner)}")
            else:
                # An objective may share its name with a variable, and is still no variable.
                apart = name == "objectives" and value.keys() == fields.get("values", {}).keys()
                tables[frozenset(() if apart else value)][name] = value
        for maps in tables.values():
            self._table(maps)

    def _table(self, maps: _Maps) -> None:
        title, first = next(iter(maps.items()))
        is_nested = isinstance(next(iter(first.values())), Mapping)
        names, columns = list(first), list(_columns(maps))
        shown, usual = names, 0
        if len(names) > MOST_ROWS and not self._every_row:
            numbers = {name: value for name, value in columns[0][1].items() if is_number(value)}
            # Where most rows are fully satisfied, the news is in those that are not.
            counted = list(numbers.values())
            usual = int(title != "values" and counted.count(1) > counted.count(0))
            shown = sorted(names, key=lambda name: -abs(numbers.get(name, usual) - usual))
            shown = shown[:MOST_ROWS]
        heading = "variables" if title == "values" else _words(title) if is_nested else "name"
        cells = [column(about, [found.get(name) for name in shown]) for about, found in columns]
        self.screen.table(Column(heading, shown), cells)
        if len(shown) < len(names):
            differing = sum(value != usual for value in columns[0][1].values())
            which = f"furthest from {usual} first; {differing:,} are not {usual}"
            self._say_cut(len(shown), len(names), which)

    def _say_cut(self, shown: int, total: int, which: str) -> None:
        self.screen.say(f"{shown} of {total:,}, {which}. --all shows all.", "dim")


def _words(name: str) -> str:
    return _HEADINGS.get(name, name.replace("_", " "))


def _figures(plan: Plan) -> Iterator[tuple[tuple[str, str], Any]]:
    """Keyed by kind and heading, since an objective may have the name of a field."""
    for name, value in plan.raw.items():
        if isinstance(value, list):
            yield from ((("item", f"{_words(name)} {n}"), one) for n, one in enumerate(value, 1))
        elif name != "status" and not isinstance(value, Mapping):
            yield ("field", _words(name)), value
    for name, objective in plan.objectives.items():
        yield ("objective", name), objective.value


def _objectives(plan: Plan) -> dict[str, dict[str, Any]]:
    vague = any(one.fuzzy[0] != one.fuzzy[-1] for one in plan.objectives.values())
    return {
        name: {"value": one.value}
        | ({"lowest": one.fuzzy[0], "highest": one.fuzzy[-1]} if vague else {})
        | {key: value for key, value in one.raw.items() if key not in ("value", "fuzzy")}
        for name, one in plan.objectives.items()
    }


def _columns(maps: _Maps) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each heading with its values by row. A map of objects gives a column for each member."""
    for position, (title, found) in enumerate(maps.items()):
        if not all(isinstance(inner, Mapping) for inner in found.values()):
            yield _words(title), found
            continue
        for member in dict.fromkeys(member for inner in found.values() for member in inner):
            heading = f"{_words(title)} {_words(member)}" if position else _words(member)
            yield heading, {name: inner.get(member) for name, inner in found.items()}
