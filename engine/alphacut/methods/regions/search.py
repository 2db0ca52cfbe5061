"""Maximises the utility by linear programs alone, and then settles the ties.

Simplicial decomposition keeps a few plans and finds their best mixture. The utility's slopes there
become the costs of the next linear program. Since the utility is concave, that program's optimum
bounds it, and its plan joins the others. The scores stop at the best goals, which puts the
utility's kink inside the program: it is never unbounded, and the mixture's problem is smooth.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import ROUNDING, SOLVER_NOISE, slacks
from alphacut.methods.regions.model import RegionModel
from alphacut.methods.regions.utility import Utility, best_mixture
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import Found, first_settled, optimal_face, optimise_in_order
from alphacut.solving.program import Program

# Solvers take much larger limits for infinite.
_FAR = 1e15
_MOST_STEPS = 1000


def scored(model: RegionModel, program: Program, utility: Utility) -> Program:
    """Scores stop at their best goal. A held objective must reach it."""
    lower, upper = program.lower.copy(), program.upper.copy()
    upper[model.scores] = best = np.clip(utility.best, -_FAR, _FAR)
    lower[model.scores] = np.where(utility.held, best, -np.inf)
    return replace(program, lower=lower, upper=upper)


def climb(
    model: RegionModel, program: Program, utility: Utility, seeds: Floats, context: Context
) -> Found:
    """`program` is `scored`, and each row of `seeds` is a plan of it. `bound` is on the utility."""
    plans, shares = list(seeds), np.ones(len(seeds)) / max(len(seeds), 1)
    points = np.minimum(seeds @ model.gains.T, utility.best)
    gains, bound = utility.worst + utility.span / 2, float(utility.weights.sum())
    status, face = Status.FEASIBLE, None
    for _ in range(_MOST_STEPS):
        if plans:
            shares = best_mixture(utility, points, shares)
            gains = points[0] + shares @ (points - points[0])
        slopes = utility.slopes(gains)
        aimed = replace(program, cost=_costs(model, slopes))
        solution = context.try_solve(aimed)
        if not solution.status.has_plan:
            if not plans:
                return Found.of(solution)
            break
        point = np.minimum(model.gains @ solution.values, utility.best)
        if plans and solution.status is Status.OPTIMAL:
            rise = float(slopes @ (point - gains))
            bound = min(bound, utility.total(gains) + max(rise, 0.0))
            noise = ROUNDING * (np.abs(model.gains) @ np.abs(solution.values))
            is_known = (np.abs(points - point) <= noise).all(axis=1).any()
            if is_known or rise <= (slopes * (point != gains)) @ noise:
                status, face = Status.OPTIMAL, optimal_face(aimed, solution)
                break
        if plans and solution.status is Status.FEASIBLE and (points == point).all(axis=1).any():
            break
        shares = np.append(shares, 0.0 if plans else 1.0)
        plans.append(solution.values)
        points = np.vstack([points, point])
    return Found(status, shares @ np.array(plans), bound=bound, face=face)


def _costs(model: RegionModel, slopes: Floats) -> Floats:
    """Large costs make the solver's absolute tolerance small beside even the gentlest slope."""
    cost = np.zeros(model.width)
    if slopes.any():
        cost[model.scores] = slopes / max(slopes[slopes > 0].min() / 1e3, slopes.max() / 1e6)
    return cost


def settle(
    model: RegionModel, program: Program, utility: Utility, peak: Found, context: Context
) -> Found:
    """Among the plans as good as `peak`, improve the objectives in order, and then the width.

    `unbounded` lists what could still grow without limit: objectives, or one past them, the width.
    """
    gains = np.vstack([model.gains, model.breadth])

    def improved(holding: Program) -> Found:
        endless: tuple[int, ...] = ()
        while (found := optimise_in_order(holding, gains, context)).status is Status.UNBOUNDED:
            gains[list(found.unbounded)] = 0.0
            endless += found.unbounded
        return replace(found, unbounded=endless + found.unbounded)

    found = first_settled(map(improved, _holding(model, program, utility, peak)))
    if found.status is Status.OPTIMAL:
        return replace(peak, values=found.values, unbounded=found.unbounded)
    return replace(peak, status=Status.FEASIBLE)


def _holding(
    model: RegionModel, program: Program, utility: Utility, peak: Found
) -> Iterator[Program]:
    """Programs whose plans keep the peak's utility, from the strictest to the most forgiving."""
    scores = np.minimum(model.gains @ peak.values, program.upper[model.scores])
    terms = np.abs(model.gains) @ np.abs(peak.values)
    slopes = utility.slopes(scores)
    # Below their worst goals utilities are straight, so these scores may trade with one another.
    trading = (scores < utility.worst) & (slopes > 0)
    if trading.sum() < 2:
        trading[:] = False
    rates = np.zeros(model.width)
    rates[model.scores[trading]] = slopes[trading] / slopes[trading].max(initial=0.0)
    matrix = vstack([program.matrix, csr_array(rates[None, :])], format="csr")
    for candidate in filter(None, (peak.face, program)):
        for slack in slacks(SOLVER_NOISE):
            floors = scores - slack * terms
            lower, upper = candidate.lower.copy(), candidate.upper.copy()
            lower[model.scores] = np.where(trading | (slopes == 0), -np.inf, floors)
            lower[model.scores[utility.held]] = floors[utility.held]
            upper[model.scores[trading]] = np.minimum(utility.worst[trading], _FAR)
            yield replace(
                candidate,
                matrix=matrix,
                row_lower=np.append(candidate.row_lower, rates[model.scores] @ floors),
                row_upper=np.append(candidate.row_upper, np.inf),
                lower=lower,
                upper=upper,
            )
