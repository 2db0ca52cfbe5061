"""The plan whose least satisfied goal or soft row is as satisfied as it can be.

Returns one plan, the best for the objectives among those that reach λ*. It says whether it is
`efficient`. Accepts any problem. Options: `goals` and `tolerance_rule`.
"""

from alphacut.methods.satisfaction.first_phase import first_phase
from alphacut.methods.satisfaction.holding import is_efficient
from alphacut.methods.satisfaction.options import SharedOptions, check
from alphacut.methods.satisfaction.report import describe_plan, plan_of, share, steps, tighten_hint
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
    phase_one = first_phase(problem, options.goals, options.tolerance_rule, context)
    if isinstance(phase_one, Result):
        return phase_one
    advance()
    found = phase_one.max_min_plan(context)
    advance()
    floors = phase_one.rows.each(phase_one.level)
    efficient = is_efficient(phase_one.rows_over(floors), found, floors, context)
    advance()
    plan = plan_of(phase_one, found, context, efficient=efficient)
    message = (
        "On a scale from 0 to 1, every goal and soft row can be satisfied to at least "
        f"{share(phase_one.level)}. {describe_plan(phase_one, plan)} {_VERDICTS[efficient]} "
        "Change 'goals' to shift the balance between the objectives and the rows."
        f"{tighten_hint(phase_one, options.tolerance_rule)}"
    )
    return Result(plan.status, message, [plan], 0, phase_one.details)


METHOD = Method(
    "max_min",
    "Which plan makes the least satisfied goal or limit as good as it can be?",
    40,
    check,
    run,
)
