"""The best mean satisfaction for each of several floors under all satisfactions.

Returns one plan for each floor, in the order given; a floor above λ* has no plan. The highest floor
with a plan is recommended. Accepts any problem. Options: `goals`, `tolerance_rule` and `floors`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alphacut.core.status import Status
from alphacut.core.tolerances import LEVEL_RESOLUTION
from alphacut.core.wording import figure
from alphacut.methods.satisfaction.first_phase import FirstPhase, first_phase
from alphacut.methods.satisfaction.mean import best_means
from alphacut.methods.satisfaction.options import MeanOptions, check
from alphacut.methods.satisfaction.report import (
    describe_plan,
    plan_over_floor,
    share,
    steps,
    tighten_hint,
)
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.method import Method
from alphacut.rounds.result import Plan, Result

DEFAULT_FLOORS = 5


@dataclass(frozen=True)
class Options(MeanOptions):
    floors: Sequence[float] | None = None


def run(problem: Problem, options: Options, context: Context) -> Result:
    total = 1 + (len(options.floors) if options.floors else DEFAULT_FLOORS)
    advance = steps(context, total)
    phase_one = first_phase(problem, options.goals, options.tolerance_rule, context)
    if isinstance(phase_one, Result):
        return phase_one
    advance()
    top = phase_one.level
    floors = options.floors or np.linspace(0.0, top, DEFAULT_FLOORS).tolist()
    # A floor that is λ* rounded up, as it is when copied from a message, means λ*.
    held = {floor: min(floor, top) for floor in floors if floor <= top + LEVEL_RESOLUTION}
    levels = sorted(set(held.values()), reverse=True)
    for_each = [phase_one.rows.each(level) for level in levels]
    answers = best_means(
        phase_one, for_each, phase_one.lowest.values, context, advance, options.keep_proving
    )
    best = dict(zip(levels, answers, strict=True))
    plans = [
        plan_over_floor(phase_one, best[held[floor]], floor, context)
        if floor in held
        else Plan(_too_high(phase_one, floor, context), fields={"floor": floor})
        for floor in floors
    ]
    context.progress(total, total)
    return _result(phase_one, plans, tighten_hint(phase_one, options.tolerance_rule))


def _too_high(phase_one: FirstPhase, floor: float, context: Context) -> Status:
    ceiling = 1.0 if phase_one.lowest.bound is None else phase_one.lowest.bound
    if phase_one.proven or (phase_one.goals.status is Status.OPTIMAL and floor > ceiling):
        return Status.INFEASIBLE
    failed = context.failure and context.deadline.remaining
    return Status.SOLVER_FAILED if failed else Status.TIME_LIMIT


def _result(phase_one: FirstPhase, plans: list[Plan], hint: str) -> Result:
    top, statuses = phase_one.level, {plan.status for plan in plans}
    solved = [index for index, plan in enumerate(plans) if plan.status.has_plan]
    known = "that has" if phase_one.proven else "found with"
    limit = f"The highest floor {known} a plan is {figure(top)}."
    if not solved:
        status = next((each for each in statuses if not each.is_settled), Status.INFEASIBLE)
        message = f"Every floor is too high. {limit} Lower 'floors'.{hint}"
        return Result(status, message, plans, None, phase_one.details, {"floors": [top]})
    low, high = (
        pick(solved, key=lambda index: plans[index].fields["floor"]) for pick in (min, max)
    )
    lowest, highest = plans[low].fields, plans[high].fields
    trade = (
        f"On a scale from 0 to 1, with nothing satisfied less than {share(highest['floor'])}, the "
        f"mean satisfaction is {share(highest['mean_satisfaction'])}. "
        f"{describe_plan(phase_one, plans[high])}"
    )
    if share(lowest["mean_satisfaction"]) != share(highest["mean_satisfaction"]):
        trade += (
            f" Lowering the floor to {share(lowest['floor'])} raises the mean to "
            f"{share(lowest['mean_satisfaction'])}."
        )
    elif low != high:
        trade += f" Lowering the floor to {share(lowest['floor'])} gains next to nothing."
    message = f"{trade} {limit} Accept one of the plans, or change 'floors' or 'goals'.{hint}"
    unfinished = not all(each.is_settled for each in statuses)
    return Result(
        Status.FEASIBLE if unfinished else Status.OPTIMAL, message, plans, high, phase_one.details
    )


METHOD = Method(
    "compromise",
    "How much average satisfaction does it cost to protect the weakest limit?",
    70,
    check,
    run,
)
