"""What the trial of a plan found, in a planner's words."""

from collections.abc import Mapping
from typing import Any

from alphacut.core.wording import figure, percent, quoted
from alphacut.model.balance import unbalanced_rows
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.outcomes import Simulation


def assumption(exposure: Exposure) -> str:
    how = (
        "once, with the stated correlations"
        if exposure.sources.correlations.any()
        else "on its own"
    )
    return (
        f"Each fuzzy number is drawn {how}, with density proportional to its membership. "
        "A draw ignores tolerances."
    )


def findings(exposure: Exposure, fields: Mapping[str, Any], simulation: Simulation) -> list[str]:
    problem = exposure.problem
    sentences, which = [], "all rows"
    if left_out := [exposure.name(row) for row in unbalanced_rows(problem).tolist()]:
        which = "the other rows"
        sentences.append(
            f"The draws leave out {quoted(left_out)}, since an uncertain '=' row never balances, "
            "so they do not show whether the plan works. Add a 'balance' rule to include such rows."
        )
    sentences.append(
        f"The plan's level of safety is {fields['feasibility_degree']:.3g}, and {which} hold in "
        f"{percent(simulation.all_hold_rate)} of {simulation.samples:,} random draws."
    )
    if not left_out and simulation.hold_rate > simulation.all_hold_rate:
        sentences.append(f"Within their tolerances, they hold in {percent(simulation.hold_rate)}.")
    if simulation.failure_rates.any():
        weakest = int(simulation.failure_rates.argmax())
        sentences.append(
            f"'{exposure.name(weakest)}' fails most often, in "
            f"{percent(simulation.failure_rates[weakest])}, and is then typically missed by "
            f"{figure(float(f'{simulation.misses[weakest]:.3g}'))}."
        )
    names = problem.objectives.names[:3]
    for name, (low, _, high) in zip(names, simulation.percentiles, strict=False):
        sentences.append(
            f"In nine draws of ten, '{name}' is from {figure(low)} to {figure(high)}."
            if low < high
            else f"'{name}' is {figure(low)}."
        )
    if "membership" in fields:
        sentences.append(
            f"Its membership of the region is {fields['membership']:.3g}."
            if fields["membership"]
            else "It is on the region's rim or outside it; 'nearest' is the closest plan inside."
        )
    if not exposure.sources.correlations.any():
        sentences.append("The draws take the numbers to be independent.")
    if not left_out and simulation.hold_rate < 0.5:
        sentences.append("The method 'reliable' finds a plan that holds as often as you ask.")
    return [*sentences, "Change 'values' to compare."]
