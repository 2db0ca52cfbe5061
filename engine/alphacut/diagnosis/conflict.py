"""A minimal set of rows and bounds that clash.

The duals of "loosen every row by the least t" combine a few rows and bounds into a contradiction.
At a corner of the dual program that combination is already minimal (Gleeson and Ryan, Identifying
Minimally Infeasible Subsystems of Inequalities). Whole numbers and rounding can spoil that, so
each member is then put to the test: drop it, and see whether a plan appears.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from alphacut.arrays import Bools, Ints
from alphacut.context import Context
from alphacut.diagnosis.trial import try_solving
from alphacut.program import Program
from alphacut.result import Status
from alphacut.solvers.scaling import largest_by_row

# A dual this small beside the largest is tried as zero first.
_NOISE = 1e-11
# Without bounds, a search for whole numbers may never end. No one test may take all the time.
_SHARE_OF_TIME = 0.25


@dataclass(frozen=True)
class Conflict:
    """Positions of constraints, and of variables whose bounds take part."""

    constraints: list[int]
    bounds: list[int]
    minimal: bool


class _System:
    """Some of a program's constraints, with the variables in them.

    Its members are those constraints, then the bounds of those variables that have any.
    """

    def __init__(self, program: Program, owners: Ints, variables: int, chosen: Ints) -> None:
        rows = np.flatnonzero((owners < 0) | np.isin(owners, chosen))
        matrix = program.matrix[rows]
        used = _is_empty_range(program)
        used[matrix.indices] = True
        used[0] |= not used.any()
        columns = np.flatnonzero(used)
        self._program = Program(
            cost=np.zeros(len(columns)),
            maximise=False,
            matrix=csr_array(matrix[:, columns]),
            row_lower=program.row_lower[rows],
            row_upper=program.row_upper[rows],
            lower=program.lower[columns],
            upper=program.upper[columns],
            integer=program.integer[columns],
        )
        bounded = np.isfinite(program.lower) | np.isfinite(program.upper)
        self._bounded = np.flatnonzero(bounded[columns] & (columns < variables))
        self._owners = owners[rows]
        self.constraints, self.bounds = chosen, columns[self._bounded]
        self.size = len(self.constraints) + len(self.bounds)

    def status(self, kept: Bools, context: Context) -> Status:
        """Whether there is a plan with only the `kept` members in force."""
        program, count = self._program, len(self.constraints)
        dropped = np.isin(self._owners, self.constraints[~kept[:count]])
        freed = np.zeros(len(program.lower), dtype=np.bool_)
        freed[self._bounded[~kept[count:]]] = True
        loosened = replace(
            program,
            row_lower=np.where(dropped, -np.inf, program.row_lower),
            row_upper=np.where(dropped, np.inf, program.row_upper),
            lower=np.where(freed, -np.inf, program.lower),
            upper=np.where(freed, np.inf, program.upper),
        )
        return try_solving(loosened, context, _SHARE_OF_TIME).status


def find_conflict(program: Program, owners: Ints, variables: int, context: Context) -> Conflict:
    """Whatever happens, the members returned do clash. Integer variables stay integer."""
    for suspects in _suspects(program, owners, context):
        system = _System(program, owners, variables, suspects)
        if system.status(np.ones(system.size, dtype=np.bool_), context) is Status.INFEASIBLE:
            block = 1
            break
    else:
        system = _System(program, owners, variables, np.unique(owners[owners >= 0]))
        block = len(system.constraints) // 2

    kept = np.ones(system.size, dtype=np.bool_)
    count = len(system.constraints)
    # Rows go first, while every bound is in force: that leaves few rows, which people read best.
    proven = _drop_needless(system, kept, range(count), block, context)
    if not kept[:count].all():
        system = _System(program, owners, variables, system.constraints[kept[:count]])
        kept, count = np.ones(system.size, dtype=np.bool_), len(system.constraints)
    proven &= _drop_needless(system, kept, range(count, system.size), 1, context)
    return Conflict(system.constraints.tolist(), system.bounds[kept[count:]].tolist(), proven)


def _drop_needless(
    system: _System, kept: Bools, members: range, block: int, context: Context
) -> bool:
    """Clear from `kept` the `members` that the clash can do without. False if one is in doubt.

    Blocks grow while they can be dropped and shrink when they cannot.
    """
    proven, at = True, members.start
    while at < members.stop:
        if not context.deadline.remaining:
            return False
        block = max(1, min(block, members.stop - at))
        kept[at : at + block] = False
        status = system.status(kept, context)
        if status is Status.INFEASIBLE:
            at, block = at + block, 2 * block
            continue
        kept[at : at + block] = True
        if block == 1:
            proven &= status.has_plan
            at += 1
        block //= 2
    return proven


def _is_empty_range(program: Program) -> Bools:
    lower = np.where(program.integer, np.ceil(program.lower - 1e-9), program.lower)
    return lower > program.upper + 1e-9 * program.integer


def _suspects(program: Program, owners: Ints, context: Context) -> list[Ints]:
    """Sets of constraints that the duals blame, the smallest first."""
    if _is_empty_range(program).any():
        return [owners[:0]]
    below, above = (
        np.flatnonzero(np.isfinite(side)) for side in (program.row_lower, program.row_upper)
    )
    rows = np.concatenate([below, above])
    units = largest_by_row(program.matrix)[rows]
    units[units == 0] = 1.0
    give = csr_array(-(units * (owners[rows] >= 0))[:, None])
    width = program.matrix.shape[1]
    sides = vstack([-program.matrix[below], program.matrix[above]], format="csr")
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
    solution = try_solving(loosened, context, _SHARE_OF_TIME)
    if solution.duals is None or not solution.objective > 0:
        return []
    blame = np.abs(solution.duals) * units * (owners[rows] >= 0)
    clear, faint = (np.unique(owners[rows[blame > floor]]) for floor in (_NOISE * blame.max(), 0))
    return [clear] if len(clear) == len(faint) else [clear, faint]
