"""The best mean satisfaction for each of several floors under all satisfactions.

Returns one plan for each floor, in the order given; a floor above λ* has no plan. The highest floor
with a plan is recommended. Accepts any problem. Options: `goals`, `tolerance_rule` and `floors`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alphacut.core.status import Status
from alphacut.core.wording import figure
from alphacut.methods.satisfaction.lowest import LEVEL_RESOLUTION
from alphacut.methods.satisfaction.mean import best_means
from alphacut.methods.satisfaction.options import SharedOptions, check
from alphacut.methods.satisfaction.report import (
    describe_plan,
    plan_over_floor,
    share,
    steps,
    tighten_hint,
)
from alphacut.methods.satisfaction.start import Start, start
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.method import Method
from alphacut.rounds.result import Plan, Result

DEFAULT_FLOORS = 5


@dataclass(frozen=True)
class Options(SharedOptions):
    floors: Sequence[float] | None = None


def run(problem: Problem, options: Options, context: Context) -> Result:
    total = 1 + (len(options.floors) if options.floors else DEFAULT_FLOORS)
    advance = steps(context, total)
    begun = start(problem, options.goals, options.tolerance_rule, context)
    if isinstance(begun, Result):
        return begun
    advance()
    top = begun.lowest.level
    floors = options.floors or np.linspace(0.0, top, DEFAULT_FLOORS).tolist()
    # A floor that is λ* rounded up, as it is when copied from a message, means λ*.
    held = {floor: min(floor, top) for floor in floors if floor <= top + LEVEL_RESOLUTION}
    levels = sorted(set(held.values()), reverse=True)
    for_each = [begun.rows.each(level) for level in levels]
    answers = best_means(begun, for_each, begun.lowest.values, context, advance)
    best = dict(zip(levels, answers, strict=True))
    plans = [
        plan_over_floor(begun, best[held[floor]], floor, context)
        if floor in held
        else Plan(_too_high(begun, floor), fields={"floor": floor})
        for floor in floors
    ]
    context.progress(total, total)
    return _result(begun, plans, tighten_hint(begun, options.tolerance_rule))


def _too_high(begun: Start, floor: float) -> Status:
    proven = begun.proven or (begun.goals.status is Status.OPTIMAL and floor > begun.lowest.ceiling)
    return Status.INFEASIBLE if proven else Status.TIME_LIMIT


def _result(begun: Start, plans: list[Plan], hint: str) -> Result:
    top, statuses = begun.lowest.level, {plan.status for plan in plans}
    solved = [index for index, plan in enumerate(plans) if plan.status.has_plan]
    limit = (
        f"The highest floor {'that has' if begun.proven else 'found with'} a plan is {figure(top)}."
    )
    if not solved:
        status = Status.TIME_LIMIT if Status.TIME_LIMIT in statuses else Status.INFEASIBLE
        message = f"Every floor is too high. {limit} Lower 'floors'.{hint}"
        return Result(status, message, plans, None, begun.details, {"floors": [top]})
    low, high = (
        pick(solved, key=lambda index: plans[index].fields["floor"]) for pick in (min, max)
    )
    lowest, highest = plans[low].fields, plans[high].fields
    trade = (
        f"On a scale from 0 to 1, with nothing satisfied less than {share(highest['floor'])}, the "
        f"mean satisfaction is {share(highest['mean_satisfaction'])}. "
        f"{describe_plan(begun, plans[high])}"
    )
    if share(lowest["mean_satisfaction"]) != share(highest["mean_satisfaction"]):
        trade += (
            f" Lowering the floor to {share(lowest['floor'])} raises the mean to "
            f"{share(lowest['mean_satisfaction'])}."
        )
    elif low != high:
        trade += f" Lowering the floor to {share(lowest['floor'])} gains next to nothing."
    message = f"{trade} {limit} Accept one of the plans, or change 'floors' or 'goals'.{hint}"
    unfinished = statuses & {Status.FEASIBLE, Status.TIME_LIMIT}
    return Result(
        Status.FEASIBLE if unfinished else Status.OPTIMAL, message, plans, high, begun.details
    )


METHOD = Method(
    "compromise",
    "How much average satisfaction does it cost to protect the weakest limit?",
    70,
    check,
    run,
)
