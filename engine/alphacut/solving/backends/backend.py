"""What the solver layer asks of one particular solver."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from alphacut.core.arrays import Floats
from alphacut.solving.deadline import TimeShare
from alphacut.solving.program import Program, Solution


class Inconclusive(Enum):
    """An end that is no answer yet: a claim with no proof, a failure, or a way given up."""

    INFEASIBLE = auto()
    UNBOUNDED_OR_INFEASIBLE = auto()
    TROUBLE = auto()
    SLOW = auto()


@dataclass(frozen=True)
class Search:
    """How to search. A solver may pass over all but `mip_gap`.

    `start` is a plan that may hold, and `basis` that of a like linear program. No plan can beat
    `bound`, so an integer search may end on reaching it. `on_plan` is told of its plans on the way.
    With `branch`, an integer that the solver wrongly takes for whole is branched on.
    """

    mip_gap: float = 0.0
    start: Floats | None = None
    basis: object = None
    bound: float | None = None
    on_plan: Callable[[Floats], None] | None = None
    branch: bool = True


@dataclass(frozen=True)
class Attempt:
    """`number` starts at 0. A later attempt must do something different from the earlier ones."""

    number: int
    time: TimeShare
    search: Search = Search()


class Backend(Protocol):
    attempts: int
    # The share of a value in a plan that may be rounding.
    precision: float

    def run(self, program: Program, attempt: Attempt) -> Solution | Inconclusive:
        """Minimise. The caller checks plan and duals, and adds objective and reduced costs."""
