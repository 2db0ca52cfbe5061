"""The best region for one spread: its goals, its utility, and what is proven of it."""

from dataclasses import dataclass, replace

import numpy as np

from alphacut.core.arrays import Bools, Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import ROUNDING, TINY, UTILITY_GAP
from alphacut.methods.regions.model import Region, RegionModel
from alphacut.methods.regions.search import climb, scored, settle
from alphacut.methods.regions.utility import Utility
from alphacut.rounds.context import Context
from alphacut.rounds.result import ObjectiveValue, Plan
from alphacut.solving.lexicographic import Found
from alphacut.solving.payoff import PayoffTable, payoff_table
from alphacut.solving.program import Program

# Slopes divide by a span twice, which must not overflow.
_LEAST_GOAL = TINY ** (1 / 8)


@dataclass(frozen=True, eq=False)
class Preferences:
    """One entry per objective. `best` and `worst` are NaN where no goal is given."""

    best: Floats
    worst: Floats
    curvature: Floats
    weights: Floats

    @property
    def given(self) -> Bools:
        return ~np.isnan(self.best)

    @property
    def hard(self) -> Bools:
        """Ends so close that rounding would decide the utility count as equal."""
        least: Floats = 10 * ROUNDING * np.maximum(np.abs(self.best), _LEAST_GOAL)
        return np.abs(self.best - self.worst) <= least


@dataclass(frozen=True, eq=False)
class Advice:
    """`unbounded` is as in `settle`. Without a plan, it is the objective that has no best value."""

    plan: Plan
    region: Region | None = None
    unbounded: tuple[int, ...] = ()


def advise(
    model: RegionModel, inner: Region | None, wishes: Preferences, context: Context
) -> Advice:
    """The model's best region that contains `inner`."""
    # The inner region lies on the boundary, so its rounding alone can leave no room around it.
    for give in (0.0,) if inner is None else (0.0, 10 * context.precision):
        advice = _advise(model, model.program(inner, give), wishes, context)
        if advice.plan.status is not Status.INFEASIBLE:
            break
    return advice


def _advise(
    model: RegionModel,
    program: Program,
    wishes: Preferences,
    context: Context,
    within_limits: bool = False,
) -> Advice:
    worst = model.to_gains(wishes.worst)
    span = np.where(wishes.hard, 0.0, model.to_gains(wishes.best) - worst)
    utility = Utility(worst, span, wishes.curvature, wishes.weights)
    seeds, status = np.empty((0, model.width)), Status.OPTIMAL
    if not wishes.given.all():
        table = _payoff_table(model, program, utility, wishes, within_limits, context)
        if not table.status.has_plan:
            unbounded = () if table.unbounded is None else (table.unbounded,)
            return Advice(Plan(table.status), unbounded=unbounded)
        utility, status = _with_default_goals(model, utility, wishes, table), table.status
        keeps_limits = table.plans @ model.gains[wishes.hard].T >= worst[wishes.hard]
        seeds = table.plans[keeps_limits.all(axis=1)]
    capped = scored(model, program, utility)
    peak = climb(model, capped, utility, seeds, context)
    if not peak.status.has_plan:
        # A default goal that holds an objective must not be what clashes with the hard limits.
        may_clash = (utility.held & ~wishes.given).any() and not within_limits
        if peak.status is Status.INFEASIBLE and may_clash:
            return _advise(model, program, wishes, context, within_limits=True)
        return Advice(Plan(peak.status))
    peak = settle(model, capped, utility, peak, context)
    if status is Status.FEASIBLE:
        peak = replace(peak, status=status)
    return _described(model, utility, wishes, peak)


def _payoff_table(
    model: RegionModel,
    program: Program,
    utility: Utility,
    wishes: Preferences,
    within_limits: bool,
    context: Context,
) -> PayoffTable:
    """An objective that has a goal but no optimum counts only as far as its best goal."""
    costs, lower, upper = model.gains.copy(), program.lower.copy(), program.upper.copy()
    goals = scored(model, program, utility)
    if within_limits:
        limited = model.scores[wishes.hard]
        lower[limited] = goals.lower[limited]
    while True:
        aimed = replace(program, lower=lower, upper=upper)
        table = payoff_table(aimed, costs, context)
        if table.unbounded is None or not wishes.given[table.unbounded]:
            return table
        score = model.scores[table.unbounded]
        if np.isfinite(upper[score]):
            return table
        costs[table.unbounded] = np.arange(model.width) == score
        upper = np.where(costs[table.unbounded], goals.upper, upper)


def _with_default_goals(
    model: RegionModel, utility: Utility, wishes: Preferences, table: PayoffTable
) -> Utility:
    worst, span = table.ranges(model.gains)
    return replace(
        utility,
        worst=np.where(wishes.given, utility.worst, worst),
        span=np.where(wishes.given, utility.span, span),
    )


def _described(model: RegionModel, utility: Utility, wishes: Preferences, peak: Found) -> Advice:
    names = model.problem.objectives.names
    gains, region = model.gains @ peak.values, model.region(peak.values)
    gap = max(0.0, (np.inf if peak.bound is None else peak.bound) - utility.total(gains))
    best = np.where(wishes.given, wishes.best, model.from_gains(utility.best)).tolist()
    worst = np.where(wishes.given, wishes.worst, model.from_gains(utility.worst)).tolist()
    corners = model.corners(peak.values).tolist()
    plan = Plan(
        peak.status if gap <= UTILITY_GAP else Status.FEASIBLE,
        {"values": region.values, "lower": region.lower, "upper": region.upper},
        {
            name: ObjectiveValue(sum(four) / 4, tuple(four))
            for name, four in zip(names, corners, strict=True)
        },
        {
            "width": model.width_of(region),
            "utility": utility.total(gains),
            "utilities": dict(zip(names, utility.each(gains).tolist(), strict=True)),
            "goals": {name: {"best": best[i], "worst": worst[i]} for i, name in enumerate(names)},
            "gap": gap,
        },
    )
    return Advice(plan, region, peak.unbounded)
