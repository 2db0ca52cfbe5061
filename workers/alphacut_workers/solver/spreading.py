"""Shares the pieces of a long round with idle workers, by way of this process's own worker.

The round's own process goes on taking pieces, and waits only for those in another worker's hands.
Their leases run out, so it never waits for a worker that is not there.
"""

import hashlib
import sys
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from itertools import count
from threading import Event, Lock, Thread
from typing import Any

from alphacut.rounds.parcels import NotDataError, name_of, pack, unpack, work_named
from alphacut.rounds.pieces import PieceSet, Solved
from alphacut.solving.deadline import Deadline
from alphacut_workers.solver.messages import Exchange, Exchanged

# A shorter round would gain less than the database's round trips cost it.
SPREAD_AFTER_SECONDS = 2.0
_MOST_PARCEL_BYTES = 128 * 2**20

_LOOK_SECONDS = 0.1
_WAIT_SECONDS = 0.03
# Past the time limit, for the plans that other workers had in hand.
_STRAGGLER_SECONDS = 2.0
_MOST_ON_OFFER = 256


@cache
def _release() -> str:
    return version("alphacut")


def open_shared(parcel: bytes) -> tuple[Callable[..., Any], Any]:
    release, name, shared = unpack(parcel)
    if release != _release():
        raise NotDataError(f"The round is being run by release {release}.")
    return work_named(*name), shared


def _digest(*parts: bytes) -> str:
    return hashlib.blake2b(b"".join(parts), digest_size=16).hexdigest()


@dataclass(eq=False)
class _Entry:
    piece: Any
    position: int
    digest: str = ""
    content: bytes = b""


class Spread:
    """One set of pieces. A second thread deals with other workers while this one solves."""

    def __init__(
        self,
        pieces: PieceSet,
        deadline: Deadline,
        exchange: Callable[[Exchange], Exchanged],
        after_seconds: float,
    ) -> None:
        self._pieces = pieces
        self._deadline = deadline
        self._exchange = exchange
        self._after_seconds = after_seconds
        self._lock, self._closed = Lock(), Event()
        self._positions = count()
        self._waiting = deque(_Entry(piece, next(self._positions)) for piece in pieces.first)
        self._offered: dict[str, _Entry] = {}
        self._ended: deque[tuple[Any, Solved]] = deque()
        self._unsaved: list[tuple[_Entry, Solved]] = []
        self._seen: Counter[bytes] = Counter()
        self._set_digest = ""
        self._unsent_shared: bytes | None = None
        self._can_travel = self._reached = True
        self._error: Exception | None = None
        self._time_up_at: float | None = None

    def __iter__(self) -> Iterator[tuple[Any, Solved]]:
        Thread(target=self._deal_meanwhile, name="pieces", daemon=True).start()
        try:
            while self._is_unfinished():
                while self._ended:
                    yield self._ended.popleft()
                if entry := self._take():
                    solved = self._pieces.solve_here(entry.piece)
                    with self._lock:
                        self._unsaved.append((entry, solved))
                        self._note(entry, solved)
                elif self._offered and not self._ended:
                    time.sleep(_WAIT_SECONDS)
        finally:
            self._close()

    def _is_unfinished(self) -> bool:
        with self._lock:
            if self._error:
                raise self._error
            return bool(self._waiting or self._offered or self._ended)

    def _close(self) -> None:
        with self._lock:
            self._closed.set()
            if self._set_digest and (self._offered or self._unsaved):
                answers, left = self._own_answers(), list(self._offered)
                last = Exchange(
                    self._set_digest, self._unsent_shared, 0, [], answers, withdrawn=left
                )
                self._exchange(last)

    def _note(self, entry: _Entry, solved: Solved) -> None:
        more = self._pieces.follow(entry.piece, solved.answer)
        self._waiting.extend(_Entry(piece, next(self._positions)) for piece in more)
        self._ended.append((entry.piece, solved))

    def _take(self) -> _Entry | None:
        with self._lock:
            if taken := self._deal(take=True):
                return taken
            if self._waiting and (not self._is_spreading or not self._reached):
                return self._waiting.popleft()
            if self._offered and self._has_waited_enough():
                return self._offered.pop(next(iter(self._offered)))
        return None

    @property
    def _is_spreading(self) -> bool:
        is_long = self._deadline.elapsed >= self._after_seconds
        return self._can_travel and is_long and bool(self._deadline.remaining)

    def _has_waited_enough(self) -> bool:
        if self._deadline.remaining:
            return False
        self._time_up_at = self._time_up_at or time.monotonic()
        return time.monotonic() - self._time_up_at > _STRAGGLER_SECONDS

    def _deal_meanwhile(self) -> None:
        pause = self._after_seconds - self._deadline.elapsed
        while not self._closed.wait(max(pause, _LOOK_SECONDS)):
            pause = 0
            with self._lock:
                try:
                    if not self._closed.is_set():
                        self._deal(take=False)
                except Exception as error:
                    self._error = error
                    return

    def _deal(self, take: bool) -> _Entry | None:
        fresh = self._to_offer()
        if not (fresh or self._offered):
            return None
        offered = [(entry.digest, entry.position, entry.content) for entry in fresh]
        wanted = [*self._offered, *(entry.digest for entry in fresh)]
        sent = (self._unsent_shared, self._deadline.remaining, offered, self._own_answers())
        reply = self._exchange(Exchange(self._set_digest, *sent, wanted, take))
        self._reached = reply.went_through
        if not reply.went_through:
            return None
        self._unsent_shared, self._unsaved = None, []
        for entry in fresh:
            self._offered[entry.digest] = self._waiting.popleft()
        for digest, answer in reply.answers.items():
            self._note(self._offered.pop(digest), unpack(answer))
        return self._offered.pop(reply.taken) if reply.taken else None

    def _to_offer(self) -> list[_Entry]:
        if not (self._waiting and self._is_spreading):
            return []
        fresh = list(self._waiting)[: _MOST_ON_OFFER - len(self._offered)]
        try:
            if not self._set_digest:
                shared = parcel_of((_release(), name_of(self._pieces.work), self._pieces.shared))
                self._set_digest, self._unsent_shared = _digest(shared), shared
            for entry in fresh:
                self._name(entry)
        except NotDataError as error:
            self._stay_here(error)
            return []
        return fresh

    def _name(self, entry: _Entry) -> str:
        if not entry.digest:
            entry.content = parcel_of(entry.piece)
            self._seen[entry.content] += 1
            nth = str(self._seen[entry.content]).encode()
            entry.digest = _digest(self._set_digest.encode(), entry.content, nth)
        return entry.digest

    def _own_answers(self) -> dict[str, bytes]:
        try:
            return {self._name(entry): parcel_of(solved) for entry, solved in self._unsaved}
        except NotDataError as error:
            self._stay_here(error)
            return {}

    def _stay_here(self, error: NotDataError) -> None:
        if self._can_travel:
            print(f"This round's pieces stay in one process. {error}", file=sys.stderr)
        self._can_travel = False


def parcel_of(value: object) -> bytes:
    if len(parcel := pack(value)) > _MOST_PARCEL_BYTES:
        raise NotDataError("It is too large to go to another worker.")
    return parcel
