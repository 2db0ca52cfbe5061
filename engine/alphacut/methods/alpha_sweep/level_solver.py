"""Finds the best plan at each level, and calls the solver only where that cannot be deduced.

A higher level has fewer plans. So above an infeasible level all are infeasible, below an unbounded
one all are unbounded, and a best plan stays best for as long as it still holds.
"""

import math
from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import STRICT_FEASIBILITY
from alphacut.methods.alpha_sweep.integer_levels import (
    Span,
    Sweep,
    are_equal,
    distinct_levels,
    halves,
    open_span,
    solve_middle,
)
from alphacut.methods.alpha_sweep.ties import may_tie
from alphacut.model.problem import Problem
from alphacut.readings.level_rows import LevelRows, Reading
from alphacut.rounds.context import Context
from alphacut.rounds.result import Plan
from alphacut.solving.program import Program, Solution
from alphacut.solving.verify import is_far_off, row_excess, rows_hold, tidy

# Extending a line multiplies its ends' rounding errors, so it is extended by this much at most.
_LONGEST_EXTENSION = 30.0
_NOT_REACHED = Solution(Status.TIME_LIMIT)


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
        self._has_fuzzy_costs = problem.objectives.coefficients.row(objective)[1].is_fuzzy.any()
        # Whether some level may have several best plans.
        self.may_tie = self._is_integer
        self.has_plan = False
        self._failed: set[float] = set()
        self._found: dict[float, Solution] = {}
        self._optimal: list[float] = []
        self._solved: list[float] = []
        self._last_broken: int | None = None
        self._infeasible_from, self._unbounded_to = math.inf, -math.inf

    @cached_property
    def rows(self) -> LevelRows:
        """A round that only changes the goal never needs them."""
        return LevelRows(self._problem, reading=self._reading)

    def recall(self, plans: Iterable[Plan]) -> None:
        """Take over an earlier round's plans for the same objective."""
        for plan in plans:
            # A stored `infeasible` does not say whether it was confirmed.
            solution = Solution(plan.status, unconfirmed=True)
            if plan.status.has_plan:
                solution = Solution(plan.status, plan.values, self._value(plan.values))
            self._keep(plan.fields["alpha"], solution)

    def sweep(self, levels: Sequence[float], advance: Callable[[], None]) -> list[Solution]:
        """Solve ascending `levels`, calling `advance` after each step."""
        if self._is_integer:
            self._bisect(levels, advance)
        order = levels if self._is_integer else _from_the_middle(levels)
        for done, level in enumerate(order):
            self.at(level, self._share_of_time(done, order[done:]))
            advance()
        return [self.at(level) for level in levels]

    def _bisect(self, levels: Sequence[float], advance: Callable[[], None]) -> None:
        """The ends first, since they often settle all between them."""
        unsettled = [level for level in levels if not self.known(level).status.is_settled]
        if not unsettled:
            return
        rows, objective = self.rows, self._objective
        distinct = distinct_levels(rows, objective, unsettled)
        sweep = Sweep(self._problem, objective, self._reading, 3 / (len(distinct) + 2))

        def solve(parts: Iterable[Sequence[float]]) -> None:
            spans = [one for part in parts if part for one in self._spans(part)]
            follow = partial(halves, rows, objective)
            for span, found in self._context.apart(solve_middle, sweep, spans, follow):
                self._keep_better(span.middle, found)
                advance()

        solve([level] for level in sorted({distinct[0], distinct[-1]}))
        solve([[at for at in distinct[1:-1] if not self.known(at).status.is_settled]])

    def _spans(self, levels: Sequence[float]) -> Iterable[Span]:
        place = bisect_left(self._optimal, levels[0])
        below = self._found[self._optimal[place - 1]] if place else None
        span = Span(tuple(levels), below, self._best_from(levels[-1]))
        return open_span(self.rows, self._objective, span)

    def _share_of_time(self, done: int, left: Sequence[float]) -> float:
        """One hard level must not leave the others with no plan. It gets its turn again later."""
        if self._is_integer:
            return 3 / (sum(not self.known(at).status.is_settled for at in left[1:]) + 3)
        return 0.5 if done and len(left) > 1 else 1.0

    def frozen(self) -> Callable[[float], Solution]:
        """`known` as it is now, for another thread to call."""
        return partial(_known, self._found.copy(), self._infeasible_from, self._unbounded_to)

    def known(self, level: float) -> Solution:
        return _known(self._found, self._infeasible_from, self._unbounded_to, level)

    def at(self, level: float, share_of_time: float = 1.0) -> Solution:
        known = self.known(level)
        if known.status.is_settled or level in self._failed:
            return known
        program = self.rows.program(self._objective, level)
        solution = self._deduce(level, program)
        if solution is None and not self._context.deadline.remaining:
            return known
        self._keep_better(level, solution or self._solve(level, program, share_of_time))
        return self.known(level)

    def _solve(self, level: float, program: Program, share_of_time: float) -> Solution:
        seconds = share_of_time * self._context.deadline.remaining
        start = self._best_from(level)
        solution = self._context.try_solve(
            program, start.values if start else None, basis=self._basis(level), seconds=seconds
        )
        if solution.status is Status.OPTIMAL:
            self._solved.append(level)
            if self._has_fuzzy_costs and not self.may_tie:
                self.may_tie = may_tie(program, solution)
        return solution

    def _keep_better(self, level: float, solution: Solution) -> None:
        if solution.status is Status.SOLVER_FAILED or solution.salvaged:
            # A level on the edge of feasibility can defeat the solver. The others still count.
            self._failed.add(level)
        known = self.known(level)
        if (
            solution.status.is_settled
            or not known.status.has_plan
            or self._gain(solution, known) > 0
        ):
            self._keep(level, solution)

    def _keep(self, level: float, solution: Solution) -> None:
        if solution.duals is not None:
            solution = replace(solution, duals=None, reduced_costs=None)
        self._found[level] = solution
        self.has_plan |= solution.status.has_plan
        if solution.status is Status.OPTIMAL:
            insort(self._optimal, level)
        elif solution.is_proven_infeasible:
            self._infeasible_from = min(self._infeasible_from, level if self.rows.moves else 0.0)
        elif solution.status is Status.UNBOUNDED:
            self._unbounded_to = max(self._unbounded_to, level if self.rows.moves else 1.0)

    def _value(self, values: Floats) -> float:
        return float(self._cost @ values) + self._offset

    def _gain(self, solution: Solution, other: Solution) -> float:
        return self._sign * (other.objective - solution.objective)

    def _best_from(self, level: float) -> Solution | None:
        """The best plan known to hold at this level."""
        usable = [one for at, one in self._found.items() if at >= level and one.status.has_plan]
        return min(usable, key=lambda one: self._sign * one.objective, default=None)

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
                if self._gain(below, above) <= 0 or are_equal(below, above):
                    return above
            if self._still_holds(program, below.values):
                return below
        convex = self.rows.is_linear and not (self._is_integer or self.rows.coefficients_move)
        return self._extend(level, program) if convex and len(self._solved) > 1 else None

    def _still_holds(self, program: Program, values: Floats) -> bool:
        """The row that ruled out the last plan nearly always rules out this one, so it is first."""
        if self._last_broken is not None and is_far_off(program, values, self._last_broken):
            return False
        if rows_hold(program, values, STRICT_FEASIBILITY):
            return True
        limits = program.row_lower, program.row_upper
        excess = row_excess(program.matrix, *limits, values, program.integer)
        self._last_broken = int(excess.argmax())
        return False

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
        if (np.abs(values - on_line) > STRICT_FEASIBILITY * (np.abs(start) + np.abs(end))).any():
            return None
        if not rows_hold(program, values, STRICT_FEASIBILITY):
            return None
        return Solution(Status.OPTIMAL, values, self._value(values))


def _known(
    found: Mapping[float, Solution], infeasible_from: float, unbounded_to: float, level: float
) -> Solution:
    if level >= infeasible_from:
        return Solution(Status.INFEASIBLE)
    if level <= unbounded_to:
        return Solution(Status.UNBOUNDED)
    return found.get(level, _NOT_REACHED)


def _from_the_middle(levels: Sequence[float]) -> list[float]:
    """Up from the level nearest the crisp model, then down from it.

    That level is the likeliest to have a plan to start the others from, and each direction meets
    at most one level without a plan. Those are the slow ones.
    """
    middle = min(range(len(levels)), key=lambda at: abs(levels[at] - 0.5))
    return [*levels[middle:], *levels[:middle][::-1]]
