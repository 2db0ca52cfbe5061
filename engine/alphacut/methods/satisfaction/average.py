"""The best mean satisfaction, even if some goal or soft row falls to 0.

Returns one plan. Accepts any problem. Options: `goals` and `tolerance_rule`.
"""

from alphacut.methods.satisfaction.first_phase import first_phase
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
from alphacut.rounds.result import Result


def run(problem: Problem, options: MeanOptions, context: Context) -> Result:
    advance = steps(context, 2)
    phase_one = first_phase(problem, options.goals, options.tolerance_rule, context)
    if isinstance(phase_one, Result):
        return phase_one
    advance()
    (best,) = best_means(
        phase_one,
        [phase_one.rows.each(0.0)],
        phase_one.lowest.values,
        context,
        advance,
        options.keep_proving,
    )
    plan = plan_over_floor(phase_one, best, 0.0, context)
    level = share(phase_one.level)
    other = (
        f" Another plan keeps them all at {level} or more: compromise shows the steps between."
        if level != share(plan.fields["min_satisfaction"])
        else ""
    )
    message = (
        f"On a scale from 0 to 1, the mean satisfaction is {share(best.mean)}. "
        f"{describe_plan(phase_one, plan)}{other} Change 'goals' to shift the balance."
        f"{tighten_hint(phase_one, options.tolerance_rule)}"
    )
    return Result(plan.status, message, [plan], 0, phase_one.details)


METHOD = Method(
    "average", "Which plan satisfies the goals and limits best on average?", 60, check, run
)
