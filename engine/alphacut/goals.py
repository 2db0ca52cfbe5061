"""Goals for objectives, and the checks on options that name objectives."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from alphacut.errors import Fault, InvalidInputError, Path
from alphacut.problem import Problem

# Similarity is slow to compute, so only this many names are searched for a likely typo.
_NAMES_SEARCHED = 2000
_FAULTS_REPORTED = 10


@dataclass(frozen=True)
class Goal:
    """`best` satisfies fully and `worst` not at all. Equal ends make a hard limit."""

    best: float
    worst: float


def no_such_name(name: str, kind: str, known: Collection[str], owner: str = "The problem") -> str:
    """A message for a name that is not in the problem, with the likeliest one meant."""
    close = get_close_matches(name, list(islice(known, _NAMES_SEARCHED)), n=1)
    if close:
        return f"There is no {kind} named '{name}'. Did you mean '{close[0]}'?"
    listed = ", ".join(f"'{other}'" for other in islice(known, 12)) or "none"
    more = ", …" if len(known) > 12 else ""
    return f"There is no {kind} named '{name}'. {owner} has {listed}{more}."


def check_names(names: Iterable[str], kind: str, known: Collection[str], path: Path) -> None:
    """Refuse the keys of the map at `path` that are not `known`."""
    allowed = set(known)
    unknown = islice((name for name in names if name not in allowed), _FAULTS_REPORTED)
    faults = [Fault((*path, name), no_such_name(name, kind, known)) for name in unknown]
    if faults:
        raise InvalidInputError(faults)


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
