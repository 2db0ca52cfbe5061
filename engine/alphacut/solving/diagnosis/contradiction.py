"""Finds a mix of rows and bounds that contradicts itself, from the duals of one linear program.

That program loosens every row by the least t. At a corner of its dual, the rows and bounds in the
mix are a minimal set that clash (Gleeson and Ryan, Identifying Minimally Infeasible Subsystems of
Inequalities): without any one of them the rest are independent, so they can all hold.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack, vstack

from alphacut.core.arrays import Bools
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, CANCELLATION, FEASIBILITY, SOLVER_NOISE
from alphacut.solving.diagnosis.trial import SHARE_OF_TIME, try_solving
from alphacut.solving.program import Program
from alphacut.solving.proofs import proves_infeasible
from alphacut.solving.scaling import largest_by_row
from alphacut.solving.session import Session

# Duals this small beside the largest are taken for rounding, unless the proof needs them.
_FLOORS = (SOLVER_NOISE, CANCELLATION, ACCUMULATED_ROUNDING)


@dataclass(frozen=True, eq=False)
class Contradiction:
    """Positions of rows, and of columns whose bounds take part.

    `certain` means that the mix is checked, and is the corner that the solver found.
    """

    rows: NDArray[np.intp]
    bounds: NDArray[np.intp]
    certain: bool


def find_contradiction(
    program: Program, may_loosen: Bools, session: Session
) -> Contradiction | None:
    """None if there is a plan once whole numbers are waived, or if the solve fails."""
    below = np.flatnonzero(np.isfinite(program.row_lower))
    above = np.flatnonzero(np.isfinite(program.row_upper))
    rows = np.concatenate([below, above])
    height, width = program.matrix.shape
    units = largest_by_row(program.matrix)
    units[units == 0] = 1.0
    sides = vstack([-program.matrix[below], program.matrix[above]], format="csr")
    give = csr_array(-(units * may_loosen)[rows, None])
    loosened = Program(
        cost=np.append(np.zeros(width), 1.0),
        maximise=False,
        matrix=csr_array(hstack([sides, give], format="csr")),
        row_lower=np.full(len(rows), -np.inf),
        row_upper=np.concatenate([-program.row_lower[below], program.row_upper[above]]),
        lower=np.append(program.lower, 0.0),
        upper=np.append(program.upper, np.inf),
        integer=np.zeros(width + 1, dtype=np.bool_),
    )
    solution = try_solving(loosened, session, SHARE_OF_TIME)
    if solution.duals is None or solution.reduced_costs is None:
        return None
    if not solution.objective > 0 or not solution.duals.any():
        return None

    mix = np.zeros(height)
    np.add.at(mix, rows, np.where(np.arange(len(rows)) < len(below), -1, 1) * solution.duals)
    weights = np.abs(mix) * units / (np.abs(solution.duals) * units[rows]).max()
    pressed = solution.reduced_costs[:width] != 0
    for floor in _FLOORS:
        kept = mix * (weights > floor)
        left_over, made_from = np.abs(kept @ program.matrix), np.abs(kept) @ abs(program.matrix)
        bounds = pressed & (left_over > CANCELLATION * made_from)
        # Anything left over where no bound is pressed shows that a row which counts was left out.
        balanced = (left_over <= FEASIBILITY * made_from)[~pressed].all()
        if certain := bool(balanced) and proves_infeasible(program, kept, FEASIBILITY):
            break
    return Contradiction(np.flatnonzero(kept), np.flatnonzero(bounds), certain)
