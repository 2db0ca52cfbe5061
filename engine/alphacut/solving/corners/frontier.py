"""Every efficient corner, by the dual form of Benson's algorithm.

The known corners give a best weighted sum for all weights at once, which is piecewise linear. The
true best sum is convex in the weights, so if the two agree at each vertex of those pieces, they
agree everywhere and no corner is missing. Where they do not, the solver's plan is a new corner.
"""

from collections import deque
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, CANCELLATION, RESIDUE, ROUNDING, TILTS
from alphacut.solving.corners.criteria import Criteria, weighted_cost
from alphacut.solving.corners.weight_space import Vertex, WeightSpace
from alphacut.solving.program import Program, Solution
from alphacut.solving.proofs import recession_cone
from alphacut.solving.session import Session


class Stop(Enum):
    """Why a search ended early."""

    MAX_PLANS = auto()
    TIME = auto()
    PRECISION = auto()


@dataclass(frozen=True, eq=False)
class Frontier:
    """A corner is `optimal` once it is known to be an efficient one.

    `endless` means that some objective can improve without limit, past every corner.
    """

    status: Status
    corners: tuple[Solution, ...] = ()
    stop: Stop | None = None
    endless: bool = False


class _OutOfTimeError(Exception):
    pass


class _Search:
    def __init__(self, program: Program, criteria: Criteria, session: Session) -> None:
        self._program = replace(program, maximise=True, offset=0.0)
        self._criteria, self._session = criteria, session
        self._gains, self._sizes = criteria.essential, np.abs(criteria.essential)
        self._same = max(CANCELLATION, 2 * session.precision)
        self._random = np.random.default_rng(0)
        self._found: list[Solution] = []
        # Each found plan's number in the weight space.
        self._cuts: list[int] = []
        self._points = self._terms = np.empty((0, len(self._gains)))
        self._waiting: deque[Vertex] = deque()
        self._directions: Program | None = None
        self._stop: Stop | None = None
        self._space: WeightSpace
        self.probes = 0

    def run(self, max_plans: int) -> Frontier:
        # The best corner under the user's weights comes first, so that no limit can leave it out.
        cost = weighted_cost(self._criteria.weights, self._criteria.gains)
        first = self._session.try_solve(replace(self._program, cost=cost))
        is_best = first.status is Status.OPTIMAL
        if first.status is Status.UNBOUNDED:
            first = self._session.try_solve(replace(self._program, cost=np.zeros_like(cost)))
        if not first.status.has_plan:
            return Frontier(first.status)
        slack = RESIDUE * float(np.abs(cost) @ np.abs(first.values))
        corner = self._corner(cost, first.objective - slack) if is_best else None
        first = corner or first
        self._space = WeightSpace(self._gains @ first.values, self._watch)
        self._remember(first, corner is not None, len(self._gains), self._space.vertices[1:])
        try:
            self._explore(max_plans)
        except _OutOfTimeError:
            self._stop = Stop.TIME
        if not self._has_efficient_plans():
            return Frontier(Status.UNBOUNDED)
        corners = self._corners()[:max_plans]
        if self._stop is None:
            corners = [replace(corner, status=Status.OPTIMAL) for corner in corners]
        status = Status.FEASIBLE if self._stop else Status.OPTIMAL
        return Frontier(status, tuple(corners), self._stop, self._directions is not None)

    def _explore(self, max_plans: int) -> None:
        """Breadth first, so that a frontier that is cut short still spans its whole range."""
        settled: set[bytes] = set()
        enough = max_plans
        while self._waiting:
            vertex = self._waiting.popleft()
            weights = np.array(vertex.rounded[:-1])
            key = weights.round(13).tobytes()
            if vertex.is_cut_off or key in settled:
                continue
            self._session.progress(self.probes, self.probes + 1 + len(self._waiting))
            self.probes += 1
            try:
                self._probe(weights)
            except SolverError:
                self._stop = Stop.PRECISION
            if not vertex.is_cut_off:
                settled.add(key)
            elif not self._has_efficient_plans():
                return
            if len(self._found) > enough:
                enough = len(self._found) + max_plans - len(self._corners())
                if len(self._found) > enough:
                    self._stop = Stop.MAX_PLANS
                    return

    def _watch(self) -> None:
        if not self._session.deadline.remaining:
            raise _OutOfTimeError

    def _has_efficient_plans(self) -> bool:
        """Only if some weights, none of them 0, have a bounded sum (Theorem 3.9)."""
        if self._directions is None:
            return True
        return bool((self._space.weights.max(axis=0, initial=0.0) > CANCELLATION).all())

    def _solve(self, program: Program, cost: Floats, basis: object = None) -> Solution:
        solution = self._session.solve(replace(program, cost=cost), basis=basis)
        if not solution.status.is_settled:
            self._watch()
            raise SolverError("The solver proved no optimum for these weights.")
        return solution

    def _probe(self, weights: Floats) -> None:
        """Cut the weight space if these weights can do better than the known corners."""
        cost = weighted_cost(weights, self._gains)
        known = self._found[int((self._points @ weights).argmax())]
        best = self._solve(self._program, cost, known.basis)
        if best.status is Status.UNBOUNDED and self._add_direction(weights, cost):
            return
        # On the rim of the bounded weights, rounding decides. Just inside it, it does not.
        for tilt in reversed(TILTS):
            if best.status is not Status.OPTIMAL:
                inside = weights + tilt * self._space.weights.mean(axis=0)
                best = self._solve(self._program, weighted_cost(inside, self._gains))
        if best.status is not Status.OPTIMAL:
            self._stop = Stop.PRECISION
        elif self._is_advance(weights, best.values):
            corner = self._corner(cost, float(cost @ (known.values + best.values)) / 2)
            if corner and self._is_advance(weights, corner.values):
                best = corner
            cut, point = self._space.cuts, self._gains @ best.values
            self._remember(best, best is corner, cut, self._space.add_point(point))

    def _is_advance(self, weights: Floats, values: Floats) -> bool:
        point, terms = self._gains @ values, np.maximum(self._terms, self._sizes @ np.abs(values))
        if (
            (point - self._points) @ weights
            <= CANCELLATION * (terms @ weights) + ACCUMULATED_ROUNDING
        ).any():
            return False
        return not (np.abs(point - self._points) <= self._same * terms).all(axis=1).any()

    def _corner(self, cost: Floats, least: float) -> Solution | None:
        """An efficient corner whose cost is at least `least`, if a small tilt finds one."""
        if self._directions is None:
            towards = self._random.uniform(1, 2, len(self._gains))
        else:
            towards = self._random.uniform(1, 2, len(self._space.weights)) @ self._space.weights
        lean = weighted_cost(towards / towards.sum(), self._gains)
        for tilt in TILTS:
            tilted = self._session.try_solve(replace(self._program, cost=cost + tilt * lean))
            if tilted.status is not Status.OPTIMAL:
                break
            if cost @ tilted.values >= least:
                return tilted
        return None

    def _remember(self, found: Solution, proven: bool, cut: int, made: list[Vertex]) -> None:
        values = found.values
        self._found.append(replace(found, status=Status.OPTIMAL if proven else Status.FEASIBLE))
        self._cuts.append(cut)
        self._points = np.vstack([self._points, self._gains @ values])
        self._terms = np.vstack([self._terms, self._sizes @ np.abs(values)])
        self._waiting.extend(made)

    def _add_direction(self, weights: Floats, cost: Floats) -> bool:
        self._directions = self._directions or _cone_apart(self._program)
        steepest = self._solve(self._directions, cost)
        if steepest.status is not Status.OPTIMAL:
            return False
        direction, terms = self._gains @ steepest.values, self._sizes @ np.abs(steepest.values)
        if weights @ direction <= self._same * (weights @ terms):
            return False
        # A direction and its opposite must not, by rounding, leave no weights between them.
        direction = np.where(
            np.abs(direction) > CANCELLATION * terms, direction - 10 * ROUNDING * terms, 0.0
        )
        self._waiting.extend(self._space.add_direction(direction))
        return True

    def _corners(self) -> list[Solution]:
        """The points that, in the middle of their own weights, beat all the others."""
        centres = self._space.centres()
        kept = np.array([cut in centres for cut in self._cuts])
        for at in np.flatnonzero(kept)[::-1]:
            weights, kept[at] = centres[self._cuts[at]], False
            leads = (self._points[at] - self._points[kept]) @ weights
            kept[at] = (leads > RESIDUE * (self._terms[at] + self._terms[kept]) @ weights).all()
        return [corner for corner, stays in zip(self._found, kept, strict=True) if stays]


def _cone_apart(program: Program) -> Program:
    """The recession cone with an empty row: given another shape, both programs stay warm."""
    cone = recession_cone(program)
    return replace(
        cone,
        matrix=vstack([cone.matrix, csr_array((1, len(cone.lower)))], format="csr"),
        row_lower=np.append(cone.row_lower, 0.0),
        row_upper=np.append(cone.row_upper, 0.0),
    )


def efficient_frontier(
    program: Program, criteria: Criteria, max_plans: int, session: Session
) -> Frontier:
    search = _Search(program, criteria, session)
    session.progress(0, 1)
    frontier = search.run(max_plans)
    session.progress(max(search.probes, 1), max(search.probes, 1))
    return frontier
