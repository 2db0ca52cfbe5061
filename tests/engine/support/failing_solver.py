"""A solver that works for a number of solves and fails from then on."""

from alphacut.core.errors import SolverError
from alphacut.solving.backends.backend import Inconclusive
from alphacut.solving.backends.highs import WarmHiGHS


def failing_after(solves, crashes=True):
    """Give it as a round's `solver`, once. Unless it `crashes`, it reports numerical trouble."""
    begun = 0

    class Failing(WarmHiGHS):
        def run(self, program, attempt):
            nonlocal begun
            begun += attempt.number == 0
            if begun <= solves:
                return super().run(program, attempt)
            if crashes:
                raise SolverError("The solver crashed.")
            return Inconclusive.TROUBLE

    return Failing
