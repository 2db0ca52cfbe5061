"""Applies uncertainty rules, which make a crisp model fuzzy without rewriting it.

Each number takes the last rule that covers it, so rules replace one another and never compound.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alphacut.core.arrays import Bools, Floats, Ints
from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.core.wording import quoted
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.names import NameFinder
from alphacut.model.problem import Problem, Rule, Sense
from alphacut.model.validation import INFINITE

_NO_RULE = -1


def apply_rules(problem: Problem) -> tuple[Problem, list[Notice]]:
    """The problem with its rules applied and none left, and what the rules passed over."""
    if not problem.rules:
        return problem, []
    rules = _Rules(problem)
    objectives, constraints = problem.objectives, problem.constraints
    objectives = replace(
        objectives, coefficients=rules.matrix("objective", objectives.coefficients)
    )
    constraints = replace(
        constraints,
        coefficients=rules.matrix("coefficients", constraints.coefficients),
        rhs=rules.rhs(),
        tolerances=rules.tolerances(),
    )
    applied = replace(problem, objectives=objectives, constraints=constraints, rules=())
    return applied, rules.notices()


class _Rules:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._variables = NameFinder(problem.variables.names, "variable")
        self._objectives = NameFinder(problem.objectives.names, "objective")
        self._constraints = NameFinder(problem.constraints.names, "constraint")
        self._spreads = np.array([(rule.below, rule.above) for rule in problem.rules], "f8")
        self._absolute = np.array([rule.absolute for rule in problem.rules])
        self._skipped = np.zeros(len(problem.variables), dtype=np.bool_)
        self._idle: dict[int, Notice] = {}

    def matrix(self, target: str, matrix: FuzzyMatrix) -> FuzzyMatrix:
        entries = matrix.entries
        winners = np.full(len(entries), _NO_RULE, dtype=np.int32)
        for position, rule in self._on(target):
            rows, passed_over = self._rows(position, rule)
            covered = _entries_of(matrix, rows)
            if rule.variables is not None:
                path = ("uncertainty", position, "variables")
                chosen = np.zeros(matrix.width, dtype=np.bool_)
                chosen[self._variables.find(rule.variables, path)] = True
                covered = covered[chosen[matrix.columns[covered]]]
            covered = covered[~entries.written_fuzzy[covered]]
            winners[covered] = position
            self._note_idle(position, rule, len(covered), passed_over)

        signed = (winners != _NO_RULE) & (self._problem.variables.lower < 0)[matrix.columns]
        self._skipped[matrix.columns[signed & (self._spreads.sum(axis=1) > 0)[winners]]] = True
        winners[signed] = _NO_RULE
        widened = self._widen(entries, winners)
        return matrix if widened is entries else replace(matrix, entries=widened)

    def rhs(self) -> FuzzyArray:
        rhs = self._problem.constraints.rhs
        return self._widen(rhs, self._row_winners("rhs", rhs.written_fuzzy))

    def tolerances(self) -> Floats:
        constraints = self._problem.constraints
        winners = self._row_winners("tolerance", constraints.tolerances != 0)
        at = np.flatnonzero(winners != _NO_RULE)
        tolerances = constraints.tolerances.copy()
        tolerances[at] = self._distances(constraints.rhs.expected[at], winners[at])[:, 1]
        _refuse_infinite(tolerances[at], winners[at])
        return tolerances

    def notices(self) -> list[Notice]:
        notices = [notice for _, notice in sorted(self._idle.items())]
        if self._skipped.any():
            names = quoted(
                [self._variables.names[at] for at in np.flatnonzero(self._skipped).tolist()]
            )
            message = (
                f"The coefficients of variables that may be negative were left crisp: {names}. "
                "Give a variable a lower bound of 0 or more to include it."
            )
            notices.append(Notice("negative_variables_skipped", message))
        return notices

    def _on(self, target: str) -> list[tuple[int, Rule]]:
        return [(at, rule) for at, rule in enumerate(self._problem.rules) if rule.on == target]

    def _rows(self, position: int, rule: Rule) -> tuple[Ints, Ints]:
        """The rows that a rule covers, and the `=` rows that it matches and passes over."""
        finder = self._objectives if rule.on == "objective" else self._constraints
        if rule.rows is None:
            rows = np.arange(len(finder.names), dtype=np.int32)
        else:
            rows = finder.find(rule.rows, ("uncertainty", position, "rows"))
        if rule.on == "objective" or rule.equalities:
            return rows, rows[:0]
        equal = self._problem.constraints.senses[rows] == Sense.EQUAL
        return rows[~equal], rows[equal]

    def _row_winners(self, target: str, written: Bools) -> Ints:
        winners = np.full(len(written), _NO_RULE, dtype=np.int32)
        for position, rule in self._on(target):
            rows, passed_over = self._rows(position, rule)
            covered = rows[~written[rows]]
            winners[covered] = position
            self._note_idle(position, rule, len(covered), passed_over)
        return winners

    def _note_idle(self, position: int, rule: Rule, covered: int, passed_over: Ints) -> None:
        """Warn of a rule that covers nothing, or that passes over a row it names outright."""
        title = f"Rule {position + 1} (on {rule.on})"
        equalities: Sequence[str] = ()
        if not covered or rule.rows is not None:
            equalities = [self._constraints.names[row] for row in passed_over.tolist()]
        if covered and equalities:
            named = set(rule.rows or ())
            equalities = [name for name in equalities if name in named]
        if equalities:
            self._idle[position] = Notice(
                "equalities_skipped",
                f"{title} leaves '=' rows as they are: {quoted(equalities)}. "
                "Set 'equalities' to true to include them.",
            )
        elif not covered:
            self._idle[position] = Notice(
                "rule_without_effect",
                f"{title} changes nothing: what it covers is absent, or stays as it was written.",
            )

    def _distances(self, values: Floats, winners: Ints) -> Floats:
        """How far below and above each value its rule reaches."""
        units = np.where(self._absolute[winners], 1.0, np.abs(values))
        distances: Floats = self._spreads[winners] * units[:, None]
        return distances

    def _widen(self, numbers: FuzzyArray, winners: Ints) -> FuzzyArray:
        at = np.flatnonzero(winners != _NO_RULE)
        if not len(at):
            return numbers
        values = numbers.corners[at, 1]
        below, above = self._distances(values, winners[at]).T
        low, high = values - below, values + above
        _refuse_infinite(np.maximum(-low, high), winners[at])
        corners, written = numbers.corners.copy(), numbers.written_fuzzy.copy()
        corners[at, 0], corners[at, 3], written[at] = low, high, low < high
        return FuzzyArray(corners, written, numbers.curves)


def _entries_of(matrix: FuzzyMatrix, rows: Ints) -> Ints:
    starts = matrix.row_starts[rows]
    counts = matrix.row_starts[rows + 1] - starts
    shifts = (starts - (np.cumsum(counts) - counts)).astype(np.int32)
    entries: Ints = np.repeat(shifts, counts) + np.arange(counts.sum(), dtype=np.int32)
    return entries


def _refuse_infinite(sizes: Floats, winners: Ints) -> None:
    culprits = winners[~(sizes < INFINITE)]
    if len(culprits):
        raise InvalidInputError.at(
            ("uncertainty", int(culprits[0]), "spread"),
            f"This spread takes a number to {INFINITE:g} or beyond, which solvers read as "
            "infinite. Use a smaller spread.",
        )
