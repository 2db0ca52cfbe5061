"""Measures a fuzzy objective by several ranking functions, and trades them off.

Returns one efficient plan, or with `frontier` every efficient corner. Plans have `ranks`.
Accepts any problem. Options: `functions`, `operator`, `frontier`, `max_plans`, `constraints_by`,
`alpha` and `objective`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Status
from alphacut.core.wording import NO_PLAN_IN_TIME, quoted
from alphacut.methods.ranking import messages
from alphacut.methods.ranking.choice import (
    by_max_min,
    by_weighted_sum,
    gains_table,
    lowest_satisfaction,
)
from alphacut.methods.ranking.criteria import RankCriteria, crisp_rows
from alphacut.methods.ranking.functions import Function
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.goals import chosen_objective
from alphacut.rounds.method import Method
from alphacut.rounds.result import Plan, Result, plan_at
from alphacut.solving.corners.frontier import Stop, efficient_frontier
from alphacut.solving.diagnosis import describe, describe_unbounded, diagnose, diagnose_unbounded
from alphacut.solving.payoff import PayoffTable
from alphacut.solving.program import Program


@dataclass(frozen=True)
class Options:
    functions: Sequence[Function] = (Function(),)
    operator: Literal["weighted_sum", "max_min"] = "weighted_sum"
    frontier: bool = False
    max_plans: int = 200
    constraints_by: Function = field(default_factory=Function)
    alpha: float = 1.0
    objective: str | None = None


def check(problem: Problem, options: Options) -> None:
    chosen_objective(problem, options.objective)
    if options.operator == "weighted_sum" and not any(one.weight for one in options.functions):
        raise InvalidInputError.at(
            ("options", "functions"), "Every weight is 0. Give at least one function more."
        )


def run(problem: Problem, options: Options, context: Context) -> Result:
    objective = chosen_objective(problem, options.objective)
    _warn_of_the_options(problem, objective, options, context)
    program = crisp_rows(problem, objective, options.constraints_by, options.alpha)
    criteria = RankCriteria(problem, objective, options.functions)
    name = problem.objectives.names[objective]
    result = (_frontier if options.frontier else _one_plan)(
        problem, name, program, criteria, options, context
    )
    if result.status is Status.FEASIBLE and context.failure:
        context.warn_unfinished("the search was complete")
    functions = [
        {"name": function.name, "sense": "max" if maximise else "min"}
        | {parameter: getattr(function, parameter) for parameter in function.kind.parameters}
        for function, maximise in zip(options.functions, criteria.maximise, strict=True)
    ]
    return replace(result, details={"functions": functions, **result.details})


def _plan(
    problem: Problem, criteria: RankCriteria, status: Status, values: Floats, efficient: bool | None
) -> Plan:
    ranks = criteria.ranks(values).tolist()
    return plan_at(problem, status, values, ranks=ranks, efficient=efficient)


def _one_plan(
    problem: Problem,
    name: str,
    program: Program,
    criteria: RankCriteria,
    options: Options,
    context: Context,
) -> Result:
    weighted = options.operator == "weighted_sum"
    context.progress(0, 3)
    choice = (by_weighted_sum if weighted else by_max_min)(program, criteria, context)
    context.progress(3, 3)
    if not choice.status.has_plan:
        result = _no_plan(problem, name, program, criteria, choice.status, context)
        if not choice.unbounded:
            return result
        message = messages.no_range(name, options.functions[choice.unbounded[0]])
        message = f"{message} {describe(result.details)}".strip()
        return replace(result, message=message, suggested={"operator": "weighted_sum"})
    if choice.efficient is False:
        context.warn("improves_without_limit", messages.NO_EFFICIENT_PLAN)
    plan = _plan(problem, criteria, choice.status, choice.values, choice.efficient)
    message = messages.one_plan(name, options.functions, plan, choice.complete, weighted)
    suggested = {"frontier": True} if choice.efficient and choice.complete is False else None
    details = {"complete_optimum": choice.complete}
    return Result(choice.status, message, [plan], 0, details, suggested)


def _frontier(
    problem: Problem,
    name: str,
    program: Program,
    criteria: RankCriteria,
    options: Options,
    context: Context,
) -> Result:
    table = gains_table(program, criteria, context) if options.operator == "max_min" else None
    frontier = efficient_frontier(program, criteria, options.max_plans, context)
    if not frontier.corners:
        return _no_plan(problem, name, program, criteria, frontier.status, context)
    values = np.array([corner.values for corner in frontier.corners])
    if table is None:
        scores = values @ criteria.gains.T @ criteria.weights
    else:
        among = (
            table
            if table.status.has_plan
            else PayoffTable(frontier.status, values, context.precision)
        )
        scores = lowest_satisfaction(criteria.gains, values, among)
    plans = [
        _plan(problem, criteria, corner.status, corner.values, corner.status.is_settled or None)
        for corner in frontier.corners
    ]
    order = _in_order_of_ranks(plans)
    plans, recommended = [plans[at] for at in order], order.index(int(scores.argmax()))

    remarks = [messages.whole_frontier(name, options.functions, plans, recommended)]
    if problem.variables.integer.any():
        context.warn("integer_frontier", messages.INTEGER_CORNERS)
    if frontier.endless:
        context.warn("frontier_unbounded", messages.ENDLESS_FRONTIER)
        remarks.append(messages.ENDLESS_FRONTIER)
    if frontier.stop:
        remarks.append(messages.cut_short(frontier.stop, len(plans)))
        code = "max_plans" if frontier.stop is Stop.MAX_PLANS else "frontier_incomplete"
        context.warn(code, remarks[-1])
    has_rivals = len(plans) > 1 or frontier.endless or frontier.stop is Stop.MAX_PLANS
    details = {"complete_optimum": False if has_rivals else None if frontier.stop else True}
    return Result(frontier.status, " ".join(remarks), plans, recommended, details)


def _in_order_of_ranks(plans: Sequence[Plan]) -> list[int]:
    """Ranks that differ only by rounding tie, and the next function decides."""
    ranks = np.array([plan.fields["ranks"] for plan in plans])
    sizes = np.abs(ranks).max(axis=0)
    rounded = (ranks / np.where(sizes > 0, sizes, 1.0)).round(12)
    return [int(at) for at in np.lexsort(rounded.T[::-1])]


def _no_plan(
    problem: Problem,
    name: str,
    program: Program,
    criteria: RankCriteria,
    status: Status,
    context: Context,
) -> Result:
    details: dict[str, Any] = {"complete_optimum": False if status.is_settled else None}
    if status is Status.INFEASIBLE:
        details |= diagnose(problem, program, np.arange(len(problem.constraints)), context)
        message = f"No plan meets the rows once they are made crisp. {describe(details)}".strip()
    elif status is Status.UNBOUNDED:
        aims = (replace(program, cost=gain, maximise=True) for gain in criteria.gains)
        details |= next(
            filter(None, (diagnose_unbounded(problem, aim, context) for aim in aims)), {}
        )
        message = f"{describe_unbounded(name, details)} Check each function's sense too."
    else:
        message = NO_PLAN_IN_TIME
    return Result(status, message, [Plan(status)], details=details)


def _warn_of_the_options(
    problem: Problem, objective: int, options: Options, context: Context
) -> None:
    functions, rows = options.functions, problem.constraints
    if curved := sorted({function.name for function in functions if not function.kind.linear}):
        context.warn(
            "approximate_function",
            f"Ranks by {quoted(curved)} are an approximation: they add up each coefficient's rank "
            "times its variable, which is not exactly the rank of the whole fuzzy objective.",
        )
    if options.operator == "max_min" and len({function.weight for function in functions}) > 1:
        context.warn(
            "weights_ignored", "The operator max_min takes no weights. Use weighted_sum for them."
        )
    if rows.rhs.is_fuzzy.any() or rows.coefficients.entries.is_fuzzy.any():
        context.warn(
            "fuzziness_ignored",
            f"Fuzzy numbers in the rows were made crisp by the function "
            f"{options.constraints_by.label}. To see what safer rows cost, use alpha_sweep.",
        )
    _, costs = problem.objectives.coefficients.row(objective)
    if len(functions) > 1 and not costs.is_fuzzy.any():
        context.warn(
            "crisp_objective",
            "The objective has no fuzzy coefficient, so it has no vagueness to trade off.",
        )


METHOD = Method(
    "ranking", "Which plans trade a fuzzy objective's value against its vagueness?", 90, check, run
)
