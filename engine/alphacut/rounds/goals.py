"""Objectives as gains, their goals, and the checks on options that name objectives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from alphacut.core.arrays import Bools, Floats
from alphacut.core.errors import InvalidInputError
from alphacut.model.names import check_names, no_such_name
from alphacut.model.problem import Problem, Sense


@dataclass(frozen=True)
class Goal:
    """`best` satisfies fully and `worst` not at all. Equal ends make a hard limit."""

    best: float
    worst: float


@dataclass(frozen=True, eq=False)
class Gains:
    """The expected objectives, turned to be maximised: objective = sign × gain + constant.

    A fixed variable's term counts as part of the constant, so that its size blurs no tolerance.
    """

    matrix: Floats
    signs: Floats
    constants: Floats

    def of_values(self, values: Floats) -> Floats:
        return self.signs * (values - self.constants)

    def to_values(self, gains: Floats) -> Floats:
        return self.signs * gains + self.constants + 0.0

    def of_goals(self, goals: Sequence[Goal | None]) -> tuple[Floats, Floats]:
        """Each goal's worst end as a gain, and its span. Both are NaN where there is no goal."""
        ends = [(goal.best, goal.worst) if goal else (np.nan, np.nan) for goal in goals]
        best, worst = np.array(ends).T
        return self.of_values(worst), np.abs(best - worst)

    def to_goals(self, worst: Floats, spans: Floats) -> list[Goal]:
        ends = (self.to_values(gains).tolist() for gains in (worst + spans, worst))
        return list(map(Goal, *ends))


def expected_gains(problem: Problem) -> Gains:
    objectives, (fixed, values) = problem.objectives, fixed_variables(problem)
    signs = np.where(objectives.maximise, 1.0, -1.0)
    constants = objectives.constants + objectives.expected @ values
    return Gains(signs[:, None] * objectives.expected * ~fixed + 0.0, signs, constants)


def fixed_variables(problem: Problem) -> tuple[Bools, Floats]:
    """Those that equal bounds or a crisp `=` row of their own fix, and their values (else 0).

    Modelling tools write an objective's constant in both of these ways.
    """
    variables, rows, matrix = (
        problem.variables,
        problem.constraints,
        problem.constraints.coefficients,
    )
    fixed = variables.lower == variables.upper
    values = np.where(fixed, variables.lower, 0.0)
    exact = (rows.senses == Sense.EQUAL) & (rows.tolerances == 0) & ~rows.rhs.is_fuzzy
    single = np.flatnonzero(exact & (np.diff(matrix.row_starts) == 1))
    entries = matrix.row_starts[single]
    factors = matrix.entries.expected[entries]
    pins = ~matrix.entries.is_fuzzy[entries] & (factors != 0)
    columns = matrix.columns[entries[pins]]
    fixed[columns], values[columns] = True, rows.rhs.expected[single[pins]] / factors[pins]
    return fixed, values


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
