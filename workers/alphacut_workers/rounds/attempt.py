"""One attempt at a round or a piece: watches the solver process, the lease and the limits."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeVar

import structlog
from sqlalchemy import Connection

from alphacut_services.runtime.broker import Broker
from alphacut_services.runtime.settings import Settings
from alphacut_services.store.database import DATABASE_ERRORS, Database
from alphacut_services.store.leases import Hold
from alphacut_workers.solver.messages import (
    OUT_OF_MEMORY,
    Answer,
    BestSoFar,
    EndNow,
    Exchange,
    Failure,
    Order,
    PieceAnswer,
    PieceOrder,
    Pulse,
)
from alphacut_workers.solver.process import SolverDiedError, SolverProcess

log = structlog.get_logger()

WrittenT = TypeVar("WrittenT")

RETRY_SECONDS = 0.3
_LOOK_SECONDS = 0.1
# Renewing is also how a cancel or a stop is noticed.
_RENEW_SECONDS = 0.4
# Past the time limit: for a solver that cannot be stopped, and for writing up the plans found.
_KILL_SECONDS = 1.8
_WIND_UP_SECONDS = 60.0
# For a solver that must make way to end by itself, which saves starting a new process.
_MAKE_WAY_SECONDS = 0.3
# A process keeps the memory of a large job, so one that grew past this is replaced.
_REUSE_BELOW_BYTES = 400 * 2**20


@dataclass(frozen=True)
class Host:
    """The worker in which attempts run."""

    settings: Settings
    database: Database
    broker: Broker
    stopping: Callable[[], bool]


class Stop(Enum):
    LEASE_LOST = auto()
    WORKER_STOPPING = auto()
    OVERTIME = auto()
    MADE_WAY = auto()


End = Answer | PieceAnswer | Failure | Stop | SolverDiedError


class Attempt(ABC):
    def __init__(
        self, host: Host, solver: SolverProcess, must_make_way: Callable[[], bool] = lambda: False
    ) -> None:
        self._host = host
        self._solver = solver
        self._must_make_way = must_make_way
        self._renewed = self._last_renewal_try = self._started = self._looked = time.monotonic()
        self._time_limit = 0.0
        self._drain_ends: float | None = None
        self._way_made_by: float | None = None
        self._stopped = self._at_work = False
        self._pulse = Pulse((0, 0), winding_up=False)
        self._memory = 0

    @abstractmethod
    def run(self) -> None:
        """Have it solved, and record how that ended."""

    @abstractmethod
    def _renew(self, connection: Connection) -> Hold: ...

    def _hear(self, message: BestSoFar | Exchange) -> None:
        raise TypeError(f"Only a round's solver may send a {type(message).__name__}.")

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def _lease_expired(self) -> bool:
        return time.monotonic() - self._renewed > self._host.settings.lease_seconds

    def _solve(self, order: Order | PieceOrder) -> End:
        """Afterwards the solver process is fit for another order, or dead."""
        end: End
        try:
            end = self._watch(order)
        except SolverDiedError as death:
            end = Stop.WORKER_STOPPING if self._host.stopping() else death
        is_fit = isinstance(end, Answer | PieceAnswer) and not end.spent
        if not is_fit or self._memory >= _REUSE_BELOW_BYTES:
            self._solver.kill()
        return Stop.MADE_WAY if self._way_made_by else end

    def _watch(self, order: Order | PieceOrder) -> End:
        solver = self._solver
        while not solver.ready:
            solver.receive(_LOOK_SECONDS)
            if stop := self._reason_to_stop():
                return stop
        solver.send(order)
        self._started = self._looked = time.monotonic()
        self._time_limit, self._at_work = order.limits.time_limit, True
        while True:
            message = solver.receive(_LOOK_SECONDS)
            if isinstance(message, Answer | PieceAnswer | Failure):
                return message
            if isinstance(message, Pulse):
                self._pulse = message
            elif message:
                self._hear(message)
            if end := self._past_a_limit() or self._reason_to_stop():
                return end

    def _past_a_limit(self) -> Failure | Stop | None:
        now = time.monotonic()
        if now - self._looked < _LOOK_SECONDS:
            return None
        self._looked = now
        overtime = _WIND_UP_SECONDS if self._pulse.winding_up else _KILL_SECONDS
        if self._seconds > self._time_limit + overtime:
            return Stop.OVERTIME
        if self._way_made_by:
            return Stop.MADE_WAY if now > self._way_made_by else None
        if not self._stopped and self._must_make_way():
            self._way_made_by = now + _MAKE_WAY_SECONDS
            self._solver.send(EndNow())
        self._memory = self._solver.memory_bytes()
        if self._memory > self._host.settings.solver_memory_mb * 2**20:
            return Failure(OUT_OF_MEMORY)
        return None

    def _reason_to_stop(self) -> Stop | None:
        now = time.monotonic()
        if self._host.stopping():
            self._drain_ends = self._drain_ends or now + self._host.settings.drain_seconds
            if now >= self._drain_ends:
                return Stop.WORKER_STOPPING
        if now - self._last_renewal_try < _RENEW_SECONDS:
            return None
        hold = self._try_to_renew()
        if hold is Hold.STOPPING and self._at_work and not self._stopped:
            self._stopped, self._time_limit = True, min(self._time_limit, self._seconds)
            self._solver.send(EndNow())
        return Stop.LEASE_LOST if hold is Hold.LOST else None

    def _try_to_renew(self) -> Hold:
        self._last_renewal_try = time.monotonic()
        try:
            with self._host.database.write(durable=False) as connection:
                hold = self._renew(connection)
        except DATABASE_ERRORS:
            # The database may be back before the lease runs out.
            return Hold.LOST if self._lease_expired else Hold.HELD
        self._renewed = self._last_renewal_try
        return hold

    def _record(self, write: Callable[[Connection], WrittenT], durable: bool = True) -> WrittenT:
        """Write the end, riding out an outage of the database for as long as the lease lasts."""
        while True:
            try:
                with self._host.database.write(durable) as connection:
                    return write(connection)
            except DATABASE_ERRORS:
                if self._lease_expired:
                    raise
                time.sleep(RETRY_SECONDS)
