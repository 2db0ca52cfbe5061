"""Why a level has no plan for several objectives."""

from dataclasses import replace
from typing import Any

import numpy as np

from alphacut.core.status import Status
from alphacut.core.wording import NO_PLAN_IN_TIME
from alphacut.model.problem import Problem
from alphacut.readings.level_rows import LevelRows
from alphacut.rounds.context import Context
from alphacut.solving.diagnosis import describe, describe_unbounded, diagnose, diagnose_unbounded


def explain(
    problem: Problem,
    rows: LevelRows,
    level: float,
    status: Status,
    unbounded: int | None,
    context: Context,
) -> tuple[str, dict[str, Any]]:
    """A message and `details`. `unbounded` is the objective that has no optimum, if known."""
    program = rows.program(unbounded or 0, level)
    if status is Status.UNBOUNDED:
        details = diagnose_unbounded(problem, program, context)
        return describe_unbounded(problem.objectives.names[unbounded or 0], details), details
    if status is not Status.INFEASIBLE:
        return NO_PLAN_IN_TIME, {}
    if context.try_solve(replace(program, cost=np.zeros_like(program.cost))).status.has_plan:
        return (
            f"At level {level:g} the rows allow plans, but none reaches every goal's worst value. "
            "Ease a goal, or leave the goals out.",
            {"goals_unreachable": True},
        )
    details = diagnose(problem, program, rows.owners, context)
    advice = "A lower level may have one." if level and rows.moves else ""
    parts = (f"There is no plan at level {level:g} or above.", describe(details), advice)
    return " ".join(filter(None, parts)), details
