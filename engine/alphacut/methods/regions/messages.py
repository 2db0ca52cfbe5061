"""What `regions` tells the planner."""

from collections.abc import Mapping, Sequence

from alphacut.core.status import Status
from alphacut.core.wording import figure, listed, quoted
from alphacut.methods.regions.obstacles import Obstacles
from alphacut.methods.regions.spreads import Spread
from alphacut.model.problem import Problem
from alphacut.rounds.result import Plan

_NAMES_SHOWN = 20
_CURVED = "A utility runs from 0 at the worst to 1 at the best, and the first steps count most."


def spread_name(spread: Spread) -> str:
    if not isinstance(spread, Mapping):
        return f"spread {figure(spread)}"
    parts = [f"{figure(least)} for '{name}'" for name, least in spread.items()]
    return f"spread {listed(parts, 3) or 0}"


def ruled_out(
    problem: Problem,
    spread: Spread,
    obstacles: Obstacles | None,
    hard_limits: Sequence[str],
    remedies: Sequence[str],
) -> str:
    """Why a spread has no region. `remedies` are the changes of options that may help."""
    variables, rows = problem.variables, problem.constraints.names
    causes = []
    if obstacles:
        for kind, at, bounds in (
            ("cap", obstacles.caps, variables.upper),
            ("lower bound", obstacles.floors, variables.lower),
        ):
            if named := [f"'{variables.names[index]}' ({figure(bounds[index])})" for index in at]:
                causes.append(f"the {kind}{'s' * (len(at) > 1)} on {listed(named, _NAMES_SHOWN)}")
        if named := [rows[index] for index in obstacles.rows]:
            causes.append(f"the row{'s' * (len(named) > 1)} {quoted(named, _NAMES_SHOWN)}")
    if hard_limits and not causes:
        causes.append(f"the equal goals of {quoted(hard_limits)}, which make a hard limit")
    because = f", because of {', and '.join(causes)}" if causes else ""
    changes = [*remedies, *(["loosen what is named"] if causes else [])]
    advice = f" You can {', or '.join(changes)}." if changes else ""
    return f"No region with {spread_name(spread)} is safe{because}.{advice}"


def _standing(name: str, value: float, utility: float, best: float, worst: float) -> str:
    opening = f"'{name}' is {figure(value)}"
    if best == worst:
        return f"{opening}, held because its best and worst are both {figure(best)}"
    share = round((value - worst) / (best - worst), 7)
    low, high = f"its worst, {figure(worst)}", f"its best, {figure(best)}"
    if share > 1:
        return f"{opening}, beyond {high} (its worst is {figure(worst)})"
    if share < 0:
        return f"{opening}, short of even {low} (its best is {figure(best)})"
    way = f"{abs(share):.0%} of the way from {low}, to {high}"
    return f"{opening}, {way}, for a utility of {utility:.3f}"


def summary(plans: Sequence[Plan], recommended: int) -> str:
    """Where the recommended plan stands on each objective, and what the other spreads give."""
    plan = plans[recommended]
    standings = [
        _standing(name, found.value, plan.fields["utilities"][name], **plan.fields["goals"][name])
        for name, found in plan.objectives.items()
    ]
    width = round(plan.fields["width"], 9)
    room = (
        f"Every plan in its region, of width {figure(width)}, is safe."
        if width
        else "It is safe, but leaves no room to move."
    )
    opening = f"In the advised plan for {spread_name(plan.fields['spread'])}"
    sentences = [f"{opening}, {'; '.join(standings)}.", _CURVED, room]
    if others := [_outline(other) for other in plans if other is not plan]:
        more = f"; and {len(others) - 5} more" if len(others) > 5 else ""
        sentences.append(f"Other regions: {'; '.join(others[:5])}{more}.")
    if any(other.status is Status.FEASIBLE for other in plans):
        sentences.append("A plan marked feasible is safe, but not proven best.")
    if len(standings) > 1:
        sentences.append("To favour an objective, move its worst goal towards its best.")
    sentences.append("For more room, raise the spreads.")
    return " ".join(sentences)


def _outline(plan: Plan) -> str:
    name = spread_name(plan.fields["spread"])
    if plan.status.has_plan:
        values = [f"'{key}' {figure(found.value)}" for key, found in plan.objectives.items()]
        return f"{name} has width {figure(round(plan.fields['width'], 9))}, with {listed(values)}"
    if plan.status is Status.TIME_LIMIT:
        return f"{name} ran out of time"
    if plan.status is Status.SOLVER_FAILED:
        return f"{name} is unsolved, because the solver failed"
    return f"{name} {'cannot be met' if plan.status is Status.INFEASIBLE else 'is unbounded'}"
