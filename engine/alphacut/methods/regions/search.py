"""Maximises the utility by linear programs alone, and then settles the ties.

Simplicial decomposition keeps a few plans and finds their best mixture. The utility's slopes there
become the costs of the next linear program. Since the utility is concave, that program's optimum
bounds it, and its plan joins the others. The scores stop at the best goals, which puts the
utility's kink inside the program: it is never unbounded, and the mixture's problem is smooth.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.methods.regions.model import RegionModel
from alphacut.methods.regions.utility import Utility, best_mixture
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import optimal_face, optimise_in_order
from alphacut.solving.program import Program

# Solvers take much larger limits for infinite.
_FAR = 1e15
# A score is held exactly if the solver can. Otherwise it gives way by these shares of its terms.
_GIVE = (0.0, 1e-12, 1e-10, 3e-8)
_MOST_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Peak:
    """No plan has more utility than `bound`. Every best plan lies in `face`, if one is known.

    `unbounded` lists what could still grow without limit: objectives, or one past them, the width.
    """

    status: Status
    columns: Floats
    bound: float = np.inf
    face: Program | None = None
    unbounded: tuple[int, ...] = ()


def scored(model: RegionModel, program: Program, utility: Utility) -> Program:
    """Scores stop at their best goal. A held objective must reach it."""
    lower, upper = program.lower.copy(), program.upper.copy()
    upper[model.scores] = best = np.clip(utility.best, -_FAR, _FAR)
    lower[model.scores] = np.where(utility.held, best, -np.inf)
    return replace(program, lower=lower, upper=upper)


def climb(
    model: RegionModel, program: Program, utility: Utility, seeds: Floats, context: Context
) -> Peak:
    """`program` is `scored`, and each row of `seeds` is a plan of it."""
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
        solution = context.solve(aimed)
        if not solution.status.has_plan:
            if not plans:
                return Peak(solution.status, solution.values)
            break
        point = np.minimum(model.gains @ solution.values, utility.best)
        if plans and solution.status is Status.OPTIMAL:
            rise = float(slopes @ (point - gains))
            bound = min(bound, utility.total(gains) + max(rise, 0.0))
            noise = 1e-14 * (np.abs(model.gains) @ np.abs(solution.values))
            is_known = (np.abs(points - point) <= noise).all(axis=1).any()
            if is_known or rise <= (slopes * (point != gains)) @ noise:
                status, face = Status.OPTIMAL, optimal_face(aimed, solution)
                break
        shares = np.append(shares, 0.0 if plans else 1.0)
        plans.append(solution.values)
        points = np.vstack([points, point])
    return Peak(status, shares @ np.array(plans), bound, face)


def _costs(model: RegionModel, slopes: Floats) -> Floats:
    """Large costs make the solver's absolute tolerance small beside even the gentlest slope."""
    cost = np.zeros(model.width)
    if slopes.any():
        cost[model.scores] = slopes / max(slopes[slopes > 0].min() / 1e3, slopes.max() / 1e6)
    return cost


def settle(
    model: RegionModel, program: Program, utility: Utility, peak: Peak, context: Context
) -> Peak:
    """Among the plans as good as `peak`, improve the objectives in order, and then the width."""
    costs = np.vstack([model.gains, model.breadth])
    for holding in _holding(model, program, utility, peak):
        try:
            found = optimise_in_order(holding, costs, np.ones(len(costs), np.bool_), context)
            unbounded = found.unbounded
            while found.status is Status.UNBOUNDED:
                costs[list(found.unbounded)] = 0.0
                found = optimise_in_order(holding, costs, np.ones(len(costs), np.bool_), context)
                unbounded += found.unbounded
        except SolverError:
            continue
        if found.status is Status.OPTIMAL:
            return replace(peak, columns=found.values, unbounded=unbounded)
        if found.status is not Status.INFEASIBLE and not context.deadline.remaining:
            break
    return replace(peak, status=Status.FEASIBLE)


def _holding(
    model: RegionModel, program: Program, utility: Utility, peak: Peak
) -> Iterator[Program]:
    """Programs whose plans keep the peak's utility, from the strictest to the most forgiving."""
    scores = np.minimum(model.gains @ peak.columns, program.upper[model.scores])
    terms = np.abs(model.gains) @ np.abs(peak.columns)
    slopes = utility.slopes(scores)
    # Below their worst goals utilities are straight, so these scores may trade with one another.
    trading = (scores < utility.worst) & (slopes > 0)
    if trading.sum() < 2:
        trading[:] = False
    rates = np.zeros(model.width)
    rates[model.scores[trading]] = slopes[trading] / slopes[trading].max(initial=0.0)
    matrix = vstack([program.matrix, csr_array(rates[None, :])], format="csr")
    for candidate in filter(None, (peak.face, program)):
        for give in _GIVE:
            floors = scores - give * terms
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
