"""Claims a round, has it solved, and records how it ended."""

import time
from collections.abc import Callable

import structlog
from sqlalchemy import Connection

from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.jobs import leases
from alphacut_services.runtime.broker import Broker
from alphacut_services.runtime.settings import Settings
from alphacut_services.store import problems, rounds
from alphacut_services.store.database import DATABASE_ERRORS, Database
from alphacut_services.store.records import Job
from alphacut_workers.rounds.attempt import Attempt, Finished, Stop
from alphacut_workers.solver.messages import Order
from alphacut_workers.solver.process import START_SECONDS, SolverDiedError, SolverProcess

log = structlog.get_logger()

_RETRY_SECONDS = 0.3


def announce(broker: Broker, job: Job) -> None:
    """After the commit, tell whoever is waiting for the job's new state."""
    if job.status == JobStatus.QUEUED:
        broker.wake_worker()
    else:
        broker.announce_settled(job.id)


def _order(connection: Connection, job: Job, solver: SolverProcess) -> Order:
    earlier = None
    if number := job.origin["from_round"]:
        parent = rounds.get(connection, job, number)
        earlier = None if parent.error else (parent.summary, parent.vectors)
    content = None
    if solver.holds != (job.problem_id, job.uncertainty):
        content = problems.content(connection, job.problem_id)
    settings = (job.solver, job.time_limit, job.mip_gap)
    return Order(content, job.uncertainty, job.method, job.options, *settings, earlier)


class Runner:
    def __init__(
        self, settings: Settings, database: Database, broker: Broker, stopping: Callable[[], bool]
    ) -> None:
        self._settings = settings
        self._database = database
        self._broker = broker
        self._stopping = stopping
        self._solver = SolverProcess(settings.solver_memory_mb * 2**20)

    def warm_up(self) -> None:
        """Wait for the solver's imports, so that a worker that reports in can start at once."""
        try:
            self._solver.receive(START_SECONDS)
        except SolverDiedError as death:
            log.error("solver did not start", cause=str(death))

    def close(self) -> None:
        self._solver.kill()

    def _replace_dead_solver(self) -> None:
        if not (self._solver.alive or self._stopping()):
            self._solver.kill()
            self._solver = SolverProcess(self._settings.solver_memory_mb * 2**20)

    def run_next(self) -> None:
        self._replace_dead_solver()
        if self._stopping():
            self._broker.wake_worker()
            return
        try:
            with self._database.write(durable=False) as connection:
                job = leases.claim(connection, self._settings.lease_seconds)
            if job:
                context = {"job_id": job.id, "request_id": job.request_id, "tenant": job.tenant}
                with structlog.contextvars.bound_contextvars(**context, round=job.round + 1):
                    self._run(job)
        except DATABASE_ERRORS as error:
            log.warning("database unavailable; the rescuer takes over", cause=str(error))
            # Or a whole queue of tasks would be used up on one outage.
            time.sleep(_RETRY_SECONDS)
        self._replace_dead_solver()

    def _run(self, job: Job) -> None:
        attempt = Attempt(job, self._settings, self._database, self._stopping)
        with self._database.read() as connection:
            order = _order(connection, job, self._solver)
        log.info("round started", method=job.method, attempt=job.attempts)
        end: Finished | Stop | SolverDiedError
        try:
            end = attempt.run(self._solver, order)
        except SolverDiedError as death:
            end = Stop.WORKER_STOPPING if self._stopping() else death
        if not (isinstance(end, Finished) and end.solver_reusable):
            self._solver.kill()
        self._solver.holds = (job.problem_id, job.uncertainty)
        moved = None if end is Stop.LEASE_LOST else self._record(job, attempt, end)
        if moved:
            announce(self._broker, moved)
            log.info("round ended", status=moved.status, outcome=moved.outcome)
        else:
            log.info("round dropped: the job was cancelled, or its lease ran out")

    def _record(
        self, job: Job, attempt: Attempt, end: Finished | Stop | SolverDiedError
    ) -> Job | None:
        """Write the end, riding out an outage of the database for as long as the lease lasts."""
        while True:
            try:
                with self._database.write() as connection:
                    if not leases.lock_if_held(connection, job):
                        return None
                    if isinstance(end, Finished):
                        return leases.finish(connection, job, end.ending, end.steps)
                    if isinstance(end, SolverDiedError):
                        log.error("solver crashed", cause=str(end))
                        return leases.lose(connection, job, "solver_crashed", str(end))
                    return leases.hand_back(connection, job)
            except DATABASE_ERRORS:
                if attempt.lease_expired:
                    raise
                time.sleep(_RETRY_SECONDS)
