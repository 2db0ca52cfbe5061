"""The variables that run off when a program is unbounded."""

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.core.tolerances import CANCELLATION
from alphacut.solving.diagnosis.trial import SHARE_OF_TIME, try_solving
from alphacut.solving.program import Program
from alphacut.solving.proofs import recession_cone
from alphacut.solving.session import Session


def find_runaway(program: Program, session: Session) -> dict[int, float]:
    """Each column's step along a direction that improves without end. Empty if none is found.

    The direction is the shortest that gains one unit, so no variable comes along needlessly.
    """
    cone = recession_cone(program)
    up, down = np.flatnonzero(cone.upper), np.flatnonzero(cone.lower)
    columns, signs = np.concatenate([up, down]), np.repeat([1.0, -1.0], [len(up), len(down)])
    gain = program.cost if program.maximise else -program.cost
    if not gain[columns].any():
        return {}
    rows = vstack([cone.matrix, csr_array(gain[None] / np.abs(gain[columns]).max())], format="csr")
    shortest = Program(
        cost=np.ones(len(columns)),
        maximise=False,
        matrix=csr_array(rows[:, columns].multiply(signs)),
        row_lower=np.append(cone.row_lower, 1.0),
        row_upper=np.append(cone.row_upper, np.inf),
        lower=np.zeros(len(columns)),
        upper=np.full(len(columns), np.inf),
        integer=np.zeros(len(columns), dtype=np.bool_),
    )
    found = try_solving(shortest, session, SHARE_OF_TIME)
    if not found.status.has_plan:
        return {}
    steps = np.bincount(columns, signs * found.values).astype(np.float64)
    steps /= np.abs(steps).max()
    return {int(at): float(steps[at]) for at in np.flatnonzero(np.abs(steps) > CANCELLATION)}
