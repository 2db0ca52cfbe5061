"""Shares out a fixed total: an advised plan, with a region around it in which every plan is safe.

Returns one plan per spread, in the order asked, with `lower` and `upper` beside `values`.
Accepts a problem with a sum row and no integer variables.
Options: `spreads`, `coherent`, `bounds`, `goals`, `curvature`, `weights` and `total`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Status
from alphacut.core.wording import NO_PLAN_IN_TIME, quoted
from alphacut.methods.regions.advice import Advice, Preferences, advise
from alphacut.methods.regions.messages import ruled_out, summary
from alphacut.methods.regions.model import Region, RegionModel
from alphacut.methods.regions.obstacles import find_obstacles
from alphacut.methods.regions.spreads import Spread, by_share, check_spreads, nesting_order
from alphacut.methods.regions.total import Total, find_total, sum_rows
from alphacut.methods.regions.worst_case import worst_rows
from alphacut.model.names import check_names
from alphacut.model.problem import Problem, Sense
from alphacut.rounds.context import Context
from alphacut.rounds.goals import Goal, check_goals
from alphacut.rounds.method import Method
from alphacut.rounds.result import Plan, Result
from alphacut.solving.diagnosis import describe, describe_unbounded, diagnose, diagnose_unbounded

# Halfway between the goals, the utility is then 3/4. This reproduces the paper's results.
DEFAULT_CURVATURE = -2 * math.log(3)


@dataclass(frozen=True)
class Options:
    spreads: Sequence[Spread] = (0.0, 0.1, 0.2)
    coherent: bool = True
    bounds: Literal["lower", "lower_upper"] = "lower"
    goals: Mapping[str, Goal] = field(default_factory=dict)
    curvature: float | Mapping[str, float] = DEFAULT_CURVATURE
    weights: Mapping[str, float] = field(default_factory=dict)
    total: str | None = None


@dataclass(frozen=True)
class _Outcome:
    advice: Advice
    inner: Region | None


def fits(problem: Problem) -> bool:
    return bool(sum_rows(problem)) and not problem.variables.integer.any()


def check(problem: Problem, options: Options) -> None:
    variables, names = problem.variables, problem.objectives.names
    if whole := [variables.names[index] for index in np.flatnonzero(variables.integer)]:
        raise InvalidInputError.at(
            ("method",),
            f"'regions' lets values move freely, so it takes no integer or binary variables. Make "
            f"{quoted(whole)} continuous, or use another method, such as 'two_phase'.",
        )
    check_spreads(problem, find_total(problem, options.total), options.spreads)
    check_goals(problem, options.goals)
    check_names(options.weights, "objective", names, ("options", "weights"))
    if isinstance(options.curvature, Mapping):
        check_names(options.curvature, "objective", names, ("options", "curvature"))
    if not any(options.weights.get(name, 1.0) for name in names):
        raise InvalidInputError.at(
            ("options", "weights"), "Every weight is 0. Give at least one objective more."
        )


def run(problem: Problem, options: Options, context: Context) -> Result:
    total = find_total(problem, options.total)
    wishes = _preferences(problem, options)
    _warn_of_the_problem(problem, context)
    outcomes = _solve_spreads(problem, total, options, wishes, context)
    plans = [
        replace(outcome.advice.plan, fields={"spread": spread, **outcome.advice.plan.fields})
        for spread, outcome in zip(options.spreads, outcomes, strict=True)
    ]
    details = {"total": problem.constraints.names[total.row]}
    statuses = {plan.status for plan in plans}
    if statuses == {Status.INFEASIBLE} and (hopeless := _no_safe_plan(problem, plans, context)):
        return replace(hopeless, details=details | dict(hopeless.details))

    refusals = [
        _explain_infeasible(
            _model(problem, total, spread, options), spread, outcome.inner, options, wishes, context
        )
        for spread, outcome in zip(options.spreads, outcomes, strict=True)
        if outcome.advice.plan.status is Status.INFEASIBLE
    ]
    reasons = [reason for reason, _ in refusals]
    suggested = {"coherent": False} if any(by_nesting for _, by_nesting in refusals) else None
    endless = sorted({index for outcome in outcomes for index in outcome.advice.unbounded})
    recommended = next((at for at, plan in enumerate(plans) if plan.status.has_plan), None)
    if recommended is not None:
        _warn_of_endless(problem, endless, context)
        unproven = not all(status.is_settled for status in statuses)
        if unproven and context.failure:
            context.warn_unfinished("every region was proven best")
        status = Status.FEASIBLE if unproven else Status.OPTIMAL
        message = " ".join([summary(plans, recommended), *reasons[:1]])
        return Result(status, message, plans, recommended, details, suggested)
    if Status.UNBOUNDED in statuses:
        return _unbounded(problem, endless[0] if endless else 0, plans, details, context)
    for status in (Status.SOLVER_FAILED, Status.TIME_LIMIT):
        if status in statuses:
            return Result(status, NO_PLAN_IN_TIME, plans, details=details)
    return Result(Status.INFEASIBLE, reasons[0], plans, None, details, suggested)


def _preferences(problem: Problem, options: Options) -> Preferences:
    names, curvature = problem.objectives.names, options.curvature
    by_name = curvature if isinstance(curvature, Mapping) else dict.fromkeys(names, curvature)
    goals = [options.goals.get(name, Goal(np.nan, np.nan)) for name in names]
    return Preferences(
        best=np.array([goal.best for goal in goals]),
        worst=np.array([goal.worst for goal in goals]),
        curvature=np.array([by_name.get(name, DEFAULT_CURVATURE) for name in names]),
        weights=np.array([options.weights.get(name, 1.0) for name in names]),
    )


def _model(problem: Problem, total: Total, spread: Spread, options: Options) -> RegionModel:
    spreads = by_share(problem, total, spread)
    return RegionModel(problem, total, spreads, two_sided=options.bounds == "lower_upper")


def _solve_spreads(
    problem: Problem, total: Total, options: Options, wishes: Preferences, context: Context
) -> list[_Outcome]:
    # Nested regions grow from the plan for spread 0, whether or not it is asked for.
    asked = [*options.spreads, *([0.0] if options.coherent else [])]
    spreads = [by_share(problem, total, spread) for spread in asked]
    distinct = {spreads[at].tobytes(): asked[at] for at in nesting_order(spreads)}
    outcomes, inner = {}, None
    for done, (key, spread) in enumerate(distinct.items()):
        context.progress(done, len(distinct))
        advice = advise(_model(problem, total, spread, options), inner, wishes, context)
        outcomes[key] = _Outcome(advice, inner)
        if options.coherent:
            inner = advice.region or inner
    context.progress(len(distinct), len(distinct))
    return [outcomes[spread.tobytes()] for spread in spreads[: len(options.spreads)]]


def _no_safe_plan(problem: Problem, plans: list[Plan], context: Context) -> Result | None:
    """The diagnosis, if not even a single point is safe."""
    rows = worst_rows(problem)
    program = replace(rows.program(problem), cost=np.zeros(len(problem.variables)))
    if context.try_solve(program).status is not Status.INFEASIBLE:
        return None
    details = diagnose(problem, program, rows.owners, context)
    message = (
        f"No plan holds under the worst coefficients, whatever the spread. {describe(details)}"
    )
    return Result(Status.INFEASIBLE, message.strip(), plans, details=details)


def _unbounded(
    problem: Problem, at: int, plans: list[Plan], details: dict[str, str], context: Context
) -> Result:
    objectives, rows = problem.objectives, worst_rows(problem).program(problem)
    program = replace(rows, cost=objectives.expected[at], maximise=bool(objectives.maximise[at]))
    found = diagnose_unbounded(problem, program, context)
    message = f"{describe_unbounded(objectives.names[at], found)} Add a limit, or give it goals."
    return Result(Status.UNBOUNDED, message, plans, details=details | found)


def _explain_infeasible(
    model: RegionModel,
    spread: Spread,
    inner: Region | None,
    options: Options,
    wishes: Preferences,
    context: Context,
) -> tuple[str, bool]:
    """The reason, which is also warned of, and whether the spread could be met but for nesting."""
    problem = model.problem
    limits = [problem.objectives.names[index] for index in np.flatnonzero(wishes.hard)]
    fits_alone = inner is not None and context.try_solve(model.program()).status.has_plan
    program = model.program(inner if fits_alone else None)
    obstacles = find_obstacles(model, program, context)
    by_nesting = fits_alone and bool(obstacles)
    remedies = {
        "turn coherent off, so that it need not contain the region before": by_nesting,
        "lower the spread": model.spreads.any(),
        "try the bounds lower_upper": options.bounds == "lower" and obstacles and obstacles.caps,
    }
    reason = ruled_out(
        problem, spread, obstacles, limits, [text for text, helps in remedies.items() if helps]
    )
    context.warn("spread_infeasible", reason)
    return reason, by_nesting


def _warn_of_the_problem(problem: Problem, context: Context) -> None:
    rows, matrix = problem.constraints, problem.constraints.coefficients
    if rows.tolerances.any():
        context.warn(
            "tolerances_ignored", "Tolerances were not used: in a safe region no row is stretched."
        )
    if problem.objectives.coefficients.entries.curves:
        context.warn(
            "curves_ignored",
            "Objective coefficients given by cuts were taken as the trapezoids on their corners.",
        )
    fuzzy = rows.rhs.is_fuzzy.copy()
    fuzzy[matrix.rows[matrix.entries.is_fuzzy]] = True
    if names := [rows.names[at] for at in np.flatnonzero(fuzzy & (rows.senses == Sense.EQUAL))]:
        context.warn(
            "fuzzy_equality",
            "An '=' row holds in the worst case only if its right-hand side is crisp and the "
            f"variables with fuzzy coefficients are 0. Make {quoted(names)} crisp, or an "
            "inequality.",
        )


def _warn_of_endless(problem: Problem, endless: list[int], context: Context) -> None:
    names = [*(f"'{name}'" for name in problem.objectives.names), "The region's width"]
    for index in endless:
        context.warn(
            "improves_without_limit",
            f"{names[index]} can improve without limit at no loss of utility. A bound or a row is "
            "probably missing.",
        )


METHOD = Method(
    "regions",
    "How should a fixed total be shared, and how far may each share move?",
    100,
    check,
    run,
    fits,
    needs_uncertainty=False,
)
