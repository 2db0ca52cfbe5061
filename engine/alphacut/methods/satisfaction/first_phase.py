"""How every satisfaction method starts: rows, goals, and the best lowest satisfaction."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import slacks
from alphacut.methods.satisfaction.default_goals import Goals, settle_goals
from alphacut.methods.satisfaction.holding import Rated, better_objectives, rated
from alphacut.methods.satisfaction.lowest import raise_lowest
from alphacut.methods.satisfaction.no_plan import without_plan
from alphacut.methods.satisfaction.rows import SoftRows, ToleranceRule, soft_rows
from alphacut.model.problem import Problem, Sense
from alphacut.rounds.context import Context
from alphacut.rounds.goals import Goal
from alphacut.rounds.result import Result
from alphacut.solving.lexicographic import Found


@dataclass(frozen=True, eq=False)
class FirstPhase:
    """The first phase: `lowest` has a plan that reaches λ*, or with weights, ν over the least."""

    problem: Problem
    rows: SoftRows
    goals: Goals
    lowest: Found

    @property
    def level(self) -> float:
        return self.lowest.objective

    @property
    def proven(self) -> bool:
        return self.goals.status is self.lowest.status is Status.OPTIMAL

    @property
    def details(self) -> dict[str, Any]:
        return {"goals": self.goals.details, "max_min": self.level}

    def rows_over(self, floors: Floats) -> SoftRows:
        """Few plans reach λ*. Saying which saves a solver from finding that out by rounding."""
        face = self.lowest.face
        at_top = face is not None and floors.min() >= self.level
        return self.rows.within(face) if face and at_top else self.rows

    def any_plan(self, floors: Floats) -> Rated:
        return rated(self.rows, self.lowest.values, floors)

    def max_min_plan(self, context: Context) -> Rated:
        floors = self.rows.each(self.level)
        return better_objectives(self.rows, self.any_plan(floors), floors, floors, context)


def first_phase(
    problem: Problem,
    given: Mapping[str, Goal],
    rule: ToleranceRule,
    context: Context,
    weights: Floats | None = None,
) -> FirstPhase | Result:
    """A `Result` says why there is no plan. With `weights`, coefficients take expected values."""
    expected = weights is not None
    _warn_of_unused_fuzziness(problem, expected, context)
    stretched = soft_rows(problem, expected_coefficients=expected)
    free = stretched if rule == "stretch" else soft_rows(problem, rule)
    goals = settle_goals(problem, stretched, given, context)
    if not goals.status.has_plan:
        return without_plan(problem, free, goals, given, rule, goals.status, context)
    # A default goal is an optimum, known only up to rounding.
    for slack in slacks() if goals.sizes.any() else (0.0,):
        rows = weighed = goals.applied(free, slack)
        if weights is not None:
            weighed = replace(rows, room=rows.room * rows.by_row(weights.min() / weights))
        lowest = raise_lowest(weighed, context, goals.seeds)
        if lowest.status is not Status.INFEASIBLE:
            break
    if not lowest.status.has_plan:
        return without_plan(problem, free, goals, given, rule, lowest.status, context)
    return FirstPhase(problem, rows, goals, lowest)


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
