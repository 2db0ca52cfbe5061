"""What rules out a spread: the caps, floors and rows that would have to give way."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from alphacut.core.status import Status
from alphacut.core.tolerances import SOLVER_NOISE
from alphacut.methods.regions.model import RegionModel
from alphacut.rounds.context import Context
from alphacut.solving.program import Program
from alphacut.solving.scaling import largest_by_row

# Moving a row costs more than moving a bound, so a cap that is in the way gets the blame.
_ROW_COST = 100.0


@dataclass(frozen=True)
class Obstacles:
    """Positions of variables, and of constraints. None are listed if the program has a plan."""

    caps: list[int]
    floors: list[int]
    rows: list[int]

    def __bool__(self) -> bool:
        return bool(self.caps or self.floors or self.rows)


def find_obstacles(model: RegionModel, program: Program, context: Context) -> Obstacles | None:
    """Move limits as little as will do, and blame those that move or hold the move back."""
    shares, height = model.total.shares, len(program.row_lower)
    floored = np.flatnonzero(program.lower[model.ends] > 0)
    floors = eye_array(model.width, format="csr")[model.ends[floored]]
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[shares[floored]] = lower[model.ends[floored]] = 0.0
    upper[shares] = np.inf

    constraints, tops = len(model.rows.limits), len(model.watched)
    moved = np.concatenate([np.arange(constraints + tops), height + np.arange(len(floored))])
    count = len(moved)
    matrix = vstack([program.matrix, -floors], format="csr")
    sizes = largest_by_row(matrix)[moved]
    sizes[sizes == 0] = 1.0
    moves = csr_array((-sizes, (moved, np.arange(count))), shape=(matrix.shape[0], count))
    prices = np.where(np.arange(count) < constraints, _ROW_COST, 1.0)
    elastic = replace(
        program,
        cost=np.concatenate([np.zeros(model.width), prices]),
        maximise=False,
        matrix=hstack([matrix, moves], format="csr"),
        row_lower=np.concatenate([program.row_lower, np.full(len(floored), -np.inf)]),
        row_upper=np.concatenate([program.row_upper, -program.lower[model.ends[floored]]]),
        lower=np.concatenate([lower, np.zeros(count)]),
        upper=np.concatenate([upper, np.full(count, np.inf)]),
        integer=np.zeros(model.width + count, dtype=np.bool_),
    )
    solution = context.try_solve(elastic)
    if solution.status is not Status.OPTIMAL:
        return None
    blamed = solution.values[model.width :] > SOLVER_NOISE
    if blamed.any() and solution.duals is not None:
        blamed |= solution.duals[moved] * sizes < -SOLVER_NOISE
    rows, caps, raised = np.split(blamed, [constraints, constraints + tops])
    return Obstacles(
        caps=shares[model.watched[caps]].tolist(),
        floors=shares[floored[raised]].tolist(),
        rows=np.unique(model.rows.owners[rows]).tolist(),
    )
