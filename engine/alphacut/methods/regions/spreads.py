"""Least spreads as the user gives them, and the order in which their regions nest."""

from collections.abc import Mapping, Sequence

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.errors import InvalidInputError
from alphacut.methods.regions.total import Total
from alphacut.model.names import check_names
from alphacut.model.problem import Problem

Spread = float | Mapping[str, float]


def check_spreads(problem: Problem, total: Total, spreads: Sequence[Spread]) -> None:
    shares = {problem.variables.names[index] for index in total.shares}
    for position, spread in enumerate(spreads):
        if not isinstance(spread, Mapping):
            continue
        path = ("options", "spreads", position)
        check_names(spread, "variable", problem.variables.names, path)
        for name, least in spread.items():
            if least and name not in shares:
                raise InvalidInputError.at(
                    (*path, name),
                    f"'{name}' is not in the sum row '{problem.constraints.names[total.row]}', so "
                    "it keeps one value and has no spread. Leave it out.",
                )


def by_share(problem: Problem, total: Total, spread: Spread) -> Floats:
    """A share that a map leaves out has the spread 0."""
    if isinstance(spread, Mapping):
        return np.array([spread.get(problem.variables.names[at], 0.0) for at in total.shares])
    return np.full(len(total.shares), float(spread))


def nesting_order(spreads: Sequence[Floats]) -> list[int]:
    """As listed, except that a spread waits for those that are smaller for every share."""
    within = np.array([[(inner <= outer).all() for inner in spreads] for outer in spreads])
    waits_for = within & ~within.T
    waiting, order = list(range(len(spreads))), []
    while waiting:
        order.append(next(at for at in waiting if not waits_for[at, waiting].any()))
        waiting.remove(order[-1])
    return order
