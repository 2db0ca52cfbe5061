"""A minimal set of rows and bounds that clash.

For a linear program the duals usually settle it. Where whole numbers, rounding or rows of the
method's own leave a doubt, each member is put to the test: drop it, and see if a plan appears.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Ints
from alphacut.core.status import Status
from alphacut.core.tolerances import INTEGRALITY, TINY
from alphacut.solving.diagnosis.contradiction import Contradiction, find_contradiction
from alphacut.solving.diagnosis.trial import SHARE_OF_TIME, try_solving
from alphacut.solving.program import Program
from alphacut.solving.session import Session

# Without bounds, a search for whole numbers may never end. It gets this share of the time left,
# or a few times what the round took to get here, if that is more.
_SHARE_IF_ENDLESS = 0.005
_PATIENCE = 5.0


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

    def __init__(
        self, program: Program, owners: Ints, variables: int, chosen: Ints, took: float
    ) -> None:
        self._took = took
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

    def status(self, kept: Bools, session: Session) -> Status:
        """Whether there is a plan with only the `kept` members in force; `time_limit` if unsure."""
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
        share = SHARE_OF_TIME
        if np.isinf(loosened.upper - loosened.lower)[program.integer].any():
            patience = _PATIENCE * self._took / max(session.deadline.remaining, TINY)
            share = min(share, max(_SHARE_IF_ENDLESS, patience))
        solution = try_solving(loosened, session, share)
        return Status.TIME_LIMIT if solution.unconfirmed else solution.status


def find_conflict(program: Program, owners: Ints, variables: int, session: Session) -> Conflict:
    """Whatever happens, the members returned do clash. Integer variables stay integer."""
    system_of = partial(_System, program, owners, variables, took=session.deadline.elapsed)
    suspects: Ints | None = owners[:0]
    if not _is_empty_range(program).any():
        found = find_contradiction(program, owners >= 0, session)
        if found and _is_minimal(found, program, owners, variables):
            return Conflict(np.sort(owners[found.rows]).tolist(), found.bounds.tolist(), True)
        suspects = None if found is None else np.setdiff1d(owners[found.rows], [-1])
    system, block = None if suspects is None else system_of(suspects), 1
    if (
        not system
        or system.status(np.ones(system.size, np.bool_), session) is not Status.INFEASIBLE
    ):
        system = system_of(np.unique(owners[owners >= 0]))
        block = len(system.constraints) // 2

    kept = np.ones(system.size, dtype=np.bool_)
    count = len(system.constraints)
    # Rows go first, while every bound is in force: that leaves few rows, which people read best.
    proven = _drop_needless(system, kept, range(count), block, session)
    if not kept[:count].all():
        system = system_of(system.constraints[kept[:count]])
        kept, count = np.ones(system.size, dtype=np.bool_), len(system.constraints)
    proven &= _drop_needless(system, kept, range(count, system.size), 1, session)
    return Conflict(system.constraints.tolist(), system.bounds[kept[count:]].tolist(), proven)


def _is_minimal(found: Contradiction, program: Program, owners: Ints, variables: int) -> bool:
    """The duals' word is final if each row is a whole constraint and nothing else is in force."""
    columns = program.matrix[found.rows].indices
    plain = (
        (owners >= 0).all() and not program.integer[columns].any() and (columns < variables).all()
    )
    whole = np.isin(owners, owners[found.rows]).sum() == len(np.unique(owners[found.rows]))
    return bool(found.certain and plain and whole)


def _drop_needless(
    system: _System, kept: Bools, members: range, block: int, session: Session
) -> bool:
    """Clear from `kept` the `members` that the clash can do without. False if one is in doubt.

    Blocks grow while they can be dropped and shrink when they cannot.
    """
    proven, at = True, members.start
    while at < members.stop:
        if not session.deadline.remaining:
            return False
        block = max(1, min(block, members.stop - at))
        kept[at : at + block] = False
        status = system.status(kept, session)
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
    lower = np.where(program.integer, np.ceil(program.lower - INTEGRALITY), program.lower)
    return lower > program.upper + INTEGRALITY * program.integer
