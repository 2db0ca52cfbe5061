"""One plan in the planner's units: what it uses of each limit, and where it fails."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import CANCELLATION
from alphacut.model.balance import unbalanced_rows
from alphacut.model.problem import Problem, Sense
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.hold_rates import hold_rates
from alphacut.solving.deadline import Deadline

_SIGNS = {Sense.AT_MOST: "<=", Sense.EQUAL: "=", Sense.AT_LEAST: ">="}


@dataclass(frozen=True)
class RowUse:
    """At the expected numbers. A negative `slack` is by how much the limit is passed."""

    used: float
    sense: str
    limit: float
    slack: float
    price: float | None


@dataclass(frozen=True)
class Trial:
    """`failures` has the share of cases in which each limit fails, if any, the worst first."""

    draws: int
    hold_rate: float
    failures: dict[str, float]


def row_uses(problem: Problem, values: Floats, prices: Mapping[str, float]) -> dict[str, RowUse]:
    rows, matrix = problem.constraints, problem.constraints.coefficients.expected
    used, limits = matrix @ values, rows.rhs.expected
    room = limits - used
    room[np.abs(room) <= CANCELLATION * (abs(matrix) @ np.abs(values))] = 0.0
    slacks = np.where(rows.senses == Sense.EQUAL, -np.abs(room), rows.senses * room) + 0.0
    columns = (one.tolist() for one in (used + 0.0, rows.senses, limits, slacks))
    return {
        name: RowUse(use, _SIGNS[sense], limit, slack, prices.get(name))
        for name, use, sense, limit, slack in zip(rows.names, *columns, strict=True)
    }


def tried(problem: Problem, values: Floats, draws: int, seconds: float) -> Trial | None:
    """None while an uncertain `=` row has no balance rule."""
    if len(unbalanced_rows(problem)):
        return None
    exposure = Exposure(problem)
    [rates] = hold_rates(exposure, [values], draws, 0, Deadline(seconds))
    failures = exposure.worst_first(exposure.by_owner(rates.failure_rates))
    return Trial(rates.draws, rates.hold_rate, failures)
