"""What a round returns. The shape is the same for every method."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from alphacut.core.arrays import Floats
from alphacut.core.status import Notice, Status
from alphacut.model.problem import Problem

# A result holds a number for each plan and variable.
MAX_PLAN_VALUES = 25_000_000


@dataclass(frozen=True)
class ObjectiveValue:
    value: float
    fuzzy: tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Plan:
    """`vectors` hold one number per variable, `values` among them, and are sent as maps by name.

    `fields` are the JSON values that the method adds, such as `alpha`.
    """

    status: Status
    vectors: Mapping[str, Floats] = field(default_factory=dict)
    objectives: Mapping[str, ObjectiveValue] = field(default_factory=dict)
    fields: Mapping[str, Any] = field(default_factory=dict)

    @property
    def values(self) -> Floats:
        return self.vectors["values"]


@dataclass(frozen=True, eq=False)
class Result:
    """`message` and `suggested`, a merge patch of the options, become the job's prompt."""

    status: Status
    message: str
    plans: Sequence[Plan] = ()
    recommended: int | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    suggested: Mapping[str, Any] | None = None
    warnings: Sequence[Notice] = ()
    solves: int = 0
    seconds: float = 0.0


def objective_values(problem: Problem, values: Floats) -> dict[str, ObjectiveValue]:
    """Each objective's expected value and four corners under a plan."""
    objectives = problem.objectives
    matrix, constants = objectives.coefficients, objectives.fuzzy_constants
    found = {}
    for index, name in enumerate(objectives.names):
        entries = slice(matrix.row_starts[index], matrix.row_starts[index + 1])
        used = values.take(matrix.columns[entries])
        corners = used @ matrix.entries.corners[entries] + constants.corners[index]
        a1, a2, a3, a4 = sorted(corners.tolist())
        expected = float(used @ matrix.entries.expected[entries] + objectives.constants[index])
        found[name] = ObjectiveValue(expected, (a1, a2, a3, a4))
    return found


def plan_at(problem: Problem, status: Status, values: Floats, **fields: Any) -> Plan:
    """The plan with these values. Columns past the problem's own variables are dropped."""
    own = values[: len(problem.variables)]
    return Plan(status, {"values": own}, objective_values(problem, own), fields)


def overall_status(statuses: Collection[Status]) -> Status:
    """Of a round whose plans are solved apart."""
    if any(status.has_plan for status in statuses):
        return Status.OPTIMAL if all(one.is_settled for one in statuses) else Status.FEASIBLE
    open_first = (Status.TIME_LIMIT, Status.SOLVER_FAILED, Status.UNBOUNDED, Status.INFEASIBLE)
    return next(status for status in open_first if status in statuses)
