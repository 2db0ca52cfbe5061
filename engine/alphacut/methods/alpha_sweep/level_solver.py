"""Finds the best plan at each level, and calls the solver only where that cannot be deduced.

A higher level has fewer plans. So above an infeasible level all are infeasible, below an unbounded
one all are unbounded, and a best plan stays best for as long as it still holds.
"""

import math
from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.model.problem import Problem
from alphacut.readings.level_rows import LevelRows, Reading
from alphacut.rounds.context import Context
from alphacut.rounds.result import Plan
from alphacut.solving.program import Program, Solution
from alphacut.solving.verify import rows_hold, tidy

# Far stricter than the check on a solver's plan, so that a deduced plan is never the worse one.
_DEDUCED_TOLERANCE = 1e-10
# Extending a line multiplies its ends' rounding errors, so it is extended by this much at most.
_LONGEST_EXTENSION = 30.0


class LevelSolver:
    def __init__(
        self, problem: Problem, objective: int, reading: Reading, context: Context
    ) -> None:
        self._reading = reading
        self._problem, self._objective, self._context = problem, objective, context
        self._cost = problem.objectives.expected[objective]
        self._offset = float(problem.objectives.constants[objective])
        self._is_integer = bool(problem.variables.integer.any())
        self._sign = -1.0 if problem.objectives.maximise[objective] else 1.0
        self.failures: dict[float, SolverError] = {}
        self._found: dict[float, Solution] = {}
        self._optimal: list[float] = []
        self._solved: list[float] = []
        self._infeasible_from, self._unbounded_to = math.inf, -math.inf

    @cached_property
    def rows(self) -> LevelRows:
        """A round that only changes the goal never needs them."""
        return LevelRows(self._problem, reading=self._reading)

    def recall(self, plans: Iterable[Plan]) -> None:
        """Take over an earlier round's plans for the same objective."""
        for plan in plans:
            solution = Solution(plan.status)
            if plan.status.has_plan:
                solution = Solution(plan.status, plan.values, self._value(plan.values))
            self._keep(plan.fields["alpha"], solution)

    def sweep(self, levels: Sequence[float], advance: Callable[[], None]) -> list[Solution]:
        """Solve ascending `levels`, calling `advance` after each."""
        order = _by_halving(levels) if self._is_integer else _from_the_middle(levels)
        for done, level in enumerate(order):
            self.at(level, self._share_of_time(done, len(order) - done))
            advance()
        if len(self.failures) == len(levels):
            raise self.failures[levels[0]]
        return [self.at(level) for level in levels]

    def _share_of_time(self, done: int, left: int) -> float:
        """One hard level must not leave the others with no plan. It gets its turn again later."""
        if self._is_integer:
            return 3 / (left + 2)
        return 0.5 if done and left > 1 else 1.0

    def at(self, level: float, share_of_time: float = 1.0) -> Solution:
        if level >= self._infeasible_from:
            return Solution(Status.INFEASIBLE)
        if level <= self._unbounded_to:
            return Solution(Status.UNBOUNDED)
        known = self._found.get(level, Solution(Status.TIME_LIMIT))
        if (
            known.status is Status.OPTIMAL
            or level in self.failures
            or not self._context.deadline.remaining
        ):
            return known
        program = self.rows.program(self._objective, level)
        solution = self._deduce(level, program) or self._solve(level, program, share_of_time)
        unproven = solution.status in (Status.FEASIBLE, Status.TIME_LIMIT)
        if unproven and known.status.has_plan and not self._gain(solution, known) > 0:
            return known
        self._keep(level, solution)
        return solution

    def _solve(self, level: float, program: Program, share_of_time: float) -> Solution:
        seconds = share_of_time * self._context.deadline.remaining
        try:
            solution = self._context.solve(
                program, self._start(level), basis=self._basis(level), seconds=seconds
            )
        except SolverError as failure:
            # A level on the edge of feasibility can defeat the solver. The others still count.
            self.failures[level] = failure
            return Solution(Status.TIME_LIMIT)
        if solution.status is Status.OPTIMAL:
            self._solved.append(level)
        return solution

    def _keep(self, level: float, solution: Solution) -> None:
        self._found[level] = replace(solution, duals=None, reduced_costs=None)
        if solution.status is Status.OPTIMAL:
            insort(self._optimal, level)
        elif solution.status is Status.INFEASIBLE:
            self._infeasible_from = min(self._infeasible_from, level if self.rows.moves else 0.0)
        elif solution.status is Status.UNBOUNDED:
            self._unbounded_to = max(self._unbounded_to, level if self.rows.moves else 1.0)

    def _value(self, values: Floats) -> float:
        return float(self._cost @ values) + self._offset

    def _gain(self, solution: Solution, other: Solution) -> float:
        return self._sign * (other.objective - solution.objective)

    def _start(self, level: float) -> Floats | None:
        """The best plan known to hold at this level."""
        usable = [one for at, one in self._found.items() if at >= level and one.status.has_plan]
        return min(usable, key=lambda one: self._sign * one.objective).values if usable else None

    def _basis(self, level: float) -> object:
        if not self._solved:
            return None
        return self._found[min(self._solved, key=lambda solved: abs(solved - level))].basis

    def _deduce(self, level: float, program: Program) -> Solution | None:
        if self._optimal and not self.rows.moves:
            return self._found[self._optimal[0]]
        place = bisect_left(self._optimal, level)
        if place:
            below = self._found[self._optimal[place - 1]]
            if place < len(self._optimal):
                above = self._found[self._optimal[place]]
                if self._gain(below, above) <= 1e-12 * abs(below.objective):
                    return above
            if rows_hold(program, below.values, _DEDUCED_TOLERANCE):
                return below
        convex = self.rows.is_linear and not (self._is_integer or self.rows.coefficients_move)
        return self._extend(level, program) if convex and len(self._solved) > 1 else None

    def _extend(self, level: float, program: Program) -> Solution | None:
        """Continue the line through the last two solved plans.

        When only limits move the least cost is convex in the level, so beyond two levels it cannot
        lie under their line. A plan that holds, and is on that line, is therefore best.
        """
        first, second = self._solved[-2:]
        along = (level - first) / (second - first)
        if 0 <= along <= 1 or abs(along) > _LONGEST_EXTENSION:
            return None
        start, end = self._found[first].values, self._found[second].values
        on_line = start + along * (end - start)
        values = tidy(program, on_line)
        if (np.abs(values - on_line) > _DEDUCED_TOLERANCE * (np.abs(start) + np.abs(end))).any():
            return None
        if not rows_hold(program, values, _DEDUCED_TOLERANCE):
            return None
        return Solution(Status.OPTIMAL, values, self._value(values))


def _from_the_middle(levels: Sequence[float]) -> list[float]:
    """Up from the level nearest the crisp model, then down from it.

    That level is the likeliest to have a plan to start the others from, and each direction meets
    at most one level without a plan. Those are the slow ones.
    """
    middle = min(range(len(levels)), key=lambda at: abs(levels[at] - 0.5))
    return [*levels[middle:], *levels[:middle][::-1]]


def _by_halving(levels: Sequence[float]) -> list[float]:
    """The ends, then ever finer middles: levels between two equal optima need no solve."""
    last = len(levels) - 1
    order, spans = [last, 0], [(0, last)]
    for low, high in spans:
        if high - low > 1:
            middle = (low + high + 1) // 2
            order.append(middle)
            spans += [(middle, high), (low, middle)]
    return [levels[at] for at in dict.fromkeys(order)]
