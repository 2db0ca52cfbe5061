"""What a sweep found, in a planner's words."""

from collections.abc import Mapping, Sequence
from typing import Any

from alphacut.core.status import Status
from alphacut.core.wording import NO_PLAN_IN_TIME, figure
from alphacut.rounds.result import Plan
from alphacut.solving.diagnosis import describe, describe_unbounded


def without_plans(name: str, plans: Sequence[Plan], details: Mapping[str, Any]) -> str:
    lowest = plans[0].fields["alpha"]
    if plans[0].status is Status.INFEASIBLE:
        advice = "Lower levels may have one: ask for them in 'levels'." if lowest else ""
        parts = (f"There is no plan at level {lowest:g} or above.", describe(details), advice)
        return " ".join(filter(None, parts))
    unbounded = any(plan.status is Status.UNBOUNDED for plan in plans)
    opening = describe_unbounded(name, details) if unbounded else NO_PLAN_IN_TIME
    return " ".join([opening, *_gaps(name, plans)] if unbounded else [opening])


def with_plans(
    name: str, plans: Sequence[Plan], best: Plan, default_goal: Mapping[str, float] | None
) -> str:
    found = [plan for plan in plans if plan.status.has_plan]
    sentences = [
        f"Level {best.fields['alpha']:g} ({best.fields['label']}) balances safety and the goal "
        f"best: '{name}' is {_value(best, name)}, which meets the goal to "
        f"{best.fields['goal_satisfaction']:.0%}."
    ]
    if not any(plan.fields["goal_satisfaction"] for plan in found):
        sentences = ["No plan meets the goal at all, so the safest one is recommended."]
    elif len(found) > 1 and not best.fields["decision_degree"]:
        sentences = ["No plan is both safe and near the goal, so the safest one is recommended."]
    first, last = (_value(plan, name) for plan in (found[0], found[-1]))
    low, high = found[0].fields["alpha"], found[-1].fields["alpha"]
    if len(found) > 1:
        change = f"stays at {first}" if first == last else f"goes from {first} to {last}"
        sentences.append(f"As the level rises from {low:g} to {high:g}, '{name}' {change}.")
    sentences += _gaps(name, plans)
    if default_goal:
        sentences.append(
            f"No goal was given, so {figure(default_goal['best'])} counts as fully satisfying and "
            f"{figure(default_goal['worst'])} as not at all. "
            "Set your own in 'goals', or accept a plan."
        )
    else:
        sentences.append("Change the goal or the levels, or accept a plan.")
    return " ".join(sentences)


def _value(plan: Plan, name: str) -> str:
    return figure(plan.objectives[name].value)


def _gaps(name: str, plans: Sequence[Plan]) -> list[str]:
    def levels(*statuses: Status) -> list[float]:
        return [plan.fields["alpha"] for plan in plans if plan.status in statuses]

    sentences = []
    if unbounded := levels(Status.UNBOUNDED):
        sentences.append(f"Up to level {unbounded[-1]:g} the rows put no limit on '{name}'.")
    if infeasible := levels(Status.INFEASIBLE):
        sentences.append(f"There is no plan at level {infeasible[0]:g} or above.")
    if unproven := levels(Status.FEASIBLE, Status.TIME_LIMIT, Status.SOLVER_FAILED):
        sentences.append(
            f"{len(unproven)} of {len(plans)} levels were not solved to the end; "
            "another round carries on with them."
        )
    return sentences
