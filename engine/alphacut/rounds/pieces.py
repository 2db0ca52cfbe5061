"""A round's independent pieces, and who solves them."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from alphacut.core.status import Notice


@dataclass(frozen=True)
class Solved:
    """A piece's answer, with what its own context noted. `solves` counts those made elsewhere."""

    answer: Any
    warnings: Sequence[Notice]
    failure: str | None
    solves: int = 0


@dataclass(frozen=True)
class PieceSet:
    """One call of `Context.apart`. `solve_here` solves a piece in the round's own process."""

    work: Callable[..., Any]
    shared: Any
    first: Sequence[Any]
    follow: Callable[[Any, Any], Iterable[Any]]
    solve_here: Callable[[Any], Solved]


class Spreader(Protocol):
    def __call__(self, pieces: PieceSet, /) -> Iterator[tuple[Any, Solved]]:
        """Each piece, and each that follows from one, once, as it ends."""


def one_by_one(pieces: PieceSet) -> Iterator[tuple[Any, Solved]]:
    waiting = deque(pieces.first)
    while waiting:
        piece = waiting.popleft()
        solved = pieces.solve_here(piece)
        waiting.extend(pieces.follow(piece, solved.answer))
        yield piece, solved
