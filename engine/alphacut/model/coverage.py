"""Which rule each number follows: the last that covers it, so rules never compound."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from alphacut.core.arrays import Bools, Ints, entries_of_rows
from alphacut.model.fuzzy import NO_RULE, FuzzyMatrix
from alphacut.model.names import NameFinder
from alphacut.model.problem import Problem, Rule, Sense
from alphacut.model.stand_ins import constant_stand_ins, find_ranges, with_ranges_opened
from alphacut.model.structure import Structure, find_structure

# The names that changes took out of the model, by part: `variables`, `objectives`, `constraints`.
Removed = Mapping[str, Collection[str]]


def _no_rows() -> Ints:
    return np.empty(0, dtype=np.int32)


@dataclass
class Reach:
    """How many numbers a rule covers, and the rows that it left exact: `=` rows, and logic."""

    covered: int = 0
    equalities: Ints = field(default_factory=_no_rows)
    logic: Ints = field(default_factory=_no_rows)


class Finders:
    def __init__(self, problem: Problem, removed: Removed) -> None:
        self.variables, self.objectives, self.constraints = (
            NameFinder(getattr(problem, f"{kind}s").names, kind, removed.get(f"{kind}s", ()))
            for kind in ("variable", "objective", "constraint")
        )
        self.parameters = NameFinder(problem.parameters.names, "parameter")


def rules_on(problem: Problem, *targets: str) -> Iterator[tuple[int, Rule]]:
    return ((at, rule) for at, rule in enumerate(problem.rules) if rule.on in targets)


class Coverage:
    """`problem` is the one given, with the ranges that a rule covers opened into inequalities."""

    def __init__(self, problem: Problem, finders: Finders, reaches: list[Reach]) -> None:
        self.problem, self._finders, self._reaches = problem, finders, reaches
        self._constants = constant_stand_ins(problem.variables)
        self._other_side = np.full(len(problem.constraints), -1)
        self._open_ranges()

    def _open_ranges(self) -> None:
        rules = list(rules_on(self.problem, "coefficients", "rhs", "tolerance"))
        if not rules or not (ranges := list(find_ranges(self.problem))):
            return
        covered = np.zeros(len(self.problem.constraints), dtype=np.bool_)
        for position, rule in rules:
            covered[self._named_rows(position, rule)] |= bool(rule.below or rule.above)
        if ranges := [one for one in ranges if covered[one.row]]:
            self.problem, others = with_ranges_opened(self.problem, ranges)
            self._other_side[[one.row for one in ranges]] = others

    @cached_property
    def structure(self) -> Structure:
        return find_structure(self.problem)

    def of_entries(self, target: str, matrix: FuzzyMatrix) -> Ints:
        """For `objective` or `coefficients`."""
        winners = np.full(len(matrix.entries), NO_RULE, dtype=np.int32)
        for position, rule in rules_on(self.problem, target):
            chosen = ~self._constants
            if rule.variables is not None:
                named = np.zeros(matrix.width, dtype=np.bool_)
                path = ("uncertainty", position, "variables")
                named[self._finders.variables.find(rule.variables, path)] = True
                chosen &= named
            at = entries_of_rows(matrix.row_starts, self._rows(position, rule))
            at = at[chosen[matrix.columns[at]] & ~matrix.entries.written_fuzzy[at]]
            values = matrix.entries.corners[at, 0]
            logic = unit = (np.abs(values) == 1) & rule.keep_structure
            if rule.keep_structure and target == "coefficients":
                logic = self.structure.entries[at]
            covered = self._covered(position, rule, matrix.rows[at], values != 0, logic, unit)
            winners[at[covered]] = position
        return winners

    def of_rows(self, target: str, written: Bools) -> Ints:
        """For `rhs` or `tolerance`."""
        winners = np.full(len(written), NO_RULE, dtype=np.int32)
        rows, matrix = self.problem.constraints, self.problem.constraints.coefficients
        written = written.copy()
        # A row that only fixes a stand-in is no limit.
        pins = matrix.rows[self._constants[matrix.columns]]
        written[pins[np.diff(matrix.row_starts)[pins] == 1]] = True
        for position, rule in rules_on(self.problem, target):
            at = self._rows(position, rule)
            at = at[~written[at]]
            no_logic = np.zeros(len(at), dtype=np.bool_)
            logic = self.structure.rhs[at] if rule.keep_structure else no_logic
            covered = self._covered(position, rule, at, rows.rhs.expected[at] != 0, logic, no_logic)
            winners[at[covered]] = position
        return winners

    def _covered(
        self, position: int, rule: Rule, rows: Ints, nonzero: Bools, logic: Bools, unit: Bools
    ) -> Bools:
        """Which of the numbers that a rule matches it covers. `rows` has the row of each."""
        reach = self._reaches[position]
        passed_over = np.zeros(len(rows), dtype=np.bool_)
        if rule.on != "objective":
            if not rule.equalities:
                passed_over = self.problem.constraints.senses[rows] == Sense.EQUAL
            would_move = (nonzero | rule.absolute) & bool(rule.below or rule.above)
            reach.equalities = np.unique(rows[passed_over & would_move & ~logic & ~unit])
            reach.logic = np.unique(rows[logic & would_move])
        covered: Bools = ~(passed_over | logic | unit)
        reach.covered = int(covered.sum())
        return covered

    def _named_rows(self, position: int, rule: Rule) -> Ints:
        finder = self._finders.objectives if rule.on == "objective" else self._finders.constraints
        if rule.rows is None:
            return np.arange(len(finder.names), dtype=np.int32)
        return finder.find(rule.rows, ("uncertainty", position, "rows"))

    def _rows(self, position: int, rule: Rule) -> Ints:
        rows = self._named_rows(position, rule)
        if rule.on == "objective":
            return rows
        others = self._other_side[rows]
        return np.concatenate([rows, others[others >= 0]]).astype(np.int32)


def of_parameters(problem: Problem, finders: Finders, reaches: list[Reach]) -> Ints:
    parameters = problem.parameters
    winners = np.full(len(parameters), NO_RULE, dtype=np.int32)
    used = np.zeros(len(parameters), dtype=np.bool_)
    for sums in (parameters.in_objectives, parameters.in_constraints):
        used[sums.weights.indices] = True
    for position, rule in rules_on(problem, "parameters", "cells"):
        at: Ints = np.arange(len(parameters))
        if rule.names is not None:
            at = finders.parameters.find(rule.names, ("uncertainty", position, "names"))
        at = at[~parameters.values.written_fuzzy[at]]
        winners[at] = position
        reaches[position].covered = int(used[at].sum())
    return winners
