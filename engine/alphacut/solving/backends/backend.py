"""What the solver layer asks of one particular solver."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from alphacut.core.arrays import Floats
from alphacut.solving.program import Program, Solution


class Doubt(Enum):
    """An end that is no answer yet: a claim with no proof, a failure, or a way given up."""

    INFEASIBLE = auto()
    UNBOUNDED_OR_INFEASIBLE = auto()
    TROUBLE = auto()
    SLOW = auto()


@dataclass(frozen=True)
class Attempt:
    """`number` starts at 0. A later attempt must do something different from the earlier ones."""

    number: int
    seconds: float
    mip_gap: float
    start: Floats | None = None
    basis: object = None


class Backend(Protocol):
    attempts: int

    def solve(self, program: Program, attempt: Attempt) -> Solution | Doubt:
        """Minimise. The caller checks plan and duals, and adds objective and reduced costs."""
