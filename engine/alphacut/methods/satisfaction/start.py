"""How every satisfaction method starts: rows, goals, and the best lowest satisfaction."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.methods.satisfaction.default_goals import Goals, settle_goals
from alphacut.methods.satisfaction.holding import Found, better_objectives
from alphacut.methods.satisfaction.lowest import Lowest, raise_lowest
from alphacut.methods.satisfaction.no_plan import without_plan
from alphacut.methods.satisfaction.rows import SoftRows, ToleranceRule, soft_rows
from alphacut.model.problem import Problem, Sense
from alphacut.rounds.context import Context
from alphacut.rounds.goals import Goal
from alphacut.rounds.result import Result

# A default goal is an optimum, known up to rounding. It gives way by these shares of its terms.
_GIVE = (0.0, 1e-10, 1e-7)


@dataclass(frozen=True, eq=False)
class Start:
    """`lowest` has a plan. With weights, its level is ν over the least weight."""

    problem: Problem
    rows: SoftRows
    goals: Goals
    lowest: Lowest

    @property
    def proven(self) -> bool:
        return self.goals.status is self.lowest.status is Status.OPTIMAL

    @property
    def details(self) -> dict[str, Any]:
        return {"goals": self.goals.details, "max_min": self.lowest.level}

    def rows_over(self, floors: Floats) -> SoftRows:
        """Few plans reach λ*. Saying which saves a solver from finding that out by rounding."""
        face = self.lowest.face
        at_top = face is not None and floors.min() >= self.lowest.level
        return self.rows.within(face) if face and at_top else self.rows

    def any_plan(self, floors: Floats) -> Found:
        values = self.lowest.values
        return Found(values, self.rows.satisfaction(values, floors))

    def max_min_plan(self, context: Context) -> Found:
        floors = self.rows.each(self.lowest.level)
        return better_objectives(self.rows, self.any_plan(floors), floors, floors, context)


def start(
    problem: Problem,
    given: Mapping[str, Goal],
    rule: ToleranceRule,
    context: Context,
    weights: Floats | None = None,
) -> Start | Result:
    """A `Result` says why there is no plan. With `weights`, coefficients take expected values."""
    expected = weights is not None
    _warn_of_unused_fuzziness(problem, expected, context)
    stretched = soft_rows(problem, expected_coefficients=expected)
    free = stretched if rule == "stretch" else soft_rows(problem, rule)
    goals = settle_goals(problem, stretched, given, context)
    if not goals.status.has_plan:
        return without_plan(problem, free, goals, given, rule, goals.status, context)
    for give in _GIVE if goals.sizes.any() else _GIVE[:1]:
        rows = weighed = goals.applied(problem, free, give)
        if weights is not None:
            weighed = replace(rows, room=rows.room * rows.by_row(weights.min() / weights))
        lowest = raise_lowest(weighed, context, goals.seeds)
        if lowest.status is not Status.INFEASIBLE:
            break
    if not lowest.status.has_plan:
        return without_plan(problem, free, goals, given, rule, lowest.status, context)
    return Start(problem, rows, goals, lowest)


def _warn_of_unused_fuzziness(problem: Problem, expected: bool, context: Context) -> None:
    rows = problem.constraints
    entries = rows.coefficients.entries
    equal = (rows.senses == Sense.EQUAL)[rows.coefficients.rows]
    if problem.objectives.coefficients.entries.is_fuzzy.any():
        context.warn(
            "fuzziness_ignored",
            "An objective's satisfaction follows its expected value. To weigh its fuzziness as "
            "well, use ranking or alpha_sweep.",
        )
    if expected and entries.is_fuzzy.any():
        context.warn(
            "fuzziness_ignored",
            "The rows' fuzzy coefficients were replaced by their expected values. To make use of "
            "them, try two_phase.",
        )
    elif (entries.is_fuzzy & equal).any():
        context.warn(
            "fuzziness_ignored",
            "The fuzzy coefficients of '=' rows were replaced by their expected values.",
        )
    curves = [*rows.rhs.curves.values(), *(() if expected else entries.curves.values())]
    if np.any([len(cuts) > 2 for cuts in curves]):
        context.warn(
            "shape_ignored",
            "A number given by cuts counts by its four corners here, with straight sides.",
        )
