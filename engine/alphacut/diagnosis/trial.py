"""Solves that a diagnosis can do without."""

from alphacut.context import Context
from alphacut.errors import SolverError
from alphacut.program import Program, Solution
from alphacut.result import Status

# No one question may take all the time.
SHARE_OF_TIME = 0.25


def try_solving(program: Program, context: Context, share: float) -> Solution:
    """Solve within a share of the time left. A solver's failure leaves the question open too."""
    try:
        return context.solve(program, seconds=share * context.deadline.remaining)
    except SolverError:
        return Solution(Status.TIME_LIMIT)
