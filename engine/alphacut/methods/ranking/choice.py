"""One efficient plan, by the weighted sum (5) or by max-min, and whether it is best for all."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, SOLVER_NOISE, slacks
from alphacut.rounds.context import Context
from alphacut.solving.corners.criteria import Criteria, weighted_cost
from alphacut.solving.lexicographic import Found, first_settled, optimal_face
from alphacut.solving.payoff import PayoffTable, payoff_table
from alphacut.solving.program import Program, Solution


@dataclass(frozen=True, eq=False)
class Choice(Found):
    """`efficient` and `complete` are None where time or precision ran out before the proof."""

    efficient: bool | None = None
    complete: bool | None = None


def _with_gain_rows(program: Program, gains: Floats, spans: Floats) -> Program:
    """Adds a level λ, fixed at 0, and for each gain a free row, `gain - span λ`."""
    free = np.full(len(gains), np.inf)
    widened = hstack([program.matrix, csr_array((len(program.row_lower), 1))], format="csr")
    return Program(
        cost=np.zeros(len(program.lower) + 1),
        maximise=True,
        matrix=vstack([widened, csr_array(np.column_stack([gains, -spans]))], format="csr"),
        row_lower=np.append(program.row_lower, -free),
        row_upper=np.append(program.row_upper, free),
        lower=np.append(program.lower, 0.0),
        upper=np.append(program.upper, 0.0),
        integer=np.append(program.integer, False),
    )


def _aimed(program: Program, weights: Floats, gains: Floats) -> Program:
    return replace(program, cost=np.append(weighted_cost(weights, gains), 0.0))


def by_weighted_sum(program: Program, criteria: Criteria, context: Context) -> Choice:
    gains = criteria.essential
    wide = _with_gain_rows(program, gains, np.zeros(len(gains)))
    aimed = _aimed(wide, criteria.weights, criteria.gains)
    solution = context.try_solve(aimed)
    if solution.status is not Status.OPTIMAL:
        return Choice(solution.status, solution.values[:-1])
    if len(gains) == 1 and criteria.weights.any():
        return Choice(Status.OPTIMAL, solution.values[:-1], efficient=True, complete=True)
    context.progress(1, 3)
    choice = _pareto_test(aimed, solution, gains, context)
    context.progress(2, 3)
    if not choice.efficient:
        return choice
    return replace(choice, complete=_is_best_for_all(wide, gains, choice.values, context))


def gains_table(program: Program, criteria: Criteria, context: Context) -> PayoffTable:
    gains = criteria.gains
    costs = np.array([weighted_cost(one, gains) for one in np.eye(len(gains))])
    return payoff_table(program, costs, context)


def lowest_satisfaction(gains: Floats, plans: Floats, among: PayoffTable) -> Floats:
    """For each of `plans`, its lowest place in the ranges that the gains have in a table."""
    worst, spans = among.ranges(gains)
    varies = spans > 0
    places = (plans @ gains[varies].T - worst[varies]) / spans[varies]
    lowest: Floats = places.min(axis=1, initial=1.0)
    return lowest


def by_max_min(program: Program, criteria: Criteria, context: Context) -> Choice:
    gains, table = criteria.gains, gains_table(program, criteria, context)
    if not table.status.has_plan:
        return Choice(table.status, unbounded=() if table.unbounded is None else (table.unbounded,))
    fallback = table.plans[lowest_satisfaction(gains, table.plans, table).argmax()]
    worst, spans = table.ranges(gains)
    if table.status is not Status.OPTIMAL:
        return Choice(Status.FEASIBLE, fallback)
    if not spans.any():
        return Choice(Status.OPTIMAL, fallback, efficient=True, complete=True)
    context.progress(1, 3)
    # λ counts in the units of the widest span, so that its column is of the others' size.
    wide = _with_gain_rows(program, gains, spans / spans.max())
    is_level = np.arange(len(wide.lower)) == len(program.lower)
    terms = (np.abs(table.plans) @ np.abs(gains).T).max(axis=0)
    for slack in slacks(SOLVER_NOISE):
        aimed = replace(
            wide,
            cost=is_level * 1e3,
            row_lower=np.append(program.row_lower, worst - slack * terms),
            upper=np.append(program.upper, spans.max()),
        )
        solution = context.try_solve(aimed, np.append(fallback, 0.0))
        if solution.status is not Status.INFEASIBLE:
            break
    if solution.status is not Status.OPTIMAL:
        values = solution.values[:-1] if solution.status.has_plan else fallback
        return Choice(Status.FEASIBLE, values, complete=False)
    context.progress(2, 3)
    return replace(_pareto_test(aimed, solution, gains, context), complete=False)


def _pareto_test(program: Program, solution: Solution, gains: Floats, context: Context) -> Choice:
    """Maximise the sum of the gains, with none lower than in `solution`."""
    answer = first_settled(
        Found.of(context.try_solve(_aimed(holding, np.ones(len(gains)), gains), solution.values))
        for holding in _holding(program, solution, gains)
    )
    if answer.status is Status.OPTIMAL:
        return Choice(Status.OPTIMAL, answer.values[:-1], efficient=True)
    if answer.status is Status.UNBOUNDED:
        return Choice(Status.OPTIMAL, solution.values[:-1], efficient=False, complete=False)
    return Choice(Status.FEASIBLE, solution.values[:-1])


def _holding(program: Program, solution: Solution, gains: Floats) -> Iterator[Program]:
    """A plan that dominates an optimum is optimal too, so the search starts on the optimal face."""
    count, level = len(gains), solution.values[-1]
    reached = (program.matrix @ solution.values)[-count:]
    terms = np.abs(gains) @ np.abs(solution.values[:-1])
    for base in (optimal_face(program, solution), program):
        for slack in slacks(SOLVER_NOISE):
            yield replace(
                base,
                row_lower=np.append(base.row_lower[:-count], reached - slack * terms),
                row_upper=np.append(base.row_upper[:-count], np.full(count, np.inf)),
                lower=np.append(base.lower[:-1], level),
                upper=np.append(base.upper[:-1], level),
            )


def _is_best_for_all(wide: Program, gains: Floats, values: Floats, context: Context) -> bool | None:
    """If any plan is best for every gain, then every efficient plan is, so testing one will do."""
    same = max(SOLVER_NOISE, context.mip_gap) if wide.has_integers else SOLVER_NOISE
    for gain, alone in zip(gains, np.eye(len(gains)), strict=True):
        best = context.try_solve(_aimed(wide, alone, gains), np.append(values, 0.0))
        if best.status is Status.UNBOUNDED:
            return False
        if best.status.has_plan:
            other = best.values[:-1]
            terms = np.abs(gain) @ np.maximum(np.abs(values), np.abs(other))
            if gain @ (other - values) > same * terms + ACCUMULATED_ROUNDING:
                return False
        if best.status is not Status.OPTIMAL:
            return None
    return True
