"""Lexicographic optimisation, and the pay-off tables that are built from it.

`costs` has one dense row per objective and `maximise` one flag for each. A row that is shorter
than the program is wide counts as padded with zeros. The program's own cost and offset are ignored.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.core.arrays import Bools, Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.solving.program import Program, Solution
from alphacut.solving.scaling import largest_by_row
from alphacut.solving.session import Session

# An optimum is known only up to rounding, so holding it exactly can be infeasible. These are the
# shares of its terms' size by which it may give way, tried in turn.
_GIVE = (1e-10, 3e-8, 1e-6)
# A dual value this small, against the numbers that it is made from, may be rounding.
_DUAL_NOISE = 1e-6


@dataclass(frozen=True, eq=False)
class Ordered:
    """The outcome of optimising costs one after another.

    `first` is the solver's answer for the first cost. Without a plan, `status` is its status.
    With one, `status` is `optimal` only if every step was proven. `unbounded` lists the costs that
    had no optimum; after the first, such a cost is passed over.
    """

    status: Status
    values: Floats
    first: Solution
    unbounded: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class PayoffTable:
    """`plans[i]` optimises cost i, and `values[i, j]` is cost j under it, without any constant.

    The table is empty unless `status` has a plan. `unbounded` is the cost that has no optimum.
    """

    status: Status
    plans: Floats
    values: Floats
    maximise: Bools
    unbounded: int | None = None

    @property
    def best(self) -> Floats:
        best: Floats = np.where(self.maximise, self.values.max(axis=0), self.values.min(axis=0))
        return best

    @property
    def worst(self) -> Floats:
        worst: Floats = np.where(self.maximise, self.values.min(axis=0), self.values.max(axis=0))
        return worst


class Lexicographic:
    """A program with a spare row for each cost, so that all its solves share one warm model."""

    def __init__(self, program: Program, costs: Floats, maximise: Bools) -> None:
        self.costs = np.pad(costs, ((0, 0), (0, len(program.lower) - costs.shape[1])))
        self._maximise = maximise
        self._height = len(program.row_lower)
        self._program = replace(program, offset=0.0)
        if len(costs) > 1:
            free = np.full(len(costs), np.inf)
            self._program = replace(
                self._program,
                matrix=vstack([program.matrix, csr_array(self.costs)], format="csr"),
                row_lower=np.concatenate([program.row_lower, -free]),
                row_upper=np.concatenate([program.row_upper, free]),
            )

    def optimise(
        self, order: Sequence[int], session: Session, start: Floats | None = None
    ) -> Ordered:
        """Optimise the costs in `order`, each among the plans that are best for those before."""
        program = self._aimed(self._program, order[0])
        first = session.solve(program, start)
        if not first.status.has_plan:
            unbounded = (order[0],) if first.status is Status.UNBOUNDED else ()
            return Ordered(first.status, first.values, first, unbounded)
        latest, held, passed_over = first, {order[0]: first.values}, []
        for index in order[1:]:
            if latest.status is not Status.OPTIMAL:
                break
            if not self.costs[index].any():
                continue
            narrowed, answer = self._break_tie(program, latest, held, index, session)
            if answer.status is Status.UNBOUNDED:
                passed_over.append(index)
            elif answer.status.has_plan and not self._is_setback(index, answer, latest):
                program, latest, held[index] = narrowed, answer, answer.values
            else:
                latest = replace(latest, status=Status.FEASIBLE)
        return Ordered(latest.status, latest.values, first, tuple(passed_over))

    def _aimed(self, program: Program, index: int) -> Program:
        return replace(program, cost=self.costs[index], maximise=bool(self._maximise[index]))

    def _is_setback(self, index: int, answer: Solution, before: Solution) -> bool:
        """A search that was cut short may end below the plan that it started from."""
        gain = self.costs[index] @ (answer.values - before.values)
        worse = gain < 0 if self._maximise[index] else gain > 0
        return answer.status is Status.FEASIBLE and bool(worse)

    def _break_tie(
        self,
        program: Program,
        latest: Solution,
        held: dict[int, Floats],
        index: int,
        session: Session,
    ) -> tuple[Program, Solution]:
        """Solvers fail in several ways on a set with no interior. Each calls for more give."""
        unproven = program, Solution(Status.INFEASIBLE)
        for candidate in self._holding(program, latest, held):
            aimed = self._aimed(candidate, index)
            try:
                answer = session.solve(aimed, latest.values)
            except SolverError:
                continue
            if answer.status in (Status.OPTIMAL, Status.UNBOUNDED):
                return aimed, answer
            if answer.status is Status.TIME_LIMIT:
                break
            if answer.status.has_plan and not unproven[1].status.has_plan:
                unproven = aimed, answer
        return unproven

    def _holding(
        self, program: Program, latest: Solution, held: dict[int, Floats]
    ) -> Iterator[Program]:
        """Programs that keep the optima found so far, from the strictest to the most forgiving."""
        if latest.duals is None:
            yield self._with_limits(program, held, 0.0)
        else:
            face = optimal_face(program, latest)
            yield from (self._with_limits(face, held, give) for give in _GIVE[:2])
        yield from (self._with_limits(self._program, held, give) for give in _GIVE)

    def _with_limits(self, program: Program, held: dict[int, Floats], give: float) -> Program:
        row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
        for index, values in held.items():
            terms = self.costs[index] * values
            reached, slack = terms.sum(), give * np.abs(terms).sum()
            limits = (
                (reached - slack, np.inf) if self._maximise[index] else (-np.inf, reached + slack)
            )
            row_lower[self._height + index], row_upper[self._height + index] = limits
        return replace(program, row_lower=row_lower, row_upper=row_upper)


def optimal_face(program: Program, solution: Solution) -> Program:
    """Pin each variable and row that has a price to the limit where it stands.

    By complementary slackness every optimal plan does the same. A tie-break then has little left
    to search, and cannot trade on the give in a held optimum.
    """
    if solution.duals is None or solution.reduced_costs is None:
        return program
    sign = -1.0 if program.maximise else 1.0
    largest_cost = np.abs(program.cost).max(initial=0.0)
    made_from = np.abs(program.cost) + abs(program.matrix).T @ np.abs(solution.duals)
    noise = _DUAL_NOISE * np.maximum(made_from, largest_cost)
    lower, upper = _pinned(
        program.lower, program.upper, solution.values, sign * solution.reduced_costs, noise
    )
    row_lower, row_upper = _pinned(
        program.row_lower,
        program.row_upper,
        program.matrix @ solution.values,
        sign * solution.duals * largest_by_row(program.matrix),
        _DUAL_NOISE * largest_cost,
    )
    return replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def _pinned(
    lower: Floats, upper: Floats, standing: Floats, prices: Floats, noise: Floats | float
) -> tuple[Floats, Floats]:
    at_lower = (prices > noise) & np.isclose(standing, lower, rtol=1e-6, atol=1e-6)
    at_upper = (prices < -noise) & np.isclose(standing, upper, rtol=1e-6, atol=1e-6)
    return np.where(at_upper, upper, lower), np.where(at_lower, lower, upper)


def optimise_in_order(
    program: Program, costs: Floats, maximise: Bools, session: Session, start: Floats | None = None
) -> Ordered:
    """Optimise the first cost, break its ties by the second, and so on."""
    return Lexicographic(program, costs, maximise).optimise(range(len(costs)), session, start)


def payoff_table(program: Program, costs: Floats, maximise: Bools, session: Session) -> PayoffTable:
    """Optimise each cost in turn, breaking ties by the others in listed order."""
    model = Lexicographic(program, costs, maximise)
    count, width = model.costs.shape
    status, plans = Status.OPTIMAL, list[Floats]()
    for index in range(count):
        order = [index, *(other for other in range(count) if other != index)]
        found = model.optimise(order, session, plans[-1] if plans else None)
        if found.unbounded or not found.status.has_plan:
            unbounded = found.unbounded[0] if found.unbounded else None
            status = found.status if unbounded is None else Status.UNBOUNDED
            return PayoffTable(
                status, np.empty((0, width)), np.empty((0, count)), maximise, unbounded
            )
        if found.status is Status.FEASIBLE:
            status = Status.FEASIBLE
        plans.append(found.values)
    stacked = np.array(plans)
    return PayoffTable(status, stacked, stacked @ model.costs.T, maximise)
