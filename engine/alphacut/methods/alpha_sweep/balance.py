"""How well a plan balances its level against a goal: (17) and (18) in Jiménez et al."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, SOLVER_NOISE
from alphacut.model.problem import Problem
from alphacut.rounds.goals import Goal

T_NORMS: Mapping[str, Callable[[float, float], float]] = {
    "product": lambda level, satisfaction: level * satisfaction,
    "min": min,
    "lukasiewicz": lambda level, satisfaction: max(0.0, level + satisfaction - 1),
}
# The objective's constant counts as the cost of one more variable, which is always 1.
_CONSTANT = np.ones(1)
# Where Gauss's two points stand in an interval, as shares of its width.
_GAUSS = 0.5 + np.array([[-0.5], [0.5]]) / math.sqrt(3)


@dataclass(frozen=True)
class GoalCurve:
    """Points `(z, μ)` with z ascending, joined by lines and level beyond the ends.

    Two points with one z make a jump, at which the higher μ counts.
    """

    points: tuple[tuple[float, float], ...]

    @cached_property
    def columns(self) -> tuple[Floats, Floats]:
        at, satisfaction = np.array(self.points).T.copy()
        return at, satisfaction


@dataclass(frozen=True, eq=False)
class FuzzyValue:
    """A plan's fuzzy objective value, as the outline of its membership function."""

    values: Floats
    memberships: Floats
    rounding: float


class FuzzyObjective:
    def __init__(self, problem: Problem, objective: int) -> None:
        self.maximise = bool(problem.objectives.maximise[objective])
        self._columns, costs = problem.objectives.coefficients.row(objective)
        self._sizes = np.abs(costs.expected)
        costs = costs.joined(problem.objectives.fuzzy_constants.section(objective, objective + 1))
        self._curves = costs.curves
        self._corners = costs.corners.copy()
        self._corners[list(costs.curves)] = 0.0
        bends = {level for cuts in costs.curves.values() for level in cuts[:, 0].tolist()}
        self._levels = np.array(sorted({0.0, 1.0, *bends}))
        self._memberships = np.concatenate([self._levels, self._levels[::-1]])

    def value_of(self, plan: Floats) -> FuzzyValue:
        """Exact: the cuts of a sum are the sums of the cuts, and bend only where a term's do."""
        used, levels = np.concatenate([plan.take(self._columns), _CONSTANT]), self._levels
        a1, a2, a3, a4 = (used @ self._corners).tolist()
        low, high = a1 + levels * (a2 - a1), a4 - levels * (a4 - a3)
        for index, cuts in self._curves.items():
            if used[index]:
                low += used[index] * np.interp(levels, cuts[:, 0], cuts[:, 1])
                high += used[index] * np.interp(levels, cuts[:, 0], cuts[:, 2])
        values = np.maximum.accumulate(np.concatenate([low, high[::-1]]))
        rounding = SOLVER_NOISE * float(np.abs(used[:-1]) @ self._sizes) + 4 * math.ulp(values[0])
        return FuzzyValue(values, self._memberships, rounding)

    def default_goal(self, fuzzy_values: Sequence[FuzzyValue]) -> Goal:
        """From the best to the worst value that any of the plans can take."""
        low = float(min(value.values[0] for value in fuzzy_values))
        high = float(max(value.values[-1] for value in fuzzy_values))
        best, worst = (high, low) if self.maximise else (low, high)
        all_alike = high - low <= max(value.rounding for value in fuzzy_values)
        return Goal(worst if all_alike else best, worst)

    def curve(self, goal: Goal | GoalCurve) -> GoalCurve:
        if isinstance(goal, GoalCurve):
            return goal
        ends = ((goal.best, 1.0), (goal.worst, 0.0))
        return GoalCurve(ends[::-1] if self.maximise else ends)


def yager_index(value: FuzzyValue, goal: GoalCurve) -> float:
    """`∫ μ_z μ_G / ∫ μ_z`, or `μ_G(z)` for a crisp z."""
    at, satisfaction = goal.columns
    # Measured from the plan's own lowest value, a narrow outline keeps its digits.
    at, values = at - value.values[0], value.values - value.values[0]
    if values[-1] <= ACCUMULATED_ROUNDING / SOLVER_NOISE * value.rounding:
        touched = np.abs(at) <= value.rounding
        between = np.interp(0.0, at, satisfaction)
        return float(satisfaction[touched].max() if touched.sum() > 1 else between)
    knots = np.concatenate([values, np.minimum(np.maximum(at, 0.0), values[-1])])
    knots.sort()
    # Between knots the product is a parabola, which Gauss's two points integrate exactly.
    widths = knots[1:] - knots[:-1]
    points = knots[:-1] + _GAUSS * widths
    weights = np.interp(points, values, value.memberships) * widths
    return min(1.0, float((weights * np.interp(points, at, satisfaction)).sum() / weights.sum()))
