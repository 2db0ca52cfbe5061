"""The best mean satisfaction, even if some goal or soft row falls to 0.

Returns one plan. Accepts any problem. Options: `goals` and `tolerance_rule`.
"""

from alphacut.methods.satisfaction.mean import best_means
from alphacut.methods.satisfaction.options import SharedOptions, check
from alphacut.methods.satisfaction.report import (
    describe_plan,
    plan_over_floor,
    share,
    steps,
    tighten_hint,
)
from alphacut.methods.satisfaction.start import start
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.method import Method
from alphacut.rounds.result import Result


def run(problem: Problem, options: SharedOptions, context: Context) -> Result:
    advance = steps(context, 2)
    begun = start(problem, options.goals, options.tolerance_rule, context)
    if isinstance(begun, Result):
        return begun
    advance()
    (best,) = best_means(begun, [begun.rows.each(0.0)], begun.lowest.values, context, advance)
    plan = plan_over_floor(begun, best, 0.0, context)
    level = share(begun.lowest.level)
    other = (
        f" Another plan keeps them all at {level} or more: compromise shows the steps between."
        if level != share(plan.fields["min_satisfaction"])
        else ""
    )
    message = (
        f"On a scale from 0 to 1, the mean satisfaction is {share(best.found.mean)}. "
        f"{describe_plan(begun, plan)}{other} Change 'goals' to shift the balance."
        f"{tighten_hint(begun, options.tolerance_rule)}"
    )
    return Result(plan.status, message, [plan], 0, begun.details)


METHOD = Method(
    "average", "Which plan satisfies the goals and limits best on average?", 60, check, run
)
