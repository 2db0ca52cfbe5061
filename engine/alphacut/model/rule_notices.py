"""What the rules left exact, and what they moved that they should not have, in words."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from alphacut.core.arrays import Ints
from alphacut.core.status import Notice
from alphacut.core.wording import quoted
from alphacut.model.balance import likely_balance, unbalanced_rows
from alphacut.model.coverage import Reach
from alphacut.model.numbers import count_fuzzy
from alphacut.model.problem import Problem, Rule


@dataclass
class RuleReport:
    """`reaches` are by rule. `signed` are the variables passed over since they may be negative."""

    reaches: list[Reach] = field(default_factory=list)
    signed: set[int] = field(default_factory=set)
    logic_moved: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int32))


def rule_notices(problem: Problem, report: RuleReport) -> list[Notice]:
    """`problem` has its rules applied."""
    notices = []
    if len(report.logic_moved):
        message = (
            f"The rules move {_rows(problem, report.logic_moved, 'row')}. Such rows count "
            "yes-or-no choices or hold a big M: they are the model's logic, and moving them can "
            "make the plans nonsense. Use 'keep_structure' to leave them exact."
        )
        notices.append(Notice("structure_moved", message))
    notices += _unbalanced(problem)
    for position, reach in enumerate(report.reaches):
        notices += _left_exact(problem, position, reach)
    if report.signed:
        names = quoted([problem.variables.names[at] for at in sorted(report.signed)])
        message = (
            f"The coefficients of variables that may be negative were left crisp: {names}. "
            "Give a variable a lower bound of 0 or more to include it."
        )
        notices.append(Notice("negative_variables_skipped", message))
    return notices + (nothing_uncertain(problem) if report.reaches else [])


def nothing_uncertain(problem: Problem) -> list[Notice]:
    if count_fuzzy(problem) or problem.constraints.tolerances.any():
        return []
    message = (
        "No number is uncertain and no limit can stretch, so this is the ordinary model, and its "
        "plans say nothing of risk. Give the numbers that you are unsure of a spread."
    )
    return [Notice("nothing_uncertain", message)]


def _rows(problem: Problem, rows: Ints, kind: str) -> str:
    names = [problem.constraints.names[row] for row in rows.tolist()]
    return f"{len(names):,} {kind}{'s' * (len(names) > 1)}: {quoted(names)}"


def _unbalanced(problem: Problem) -> Iterator[Notice]:
    if not len(rows := unbalanced_rows(problem)):
        return
    likely = likely_balance(problem)
    proposal = f", probably {quoted(likely.absorbed_by or ())}" if likely else ""
    listed = _rows(problem, rows, "'=' row")
    yield Notice(
        "uncertain_equalities",
        f"There are uncertain numbers in {listed}. An '=' row lets the plan pick the value that "
        "suits it, such as a low demand, and no fixed plan meets it in every case. Add a "
        f"'balance' rule that says what takes up the difference{proposal}, or that reads the "
        "rows as '>=' or '<='. Then use the method 'reliable'.",
    )


def _left_exact(problem: Problem, position: int, reach: Reach) -> Iterator[Notice]:
    rule: Rule = problem.applied_rules[position]
    title = f"Rule {position + 1} (on {rule.on})"
    equalities = _still_exact(problem, rule, reach.equalities)
    if len(equalities):
        listed = _rows(problem, equalities, "'=' row")
        message = f"{title} leaves exact {listed}. A rule covers such rows only with 'equalities'."
        yield Notice("equalities_skipped", message)
    if len(reach.logic):
        listed = _rows(problem, reach.logic, "row")
        yield Notice("structure_kept", f"{title} leaves exact the model's logic in {listed}.")
    if not (reach.covered or len(reach.equalities) or len(reach.logic) or rule.on == "balance"):
        yield Notice(
            "rule_without_effect",
            f"{title} changes nothing: what it covers is absent, or stays as it was written.",
        )


def _still_exact(problem: Problem, rule: Rule, rows: Ints) -> Ints:
    """Those of the rows that no other rule has covered."""
    constraints, matrix = problem.constraints, problem.constraints.coefficients
    if not len(rows):
        return rows
    if rule.on == "coefficients":
        return np.setdiff1d(rows, matrix.rows[matrix.entries.is_fuzzy])
    moved = constraints.rhs.is_fuzzy if rule.on == "rhs" else constraints.tolerances > 0
    return rows[~moved[rows]]
