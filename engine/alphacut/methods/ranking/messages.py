"""What `ranking` tells the planner."""

from collections.abc import Sequence

import numpy as np

from alphacut.core.status import Status
from alphacut.core.wording import figure, listed
from alphacut.methods.ranking.functions import Function
from alphacut.rounds.result import Plan
from alphacut.solving.corners.frontier import Stop

_ALL = 20

INTEGER_CORNERS = (
    "With integer variables, a corner is a plan that alone is best for some weights, to within "
    "mip_gap. Other efficient plans may lie between corners, and a mix of two may not be a plan."
)
ENDLESS_FRONTIER = (
    "The frontier goes on past its corners: some function can improve without limit, at the cost "
    "of another. If that is not meant, a bound or a row is missing."
)
NO_EFFICIENT_PLAN = (
    "No plan is efficient: some function can improve without limit while none gets worse. A bound "
    "or a row is probably missing."
)


def cut_short(stop: Stop, count: int) -> str:
    cause, advice = {
        Stop.MAX_PLANS: ("There are more corners than max_plans", "Raise max_plans for more."),
        Stop.TIME: ("Time ran out", "A longer time limit or fewer functions may complete it."),
        Stop.PRECISION: (
            "The solver could not settle some weights",
            "Numbers closer in size, or another solver, may complete it.",
        ),
    }[stop]
    return f"{cause}, so the frontier is cut short at {count:,} of its plans. {advice}"


def no_range(objective: str, function: Function) -> str:
    return (
        f"The {function.label} of '{objective}' can improve without end, so max_min has no range "
        "to measure it in. Add the missing bound or row, or use the operator weighted_sum."
    )


def _ranks(functions: Sequence[Function], plan: Plan) -> str:
    pairs = zip(functions, plan.fields["ranks"], strict=True)
    return listed([f"{function.label} {figure(rank)}" for function, rank in pairs], _ALL)


def one_plan(
    objective: str, functions: Sequence[Function], plan: Plan, complete: bool | None, weighted: bool
) -> str:
    opening = f"In this plan, '{objective}' has {_ranks(functions, plan)}."
    if plan.status is Status.FEASIBLE:
        return f"{opening} It is not proven best."
    if len(functions) == 1:
        return f"{opening} No plan does better. Add a function, such as ambiguity, to weigh risk."
    if complete:
        return f"{opening} It is best for all these functions at once, so nothing is traded off."
    if not plan.fields["efficient"]:
        return f"{opening} {NO_EFFICIENT_PLAN}"
    change = "Change the weights" if weighted else "Give weights with the operator weighted_sum"
    return (
        f"{opening} None of these can improve unless another gets worse. {change}, or ask for the "
        "frontier to see every trade-off."
    )


def whole_frontier(
    objective: str, functions: Sequence[Function], plans: Sequence[Plan], recommended: int
) -> str:
    chosen = _ranks(functions, plans[recommended])
    if len(plans) == 1:
        return f"One corner plan was found, in which '{objective}' has {chosen}."
    ranks = np.array([plan.fields["ranks"] for plan in plans])
    spans = [
        f"{function.label} from {figure(column.min())} to {figure(column.max())}"
        for function, column in zip(functions, ranks.T, strict=True)
    ]
    return (
        f"{len(plans):,} corner plans trade off the measures of '{objective}': "
        f"{listed(spans, _ALL)}. The recommended one has {chosen}. Accept any of them, or change "
        "the weights or the functions."
    )
