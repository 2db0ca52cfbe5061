"""The plan whose least satisfied goal or soft row is as satisfied as it can be.

Returns one plan, the best for the objectives among those that reach λ*. It says whether it is
`efficient`. Accepts any problem. Options: `goals` and `tolerance_rule`.
"""

from alphacut.methods.satisfaction.holding import is_efficient
from alphacut.methods.satisfaction.options import SharedOptions, check
from alphacut.methods.satisfaction.report import describe_plan, plan_of, share, steps, tighten_hint
from alphacut.methods.satisfaction.start import start
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.method import Method
from alphacut.rounds.result import Result

_VERDICTS = {
    True: "No satisfaction can rise unless another falls.",
    False: "Some satisfactions could rise at no loss to the others: two_phase finds that plan.",
    None: "Whether some satisfaction could rise at no loss to the others is not settled.",
}


def run(problem: Problem, options: SharedOptions, context: Context) -> Result:
    advance = steps(context, 3)
    begun = start(problem, options.goals, options.tolerance_rule, context)
    if isinstance(begun, Result):
        return begun
    advance()
    found = begun.max_min_plan(context)
    advance()
    floors = begun.rows.each(begun.lowest.level)
    efficient = is_efficient(begun.rows_over(floors), found, floors, context)
    advance()
    plan = plan_of(begun, found, True, context, efficient=efficient)
    message = (
        "On a scale from 0 to 1, every goal and soft row can be satisfied to at least "
        f"{share(begun.lowest.level)}. {describe_plan(begun, plan)} {_VERDICTS[efficient]} "
        "Change 'goals' to shift the balance between the objectives and the rows."
        f"{tighten_hint(begun, options.tolerance_rule)}"
    )
    return Result(plan.status, message, [plan], 0, begun.details)


METHOD = Method(
    "max_min",
    "Which plan makes the least satisfied goal or limit as good as it can be?",
    40,
    check,
    run,
)
