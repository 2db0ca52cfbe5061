"""Goals for objectives, and the checks on options that name objectives."""

from collections.abc import Mapping
from dataclasses import dataclass

from alphacut.core.errors import InvalidInputError
from alphacut.model.names import check_names, no_such_name
from alphacut.model.problem import Problem


@dataclass(frozen=True)
class Goal:
    """`best` satisfies fully and `worst` not at all. Equal ends make a hard limit."""

    best: float
    worst: float


def check_goals(problem: Problem, goals: Mapping[str, Goal]) -> None:
    objectives = problem.objectives
    check_names(goals, "objective", objectives.names, ("options", "goals"))
    for name, goal in goals.items():
        maximise = objectives.maximise[objectives.names.index(name)]
        if goal.best < goal.worst if maximise else goal.best > goal.worst:
            sense, side = ("maximised", "above") if maximise else ("minimised", "below")
            raise InvalidInputError.at(
                ("options", "goals", name),
                f"'{name}' is {sense}, so 'best' must lie {side} 'worst'. Swap the two.",
            )


def chosen_objective(problem: Problem, name: str | None) -> int:
    """The position of the objective that the option `objective` picks."""
    names = problem.objectives.names
    path = ("options", "objective")
    if name is None:
        if len(names) > 1:
            raise InvalidInputError.at(
                path,
                f"This method optimises one objective and the problem has {len(names)}. "
                f"Name one, such as '{names[0]}'.",
            )
        return 0
    if name not in names:
        raise InvalidInputError.at(path, no_such_name(name, "objective", names))
    return names.index(name)
