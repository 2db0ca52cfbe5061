"""The facts of a decision under plain headings, for the report and for both kinds of workbook."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from alphacut.core.wording import figure, percent
from alphacut.model.assumptions import assumptions
from alphacut.model.problem import Problem

Document = Mapping[str, Any]
Line = Sequence[str | float | None]

_PROOFS = {"optimal": "proven best", "feasible": "checked, but not proven best"}


@dataclass(frozen=True)
class Section:
    title: str
    lines: Sequence[Line]
    headings: Sequence[str] = ()


@dataclass(frozen=True)
class Decision:
    """Documents as clients get them. `plan` has its `rows` and its `trial`."""

    job: Document
    result: Document
    position: int
    plan: Document
    problem: Problem
    rounds: Sequence[Document] = field(default_factory=list)

    @property
    def title(self) -> str:
        return str(self.job["name"] or self.problem.name or "Decision")

    @property
    def acceptance(self) -> Document | None:
        given = self.rounds[self.result["round"] - 1]["accepted"]
        return given if given and given["plan"] == self.position else None

    @property
    def hold_rate(self) -> float | None:
        """A rate that `reliable` measured stands. A rough one gives way to the trial's."""
        if "lowest_row_rate" in self.plan or not self.plan["trial"]:
            return self.plan.get("hold_rate")
        return float(self.plan["trial"]["hold_rate"])

    def sections(self) -> list[Section]:
        warnings = [[warning["message"]] for warning in self.result["warnings"]]
        found = [
            Section("The decision", list(self._headline())),
            Section("Where it can fail", self._failures(), ("Limit", "Fails in")),
            Section("What matters most", self._drivers(), ("Number", "Knowing it would save")),
            Section("Assumptions", [[one] for one in assumptions(self.problem)]),
            Section(
                "Changes to the model",
                list(_changes(self.rounds[self.result["round"] - 1]["changes"])),
            ),
            Section("Warnings", warnings),
            Section(
                "Rounds",
                list(map(_round, self.rounds)),
                ("Round", "When", "Who", "Outcome", "Comment"),
            ),
            Section("The plan", list(self.plan["values"].items()), ("Decision", "Amount")),
            Section(
                "Limits",
                self._limits(),
                ("Limit", "Used", "Must be", "Available", "Slack", "Price"),
            ),
        ]
        return [section for section in found if section.lines]

    def _headline(self) -> Iterator[Line]:
        plan, accepted = self.plan, self.acceptance
        is_advised = self.position == self.result["recommended"]
        state = "Accepted" if accepted else "Recommended" if is_advised else "Not accepted"
        yield "Plan", f"{state}: {_name_of(plan, self.position)}, {_PROOFS[plan['status']]}"
        yield from ((name, one["value"]) for name, one in plan["objectives"].items())
        rate = self.hold_rate
        yield "Holds in", "not known" if rate is None else f"{percent(rate)} of random cases"
        if plan.get("falls_short"):
            yield "Falls short of", f"the {percent(plan['rate'])} that was asked for"
        yield from self._price()
        if accepted:
            yield "Accepted by", accepted["author"] or "(no name given)"
            if accepted.get("actor") not in (None, accepted["author"]):
                yield "Signed in as", accepted["actor"]
            yield "Accepted on", _moment(accepted["at"])
            yield "Reason", accepted["comment"] or "(none given)"
        yield "Method", self.job["method"]
        yield "Job", self.job["id"]

    def _price(self) -> Iterator[Line]:
        details, objectives = self.result["details"], self.problem.objectives
        if not (crisp := details.get("crisp")):
            return
        name = details.get("objective", objectives.names[0])
        loss = self.plan["objectives"][name]["value"] - crisp["value"]
        loss *= -1 if objectives.maximise[objectives.names.index(name)] else 1
        yield f"{name} of the ordinary plan", crisp["value"]
        if crisp["hold_rate"] is not None:
            yield "The ordinary plan holds in", f"about {crisp['hold_rate']:.0%} of random cases"
        share = f" ({percent(abs(loss / crisp['value']))})" if crisp["value"] else ""
        label = "Price against the ordinary plan" if loss >= 0 else "Gain on the ordinary plan"
        yield label, figure(abs(loss)) + share

    def _failures(self) -> list[Line]:
        failures = self.plan["trial"]["failures"] if self.plan["trial"] else {}
        return [(name, f"{percent(rate)} of cases") for name, rate in failures.items()]

    def _drivers(self) -> list[Line]:
        is_advised = self.position == self.result["recommended"]
        drivers = self.result["details"].get("drivers", ()) if is_advised else ()
        # One rule alone would only repeat the whole price.
        shows_rules = sum(one["kind"] == "rule" for one in drivers) > 1
        return [
            (one["name"], one["saving"]) for one in drivers if shows_rules or one["kind"] != "rule"
        ]

    def _limits(self) -> list[Line]:
        words = {"<=": "at most", ">=": "at least", "=": "exactly"}
        return [
            (name, row["used"], words[row["sense"]], row["limit"], row["slack"], row["price"])
            for name, row in self.plan["rows"].items()
        ]


def _name_of(plan: Document, position: int) -> str:
    if "rate" in plan:
        return f"the plan for {percent(plan['rate'])}"
    return f"the plan at level {plan['alpha']:g}" if "alpha" in plan else f"plan {position}"


def _moment(moment: Any) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def _round(one: Document) -> Line:
    comment = (one["feedback"] or {}).get("comment")
    return str(one["round"]), _moment(one["finished_at"]), one["author"], one["outcome"], comment


def _changes(changes: Any, path: tuple[str, ...] = ()) -> Iterator[Line]:
    if isinstance(changes, dict) and "cuts" not in changes:
        for key, inner in changes.items():
            yield from _changes(inner, (*path, key))
    elif path:
        words = ("limit" if word == "rhs" else word for word in path[1:] if word != "coefficients")
        is_plain = isinstance(changes, str | int | float)
        yield (
            ", ".join(words),
            "removed" if changes is None else changes if is_plain else str(changes),
        )


def as_lines(sections: Sequence[Section], most: int) -> list[Line]:
    """One sheet's worth. A lone text is a heading, so a sentence gets an empty cell beside it."""
    lines: list[Line] = []
    for section in sections:
        lines += [[section.title], *[section.headings] * bool(section.headings)]
        lines += [[*line, None] if len(line) == 1 else line for line in section.lines[:most]]
        if len(section.lines) > most:
            lines.append([f"and {len(section.lines) - most:,} more", None])
        lines.append([])
    return lines
