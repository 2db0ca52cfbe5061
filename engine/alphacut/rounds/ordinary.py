"""Adds the ordinary optimum to a result, so that a decision's price can be stated."""

from dataclasses import replace

from alphacut.core.status import Status
from alphacut.model.balance import unbalanced_rows
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.result import Result
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.hold_rates import rough_hold_rate
from alphacut.solving.program import expected_program

# It may take as long as the round did, and this long in any case.
_LEAST_SECONDS = 1.0


def with_ordinary(problem: Problem, result: Result, context: Context) -> Result:
    """As `details.crisp`, for a problem with one objective. `result` has its solves counted."""
    if len(problem.objectives) > 1 or result.recommended is None or "crisp" in result.details:
        return result
    if not (crisp := context.earlier.details.get("crisp") if context.earlier else None):
        seconds = max(context.deadline.elapsed, _LEAST_SECONDS)
        # The round's live model is often a few steps from this optimum.
        found = context.try_solve(expected_program(problem, 0), seconds=seconds)
        if found.status is not Status.OPTIMAL:
            return result
        is_known = not len(unbalanced_rows(problem))
        rate = rough_hold_rate(Exposure(problem), found.values) if is_known else None
        crisp = {"value": found.objective, "hold_rate": rate}
    return replace(result, details={**result.details, "crisp": crisp})
