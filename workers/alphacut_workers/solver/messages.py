"""What a worker and its solver process say to each other."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Order:
    """One round to solve. `earlier` is the summary and vectors of the round that it revises.

    With no `problem`, it is that of the last order, under the same rules.
    """

    problem: bytes | None
    uncertainty: list[Any] | None
    method: str
    options: dict[str, Any]
    solver: str
    time_limit: float
    mip_gap: float
    earlier: tuple[bytes, bytes | None] | None


@dataclass(frozen=True)
class Ready:
    """The imports are done."""


@dataclass(frozen=True)
class Pulse:
    """`winding_up`: time is up, no solver is running, and the plans are on the way."""

    progress: tuple[int, int]
    winding_up: bool


@dataclass(frozen=True)
class Answer:
    """`same_vectors`: they are the earlier round's. `spent`: the process must not be used again."""

    outcome: str
    message: str
    suggested: dict[str, Any] | None
    summary: bytes
    vectors: bytes | None
    same_vectors: bool
    seconds: float
    steps: int
    spent: bool


@dataclass(frozen=True)
class Failure:
    code: str
    message: str = ""
    traceback: str | None = None


OUT_OF_MEMORY = "memory_limit"
