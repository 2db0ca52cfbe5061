"""What `tradeoff` and `pareto` found, in a planner's words."""

from collections.abc import Mapping, Sequence

from alphacut.core.status import Status
from alphacut.core.wording import figure, listed
from alphacut.rounds.result import Plan


def _values(plan: Plan) -> str:
    return listed([f"'{name}' is {figure(one.value)}" for name, one in plan.objectives.items()])


def of_tradeoff(plans: Sequence[Plan], best: Plan, aspiration: Mapping[str, float]) -> str:
    sentences = [f"At level {best.fields['alpha']:g}, the safest with a plan, {_values(best)}."]
    if aspiration:
        sentences.append(_against(best, aspiration))
    elif len(met := best.fields["satisfaction"]) > 1:
        name = min(met, key=met.get)
        sentences.append(
            f"Each objective gets at least {met[name]:.0%} of the way from its worst to its best."
        )
    if barred := [
        f"{plan.fields['alpha']:g}" for plan in plans if plan.status is Status.INFEASIBLE
    ]:
        sentences.append(f"There is no plan at level {listed(barred)}.")
    sentences.append("Say which values you would like in 'aspiration', or accept a plan.")
    return " ".join(sentences)


def _against(plan: Plan, aspiration: Mapping[str, float]) -> str:
    gave = [
        f"'{name}' by {figure(abs(aspiration[name] - plan.objectives[name].value))}"
        for name in plan.fields["missed"]
    ]
    if gave:
        return f"That is the nearest plan to your wishes. These had to give: {listed(gave)}."
    return "Every wish is met or bettered."


def of_front(plans: Sequence[Plan], best: Plan, level: float, complete: bool, corners: bool) -> str:
    count = f"{len(plans):,} plan{'s' * (len(plans) > 1)}"
    if not complete:
        opening = f"Here are {count} from the front at level {level:g}. The front is not complete."
    elif len(plans) == 1:
        return f"At level {level:g} one plan is best for every objective: {_values(best)}."
    elif corners:
        opening = (
            f"The front at level {level:g} has {len(plans):,} corners. "
            "Any mix of two neighbours is efficient too."
        )
    else:
        opening = f"These {count} are all the efficient ones at level {level:g}."
    return f"{opening} In the most even one, {_values(best)}. Accept the plan that you prefer."
