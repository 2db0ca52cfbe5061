"""Holds solver calls to a round's time limit, even when a solver ignores its own."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, InvalidStateError, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

AnswerT = TypeVar("AnswerT")

# How long a solver gets, past the limit, to return its best plan.
GRACE_SECONDS = 1.0


@cache
def _solver_thread() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, thread_name_prefix="solver")


class Deadline:
    """`abandoned` means that a solver is still running, so the process must be killed."""

    def __init__(self, seconds: float) -> None:
        self._start = time.monotonic()
        self._end = self._start + seconds
        self.calls = 0
        self.abandoned = False
        self._in_call = False
        self.stopped: Future[Any] = Future()
        self.interrupt: Callable[[], object] | None = None

    def end_now(self) -> None:
        """Make time run out, and ask a running solver for its best plan. Any thread may call."""
        self._end = min(self._end, time.monotonic())
        with suppress(InvalidStateError):
            self.stopped.set_result(None)
        if interrupt := self.interrupt:
            interrupt()

    def share(self, seconds: float) -> "TimeShare":
        return TimeShare(self, time.monotonic() + min(seconds, self.remaining))

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def solving(self) -> bool:
        """Whether a solver is running. Another thread may ask."""
        return self._in_call or self.abandoned

    def call(self, solve: Callable[[], AnswerT], punctual: bool = False) -> AnswerT | None:
        """Run and count one solve, which must release the GIL. None means that time ran out.

        A `punctual` solve keeps its own limit, and is spared the trip to another thread.
        """
        if not self.remaining:
            return None
        self.calls += 1
        self._in_call = True
        try:
            return solve() if punctual else self._watched(solve)
        finally:
            self._in_call = False

    def _watched(self, solve: Callable[[], AnswerT]) -> AnswerT | None:
        future = _solver_thread().submit(solve)
        wait([future, self.stopped], self.remaining, FIRST_COMPLETED)
        try:
            return future.result(GRACE_SECONDS)
        except TimeoutError:
            self.abandoned = True
            _solver_thread.cache_clear()
            return None


@dataclass(frozen=True)
class TimeShare:
    """The time for one solve. It runs out at `end`, or when the round is stopped."""

    deadline: Deadline
    end: float

    @property
    def is_stopped(self) -> bool:
        return self.deadline.stopped.done()

    @property
    def remaining(self) -> float:
        return 0.0 if self.is_stopped else max(0.0, self.end - time.monotonic())

    def first(self, seconds: float) -> "TimeShare":
        return TimeShare(self.deadline, min(self.end, time.monotonic() + seconds))

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Meanwhile, stopping the round calls `interrupt`, on the thread that stops it."""
        self.deadline.interrupt = interrupt
        try:
            if self.is_stopped:
                interrupt()
            yield
        finally:
            self.deadline.interrupt = None
