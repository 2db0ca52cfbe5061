"""First the best lowest satisfaction λ*, then the best mean with none below it.

Returns one plan, which is not dominated. Accepts any problem. Options: `goals`, `tolerance_rule`,
and `keep_each`, which holds each satisfaction at its own value in the `max_min` plan.
"""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class Options(MeanOptions):
    keep_each: bool = False


def run(problem: Problem, options: Options, context: Context) -> Result:
    advance = steps(context, 2)
    phase_one = first_phase(problem, options.goals, options.tolerance_rule, context)
    if isinstance(phase_one, Result):
        return phase_one
    level, first = phase_one.level, phase_one.max_min_plan(context)
    advance()
    floors = first.satisfaction if options.keep_each else phase_one.rows.each(level)
    (best,) = best_means(phase_one, [floors], first.values, context, advance, options.keep_proving)
    plan = plan_over_floor(phase_one, best, level, context)
    gain = (
        f"raises the mean from {share(first.mean)} to {share(best.mean)}"
        if share(first.mean) != share(best.mean)
        else f"leaves the mean at {share(best.mean)}"
    )
    message = (
        f"On a scale from 0 to 1, no goal or soft row is satisfied less than {share(level)}. "
        f"The second phase {gain}. {describe_plan(phase_one, plan)} Change 'goals' to shift the "
        "balance, or use compromise to see what a lower floor would gain."
        f"{tighten_hint(phase_one, options.tolerance_rule)}"
    )
    return Result(plan.status, message, [plan], 0, phase_one.details)


METHOD = Method(
    "two_phase",
    "Which plan protects the least satisfied limit, then does best for the rest?",
    50,
    check,
    run,
)
