"""Variables that other programs write in place of a constant, or of a row's range."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from alphacut.core.arrays import Bools, Ints
from alphacut.model.editing import Entries, with_added, with_entries_set
from alphacut.model.fuzzy import FuzzyArray
from alphacut.model.parameters import NO_VARIABLE, Sums
from alphacut.model.problem import Problem, Sense, Variables

_SLACK_STARTS = ("Rg", "~r_")
_NUMBERED_SLACK = re.compile(r"~r_\d+|Rg[Rc]?\d+")


def constant_stand_ins(variables: Variables) -> Bools:
    """Pyomo's and Gurobi's. Older Pyomo fixes its own with a row instead of bounds."""
    found, names = np.zeros(len(variables), dtype=np.bool_), variables.names
    if "ONE_VAR_CONSTANT" in names:
        found[names.index("ONE_VAR_CONSTANT")] = True
    if "Constant" in names:
        at = names.index("Constant")
        found[at] = variables.lower[at] == variables.upper[at] == 1
    return found


@dataclass(frozen=True)
class Range:
    """An `=` row with a bounded slack, which keeps the rest of the row from `low` to `high`."""

    row: int
    slack: int
    low: float
    high: float


def find_ranges(problem: Problem) -> Iterator[Range]:
    """Those with Gurobi's slack, `Rg` and the row's name, or GLPK's, `~r_` and a number."""
    variables, rows, matrix = (
        problem.variables,
        problem.constraints,
        problem.constraints.coefficients,
    )
    every_name = "".join(variables.names)
    if not any(start in every_name for start in _SLACK_STARTS):
        return
    slacks = np.array([name.startswith(_SLACK_STARTS) for name in variables.names])
    slacks &= np.isfinite(variables.upper - variables.lower) & ~variables.integer
    slacks &= np.bincount(matrix.columns, minlength=len(variables)) == 1
    slacks &= ~problem.objectives.expected.any(axis=0)
    plain = (rows.senses == Sense.EQUAL) & ~rows.rhs.written_fuzzy & (rows.tolerances == 0)
    plain[matrix.rows[matrix.entries.written_fuzzy]] = False
    plain[problem.parameters.in_constraints.rows] = False
    chosen = slacks[matrix.columns] & (np.abs(matrix.entries.expected) == 1)
    plain &= np.bincount(matrix.rows[chosen], minlength=len(rows)) == 1
    for at in np.flatnonzero(chosen & plain[matrix.rows]).tolist():
        row, slack = int(matrix.rows[at]), int(matrix.columns[at])
        name = variables.names[slack]
        if name == f"Rg{rows.names[row]}" or _NUMBERED_SLACK.fullmatch(name):
            bounds = np.array([variables.lower[slack], variables.upper[slack]])
            low, high = sorted(rows.rhs.expected[row] - matrix.entries.expected[at] * bounds)
            yield Range(row, slack, low, high)


def with_ranges_opened(problem: Problem, ranges: list[Range]) -> tuple[Problem, Ints]:
    """Each range as two inequalities. Also the positions of the rows for the other sides.

    The row keeps its name and the side that was written. The slack loses its bounds, and a row
    of its own name keeps its value what it was: the distance from the written right-hand side.
    """
    rows, count = problem.constraints, len(ranges)
    taken = {*rows.names, *problem.objectives.names}
    names = [f"{rows.names[one.row]} (range)" for one in ranges]
    names += [problem.variables.names[one.slack] for one in ranges]
    problem = with_added(problem, constraints=[_unused(name, taken) for name in names])
    others, definitions = len(rows) + np.arange(2 * count, dtype=np.int32).reshape(2, count)

    senses = problem.constraints.senses.copy()
    lower, upper = problem.variables.lower.copy(), problem.variables.upper.copy()
    numbers: dict[tuple[int, int], float] = {}
    for one, other, definition in zip(ranges, others.tolist(), definitions.tolist(), strict=True):
        written = float(rows.rhs.expected[one.row])
        cap, floor = (one.row, other) if written == one.high else (other, one.row)
        senses[[cap, floor]] = Sense.AT_MOST, Sense.AT_LEAST
        lower[one.slack], upper[one.slack] = -np.inf, np.inf
        columns, entries = rows.coefficients.row(one.row)
        for column, value in zip(columns.tolist(), entries.expected.tolist(), strict=True):
            numbers[definition, column] = value
            numbers[(one.row if column == one.slack else other), column] = value
        for row, limit in ((cap, one.high), (floor, one.low), (definition, written)):
            numbers[row, NO_VARIABLE] = limit

    at_rows, at_columns = np.array(list(numbers), dtype=np.int32).T
    removed = (at_rows < len(rows)) & (at_columns != NO_VARIABLE)
    values = FuzzyArray.crisp(np.array(list(numbers.values())))
    new = Entries(at_rows, at_columns, values, removed, Sums.none(len(problem.parameters)))
    problem = with_entries_set(problem, "constraints", new)
    variables = replace(problem.variables, lower=lower, upper=upper)
    opened = replace(problem.constraints, senses=senses)
    return replace(problem, variables=variables, constraints=opened), others


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "'"
    taken.add(name)
    return name
