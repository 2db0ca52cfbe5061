"""One attempt at a round: watches the solver process, the lease and the limits."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

import structlog

from alphacut_services.jobs import leases
from alphacut_services.runtime.settings import Settings
from alphacut_services.store.database import DATABASE_ERRORS, Database
from alphacut_services.store.records import Job
from alphacut_services.store.rounds import Ending
from alphacut_workers.solver.messages import OUT_OF_MEMORY, Answer, Failure, Order, Pulse
from alphacut_workers.solver.process import SolverProcess

log = structlog.get_logger()

_LOOK_SECONDS = 0.1
# Renewing is also how a cancel is noticed.
_RENEW_SECONDS = 0.4
# Past the time limit: for a solver that cannot be stopped, and for writing up the plans found.
_KILL_SECONDS = 1.8
_WIND_UP_SECONDS = 60.0
# A process keeps the memory of a large job, so one that grew past this is replaced.
_REUSE_BELOW_BYTES = 400 * 2**20


class Stop(Enum):
    LEASE_LOST = auto()
    WORKER_STOPPING = auto()


@dataclass(frozen=True)
class Finished:
    ending: Ending
    steps: int = 1
    solver_reusable: bool = False


class Attempt:
    def __init__(
        self, job: Job, settings: Settings, database: Database, stopping: Callable[[], bool]
    ) -> None:
        self._job = job
        self._settings = settings
        self._database = database
        self._stopping = stopping
        self._renewed = self._started = time.monotonic()
        self._last_renewal_try = self._renewed
        self._drain_ends: float | None = None
        self._pulse = Pulse((0, 0), winding_up=False)
        self._memory = 0

    @property
    def lease_expired(self) -> bool:
        return time.monotonic() - self._renewed > self._settings.lease_seconds

    def run(self, solver: SolverProcess, order: Order) -> Finished | Stop:
        while not solver.ready:
            solver.receive(_LOOK_SECONDS)
            if stop := self._reason_to_stop():
                return stop
        solver.send(order)
        self._started = time.monotonic()
        while True:
            message = solver.receive(_LOOK_SECONDS)
            if isinstance(message, Answer):
                return self._answered(message)
            if isinstance(message, Failure):
                return self._failed(message)
            self._pulse = message or self._pulse
            if end := self._past_a_limit(solver) or self._reason_to_stop():
                return end

    def _answered(self, answer: Answer) -> Finished:
        ending = Ending(
            answer.outcome,
            answer.message,
            answer.summary,
            answer.vectors,
            answer.suggested,
            seconds=answer.seconds,
            same_vectors=answer.same_vectors,
        )
        return Finished(
            ending, answer.steps, not answer.spent and self._memory < _REUSE_BELOW_BYTES
        )

    def _failed(self, failure: Failure) -> Finished:
        message = failure.message
        if failure.code == OUT_OF_MEMORY:
            cap = self._settings.solver_memory_mb
            message = f"The solve needed more memory than its cap of {cap:,} MiB."
        log.error("round failed", code=failure.code, cause=message, trace=failure.traceback)
        return Finished(Ending.failure(failure.code, message, time.monotonic() - self._started))

    def _past_a_limit(self, solver: SolverProcess) -> Finished | None:
        seconds = time.monotonic() - self._started
        overtime = _WIND_UP_SECONDS if self._pulse.winding_up else _KILL_SECONDS
        if seconds > self._job.time_limit + overtime:
            message = "The time limit passed and the solver had to be killed, so there is no plan."
            return Finished(Ending.without_plans("time_limit", message, seconds))
        self._memory = solver.memory_bytes()
        if self._memory > self._settings.solver_memory_mb * 2**20:
            return self._failed(Failure(OUT_OF_MEMORY))
        return None

    def _reason_to_stop(self) -> Stop | None:
        now = time.monotonic()
        if self._stopping():
            self._drain_ends = self._drain_ends or now + self._settings.drain_seconds
            if now >= self._drain_ends:
                return Stop.WORKER_STOPPING
        if now - self._last_renewal_try >= _RENEW_SECONDS and not self._renew():
            return Stop.LEASE_LOST
        return None

    def _renew(self) -> bool:
        self._last_renewal_try = time.monotonic()
        try:
            with self._database.write(durable=False) as connection:
                seconds = self._settings.lease_seconds
                held = leases.renew(connection, self._job, seconds, self._pulse.progress)
        except DATABASE_ERRORS:
            # The database may be back before the lease runs out.
            return not self.lease_expired
        self._renewed = self._last_renewal_try
        return held
