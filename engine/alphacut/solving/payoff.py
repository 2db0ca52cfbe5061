"""Pay-off tables: each gain's best plan, and the range that the gains have among such plans.

`gains` has one dense row per objective, turned to be maximised and without its constant.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, CANCELLATION, SOLVER_NOISE
from alphacut.solving.lexicographic import Found, Lexicographic
from alphacut.solving.program import Program
from alphacut.solving.session import Session

# Solvers' tolerances are absolute, so their effect stops growing with a value past this size.
_ORDINARY_SIZE = 1e3


@dataclass(frozen=True, eq=False)
class PayoffTable:
    """`plans[i]` is best for gain i. A table that is only `feasible` may lack its last plans.

    It is empty unless `status` has a plan. `unbounded` is the gain that has no optimum, and
    `precision` the share of a value in the plans that may be rounding.
    """

    status: Status
    plans: Floats
    precision: float = 0.0
    unbounded: int | None = None

    def ranges(self, gains: Floats) -> tuple[Floats, Floats]:
        """Each gain's worst value among the plans, and how much higher its best is.

        A span that rounding can explain is 0. A variable explains no more than it differs by, so
        a large part that all the plans share does not swallow a small, real span.
        """
        reached = self.plans @ gains.T
        best, worst = self.plans[reached.argmax(axis=0)], self.plans[reached.argmin(axis=0)]
        sizes = np.abs(self.plans).max(axis=0)
        largest = sizes[np.ptp(self.plans, axis=0) > 0].max(initial=0.0)
        doubt = max(self.precision, CANCELLATION) * sizes + ACCUMULATED_ROUNDING * largest
        doubt += SOLVER_NOISE * np.minimum(sizes, _ORDINARY_SIZE)
        noise = np.minimum(np.abs(best - worst), doubt) + ACCUMULATED_ROUNDING * sizes
        spans = np.ptp(reached, axis=0)
        spans[spans <= (np.abs(gains) * noise).sum(axis=1)] = 0.0
        return reached.min(axis=0), spans


def payoff_table(
    program: Program, gains: Floats, session: Session, enough: Mapping[int, float] | None = None
) -> PayoffTable:
    """Maximise each gain in turn, breaking ties by the others in listed order.

    A gain in `enough` need have no optimum: its plan is then one that reaches that value.
    """
    model, enough = Lexicographic(program, gains), enough or {}
    answers: list[Found] = []
    empty = np.empty((0, len(program.lower)))
    for index in range(len(gains)):
        others = [other for other in range(len(gains)) if other != index]
        found = model.optimise([index, *others], session, answers[-1].values if answers else None)
        if found.status is Status.UNBOUNDED and index in enough:
            others.sort(key=lambda other: other in enough)
            found = model.at_least({index: enough[index]}).optimise(others, session)
        if lacking := [other for other in found.unbounded if other not in enough]:
            return PayoffTable(Status.UNBOUNDED, empty, unbounded=lacking[0])
        if not found.status.has_plan:
            if not answers:
                return PayoffTable(found.status, empty)
            break
        answers.append(found)
    proven = sum(each.status is Status.OPTIMAL for each in answers) == len(gains)
    return PayoffTable(
        Status.OPTIMAL if proven else Status.FEASIBLE,
        np.array([each.values for each in answers]),
        max(session.precision, *(2 * each.slack for each in answers)),
    )
