"""The one way to optimise objectives in order, and to retry a solve that holds an optimum.

`gains` has one dense row per objective, turned to be maximised. A row that is shorter than the
program is wide counts as padded with zeros. The program's own cost and offset are ignored.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import DUAL_NOISE, FEASIBILITY, SOLVER_NOISE, slacks
from alphacut.solving.program import Program, Solution
from alphacut.solving.scaling import largest_by_row
from alphacut.solving.session import Session


@dataclass(frozen=True, eq=False)
class Found(Solution):
    """What a search of several solves ends with. It is `optimal` only if every step was proven.

    `objective` and `bound` are of what the search put first. `unbounded` lists the gains that had
    no optimum. `face`, where known, has narrower limits within which every best plan lies.
    `slack` is the step of the retry ladder by which an optimum had to give way.
    """

    unbounded: tuple[int, ...] = ()
    face: Program | None = None
    slack: float = 0.0

    @classmethod
    def of(cls, solution: Solution) -> Self:
        return cls(**vars(solution))


def first_settled(tries: Iterable[Found]) -> Found:
    """The first proven answer of ever more forgiving tries, or else the first plan.

    Solvers fail in several ways on a set with no interior, and each calls for the next try.
    """
    unproven = Found(Status.INFEASIBLE)
    for answer in tries:
        if answer.status in (Status.OPTIMAL, Status.UNBOUNDED):
            return answer
        if not unproven.status.has_plan:
            unproven = answer
        if answer.status is Status.TIME_LIMIT:
            break
    return unproven


class Lexicographic:
    """A program with a spare row for each gain, so that all its solves share one warm model."""

    def __init__(self, program: Program, gains: Floats) -> None:
        self.gains = np.pad(gains, ((0, 0), (0, len(program.lower) - gains.shape[1])))
        self._height = len(program.row_lower)
        self._program = replace(program, maximise=True, offset=0.0)
        if len(gains) > 1:
            free = np.full(len(gains), np.inf)
            self._program = replace(
                self._program,
                matrix=vstack([program.matrix, csr_array(self.gains)], format="csr"),
                row_lower=np.concatenate([program.row_lower, -free]),
                row_upper=np.concatenate([program.row_upper, free]),
            )

    def at_least(self, floors: Mapping[int, float]) -> Self:
        """The same model, for the plans whose gains reach these floors. It needs several gains."""
        narrowed = copy(self)
        narrowed._program = self._with_floors(self._program, floors)
        return narrowed

    def maximising(self, cost: Floats) -> Program:
        return replace(self._program, cost=cost)

    def optimise(
        self, order: Sequence[int], session: Session, start: Floats | None = None
    ) -> Found:
        """Maximise the gains in `order`, each among the plans that are best for those before.

        After the first, a gain without an optimum is passed over. A solver's failure is a status.
        """
        program = self.maximising(self.gains[order[0]])
        first = latest = Found.of(session.try_solve(program, start))
        if not first.status.has_plan:
            return replace(first, unbounded=(order[0],) * (first.status is Status.UNBOUNDED))
        held, passed_over, slack = {order[0]: first.values}, [], 0.0
        for index in order[1:]:
            if latest.status is not Status.OPTIMAL:
                break
            if not self.gains[index].any():
                continue
            answer = first_settled(self._tie_breaks(program, latest, held, index, session))
            if answer.status is Status.UNBOUNDED:
                passed_over.append(index)
            elif answer.face and answer.status.has_plan and not self._is_setback(answer, latest):
                program, latest, held[index] = answer.face, answer, answer.values
                slack = max(slack, answer.slack)
            else:
                latest = replace(latest, status=Status.FEASIBLE)
        return Found(
            latest.status,
            latest.values,
            first.objective,
            first.bound,
            unbounded=tuple(passed_over),
            slack=slack,
        )

    @staticmethod
    def _is_setback(answer: Found, before: Found) -> bool:
        """A search that was cut short may end below the plan that it started from."""
        assert answer.face is not None
        gain = answer.face.cost @ (answer.values - before.values)
        return answer.status is Status.FEASIBLE and bool(gain < 0)

    def _tie_breaks(
        self,
        program: Program,
        latest: Solution,
        held: dict[int, Floats],
        index: int,
        session: Session,
    ) -> Iterator[Found]:
        """Solves that keep the optima found so far, from the strictest to the most forgiving."""
        if latest.duals is None:
            tries = [(program, 0.0)]
        else:
            face = optimal_face(program, latest)
            tries = [(face, slack) for slack in slacks(SOLVER_NOISE)[1:]]
        terms = {at: self.gains[at] * values for at, values in held.items()}
        for base, slack in [*tries, *((self._program, slack) for slack in slacks()[1:])]:
            floors = {at: each.sum() - slack * np.abs(each).sum() for at, each in terms.items()}
            aimed = replace(self._with_floors(base, floors), cost=self.gains[index])
            answer = Found.of(session.try_solve(aimed, latest.values))
            yield replace(answer, face=aimed, slack=slack)

    def _with_floors(self, program: Program, floors: Mapping[int, float]) -> Program:
        row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
        for index, floor in floors.items():
            row_lower[self._height + index], row_upper[self._height + index] = floor, np.inf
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
    noise = DUAL_NOISE * np.maximum(made_from, largest_cost)
    lower, upper = _pinned(
        program.lower, program.upper, solution.values, sign * solution.reduced_costs, noise
    )
    row_lower, row_upper = _pinned(
        program.row_lower,
        program.row_upper,
        program.matrix @ solution.values,
        sign * solution.duals * largest_by_row(program.matrix),
        DUAL_NOISE * largest_cost,
    )
    return replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def _pinned(
    lower: Floats, upper: Floats, standing: Floats, prices: Floats, noise: Floats | float
) -> tuple[Floats, Floats]:
    at_lower = (prices > noise) & np.isclose(standing, lower, FEASIBILITY, FEASIBILITY)
    at_upper = (prices < -noise) & np.isclose(standing, upper, FEASIBILITY, FEASIBILITY)
    return np.where(at_upper, upper, lower), np.where(at_lower, lower, upper)


def optimise_in_order(
    program: Program, gains: Floats, session: Session, start: Floats | None = None
) -> Found:
    """Maximise the first gain, break its ties by the second, and so on."""
    return Lexicographic(program, gains).optimise(range(len(gains)), session, start)
