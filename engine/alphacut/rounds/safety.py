"""Adds to any method's result how often its plans hold."""

from dataclasses import replace

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.wording import percent, quoted
from alphacut.model.balance import unbalanced_rows
from alphacut.model.numbers import uncertain_rows
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.result import Result
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.hold_rates import hold_rates, rough_hold_rate

_ADVICE = "To get a plan that holds as often as you ask, use the method 'reliable'."


def with_hold_rates(problem: Problem, result: Result, context: Context) -> Result:
    """For the recommended plan, unless its method has measured it. With `simulate`, for all."""
    plans, best = list(result.plans), result.recommended
    is_new = best is not None and "hold_rate" not in plans[best].fields
    is_uncertain = bool(uncertain_rows(problem).any())
    if context.simulate:
        chosen = [at for at, plan in enumerate(plans) if "values" in plan.vectors]
    else:
        chosen = [best] if best is not None and is_new and is_uncertain else []
    if not chosen:
        return result
    rates = _rates(problem, [plans[at].values for at in chosen], context)
    for at, rate in zip(chosen, rates, strict=True):
        plans[at] = replace(plans[at], fields={**plans[at].fields, "hold_rate": rate})
    message = result.message
    if best is not None and is_new and is_uncertain:
        message += f" {_sentence(plans[best].fields['hold_rate'], bool(context.simulate))}"
    return replace(result, plans=plans, message=message)


def _rates(problem: Problem, plans: list[Floats], context: Context) -> list[float | None]:
    if len(rows := unbalanced_rows(problem)):
        names = quoted([problem.constraints.names[row] for row in rows.tolist()])
        context.warn(
            "no_hold_rate",
            f"There is no hold rate, since no case would balance {names}. Add a 'balance' rule.",
        )
        return [None] * len(plans)
    if not context.simulate:
        known = _known_rate(plans[0], context)
        return [rough_hold_rate(Exposure(problem), plans[0]) if known is None else known]
    found = hold_rates(Exposure(problem), plans, context.simulate, 0, context.deadline)
    if found[0].draws < context.simulate:
        context.warn(
            "time_limit", f"Time ran out after {found[0].draws:,} of {context.simulate:,} draws."
        )
    return [rates.hold_rate for rates in found]


def _known_rate(values: Floats, context: Context) -> float | None:
    plans = context.earlier.plans if context.earlier else ()
    measured = (plan for plan in plans if "hold_rate" in plan.fields)
    same = (plan for plan in measured if np.array_equal(plan.values, values))
    return next((plan.fields["hold_rate"] for plan in same), None)


def _sentence(rate: float | None, is_precise: bool) -> str:
    if rate is None:
        return (
            "How often the plan holds is unknown until each uncertain '=' row has a balance rule."
        )
    share = percent(rate) if is_precise else f"about {rate:.0%}"
    sentence = f"The recommended plan holds in {share} of random cases."
    return f"{sentence} {_ADVICE}" if rate < 0.5 else sentence
