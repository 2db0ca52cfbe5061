"""Plans and plain words for the satisfaction methods."""

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from alphacut.core.status import Status
from alphacut.core.tolerances import LEVEL_NOISE, LEVEL_RESOLUTION
from alphacut.core.wording import figure, listed, quoted
from alphacut.methods.satisfaction.first_phase import FirstPhase
from alphacut.methods.satisfaction.holding import Rated
from alphacut.rounds.context import Context
from alphacut.rounds.result import Plan, plan_at


def steps(context: Context, total: int) -> Callable[[], None]:
    """Report no progress yet, and return the function that reports one more step."""
    done = count(1)
    context.progress(0, total)
    return lambda: context.progress(next(done), total)


def share(satisfaction: float) -> str:
    return f"{satisfaction:.3f}".rstrip("0").rstrip(".")


def plan_of(phase_one: FirstPhase, found: Rated, context: Context, **fields: Any) -> Plan:
    optimal = phase_one.proven and found.status is Status.OPTIMAL
    if not optimal:
        if context.failure:
            context.warn_unfinished("the plan was proven best")
        context.warn(
            "not_proven",
            "The search ended before it proved its plan best. The plan passes every check. A "
            "longer time limit, or numbers closer in size, may settle it.",
        )
    return rated_plan(phase_one, found, Status.OPTIMAL if optimal else Status.FEASIBLE, **fields)


def rated_plan(phase_one: FirstPhase, found: Rated, status: Status, **fields: Any) -> Plan:
    return plan_at(
        phase_one.problem,
        status,
        found.values,
        satisfaction=dict(zip(phase_one.rows.names, found.satisfaction.tolist(), strict=True)),
        min_satisfaction=float(found.satisfaction.min()),
        mean_satisfaction=found.mean,
        **fields,
    )


def plan_over_floor(phase_one: FirstPhase, best: Rated, floor: float, context: Context) -> Plan:
    gap = (1.0 if best.bound is None else best.bound) - best.mean
    return plan_of(phase_one, best, context, floor=floor, gap=gap if gap > LEVEL_NOISE else 0.0)


def describe_plan(phase_one: FirstPhase, plan: Plan) -> str:
    """The objectives against their goals, and who gives way most."""
    names, levels = zip(*plan.fields["satisfaction"].items(), strict=True)
    goals, satisfaction = phase_one.goals.by_name, np.array(levels)
    values = [
        f"'{name}' is {figure(found.value)} (best {figure(goals[name].best)}, "
        f"worst {figure(goals[name].worst)})"
        for name, found in plan.objectives.items()
    ]
    sentences = [f"In this plan {listed(values)}."]
    lowest = satisfaction.min()
    if len(names) == 1:
        sentences.append("No row is soft, so there is nothing to trade: give rows a tolerance.")
    elif lowest >= 1 - LEVEL_RESOLUTION:
        sentences.append("Every goal and row is fully satisfied.")
    else:
        least = [
            names[index] for index in np.flatnonzero(satisfaction <= lowest + LEVEL_RESOLUTION)
        ]
        full = int((satisfaction >= 1 - LEVEL_RESOLUTION).sum())
        sentences.append(
            f"The least satisfied {'is' if len(least) == 1 else 'are'} {quoted(least)}, at "
            f"{share(lowest)}; {full or 'none'} of the {len(names):,} goals and soft rows "
            f"{'are' if full > 1 else 'is'} fully satisfied."
        )
    if plan.status is not Status.OPTIMAL:
        gap = plan.fields.get("gap")
        limit = f": the mean could be up to {gap:.2g} higher" if gap else ""
        sentences.append(f"It is not proven best{limit}.")
    return " ".join(sentences)


def tighten_hint(phase_one: FirstPhase, rule: str) -> str:
    if rule == "tighten" and phase_one.level <= LEVEL_RESOLUTION:
        return (
            " The rule 'tighten' lets no row pass its right-hand side, which can leave nothing to "
            "trade: try 'stretch'."
        )
    return ""
