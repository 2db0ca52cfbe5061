"""What a worker and its solver process say to each other."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Limits:
    solver: str
    time_limit: float
    mip_gap: float
    simulate: int | None


@dataclass(frozen=True)
class Order:
    """One round to solve. `earlier` is the summary and vectors of the round that it revises.

    With no `problem`, it is that of the last order. `resumed` says that an earlier attempt may
    have left answers to pieces.
    """

    problem_id: str
    problem: bytes | None
    changes: dict[str, Any] | None
    uncertainty: list[Any] | None
    method: str
    options: dict[str, Any]
    limits: Limits
    earlier: tuple[bytes, bytes | None] | None
    is_scenario: bool
    is_interactive: bool
    resumed: bool


@dataclass(frozen=True)
class PieceOrder:
    """One piece of another worker's round. With no `shared`, it is that of the last piece."""

    shared: bytes | None
    piece: bytes
    limits: Limits


@dataclass(frozen=True)
class EndNow:
    """Act as if the time limit had come."""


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
    summary: bytes
    vectors: bytes | None
    seconds: float
    suggested: dict[str, Any] | None = None
    suggested_changes: dict[str, Any] | None = None
    same_vectors: bool = False
    steps: int = 1
    spent: bool = False


@dataclass(frozen=True)
class BestSoFar:
    answer: Answer


@dataclass(frozen=True)
class PieceAnswer:
    solved: bytes
    spent: bool


@dataclass(frozen=True)
class Failure:
    code: str
    message: str = ""
    traceback: str | None = None


@dataclass(frozen=True)
class Exchange:
    """A round's dealings with the other workers. Pieces go by digest. It is safe to repeat.

    It offers pieces, each with its position, hands in the round's own answers, and asks for those
    to `wanted`. With `take`, it also asks for one of `wanted` to solve itself.
    """

    set_digest: str
    shared: bytes | None = None
    seconds_left: float = 0.0
    offered: list[tuple[str, int, bytes]] = field(default_factory=list)
    answers: dict[str, bytes] = field(default_factory=dict)
    wanted: list[str] = field(default_factory=list)
    take: bool = False
    withdrawn: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Exchanged:
    """Unless it `went_through`, the database could not be reached or the lease is gone."""

    went_through: bool
    answers: dict[str, bytes] = field(default_factory=dict)
    taken: str | None = None


ToSolver = Order | PieceOrder | EndNow | Exchanged
FromSolver = Pulse | BestSoFar | Exchange | Answer | PieceAnswer | Failure

OUT_OF_MEMORY = "memory_limit"
