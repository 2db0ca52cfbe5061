"""Solves that a diagnosis can do without."""

from alphacut.solving.program import Program, Solution
from alphacut.solving.session import Session

# No one question may take all the time.
SHARE_OF_TIME = 0.25


def try_solving(program: Program, session: Session, share: float) -> Solution:
    """Solve within a share of the time left. A solver's failure leaves the question open too."""
    return session.try_solve(program, seconds=share * session.deadline.remaining)
