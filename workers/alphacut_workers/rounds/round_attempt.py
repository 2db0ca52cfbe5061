"""An attempt at a round, by the worker that holds its job."""

from collections.abc import Callable
from contextlib import suppress

import structlog
from sqlalchemy import Connection

from alphacut.core.status import Status
from alphacut_services.jobs import endings
from alphacut_services.jobs.transitions import announce
from alphacut_services.store import batches, leases, pieces, presence, problems, rounds
from alphacut_services.store.database import DATABASE_ERRORS
from alphacut_services.store.leases import Hold
from alphacut_services.store.records import Job
from alphacut_services.store.rounds import Ending
from alphacut_workers.rounds.attempt import Attempt, End, Host, Stop
from alphacut_workers.solver.messages import (
    OUT_OF_MEMORY,
    Answer,
    BestSoFar,
    Exchange,
    Exchanged,
    Failure,
    Limits,
    Order,
)
from alphacut_workers.solver.process import SolverDiedError, SolverProcess

log = structlog.get_logger()


class RoundAttempt(Attempt):
    def __init__(
        self, job: Job, host: Host, solver: SolverProcess, must_make_way: Callable[[], bool]
    ) -> None:
        super().__init__(host, solver, must_make_way)
        self._job = job
        self._ended_batch = False

    def run(self) -> None:
        job = self._job
        context = {"job_id": job.id, "request_id": job.request_id, "tenant": job.tenant}
        with structlog.contextvars.bound_contextvars(**context, round=job.round + 1):
            with self._host.database.read() as connection:
                order = self._order(connection)
            log.info("round started", method=job.method, attempt=job.attempts, pid=self._solver.pid)
            end = self._solve(order)
            self._solver.holds = job.problem_id
            moved = None
            if end is not Stop.LEASE_LOST:
                moved = self._record(lambda connection: self._conclude(connection, end))
            if moved:
                announce(self._host.broker, moved, self._ended_batch)
                log.info("round ended", status=moved.status, outcome=moved.outcome)
            else:
                log.info("round dropped: the job was cancelled, or its lease ran out")

    def _order(self, connection: Connection) -> Order:
        job = self._job
        is_held = self._solver.holds == job.problem_id
        is_first_claim = job.started_at == job.updated_at
        return Order(
            job.problem_id,
            None if is_held else problems.content(connection, job.problem_id),
            job.changes,
            job.uncertainty,
            job.method,
            job.options,
            Limits(job.solver, job.time_limit, job.mip_gap, job.simulate),
            self._earlier(connection),
            is_scenario=job.batch_id is not None,
            is_interactive=job.interactive,
            resumed=not is_first_claim and pieces.any_of(connection, job),
        )

    def _earlier(self, connection: Connection) -> tuple[bytes, bytes | None] | None:
        """The result of the round being revised, unless changes or rules have made it stale."""
        job = self._job
        if not (number := job.origin["from_round"]):
            return None
        parent = rounds.get(connection, job, number)
        is_same_model = (parent.changes, parent.uncertainty) == (job.changes, job.uncertainty)
        return (parent.summary, parent.vectors) if is_same_model and not parent.error else None

    def _renew(self, connection: Connection) -> Hold:
        seconds = self._host.settings.lease_seconds
        return leases.renew(connection, self._job, seconds, self._pulse.progress)

    def _hear(self, message: BestSoFar | Exchange) -> None:
        reply, idle = Exchanged(went_through=False), 0
        # What a round finds while it makes way was cut short, and must not reach its next attempt.
        if not self._way_made_by:
            with suppress(*DATABASE_ERRORS):
                reply, idle = self._write_for(message)
        if isinstance(message, Exchange):
            self._solver.send(reply)
        if idle:
            self._host.broker.wake_workers_for(idle)

    def _write_for(self, message: BestSoFar | Exchange) -> tuple[Exchanged, int]:
        """The reply, and how many workers to wake."""
        with self._host.database.write(durable=False) as connection:
            if not leases.lock_if_held(connection, self._job):
                return Exchanged(went_through=False), 0
            if isinstance(message, BestSoFar):
                endings.show_best(connection, self._job, _ending_of(message.answer))
                return Exchanged(went_through=True), 0
            wanted = len(message.offered) and min(len(message.offered), presence.alive(connection))
            return _exchange(connection, self._job, message), wanted

    def _conclude(self, connection: Connection, end: End) -> Job | None:
        moved = self._end(connection, end)
        if moved and moved.batch_id:
            self._ended_batch = not batches.still_running(connection, [moved.batch_id])
        return moved

    def _end(self, connection: Connection, end: End) -> Job | None:
        if not (job := leases.lock_if_held(connection, self._job)):
            return None
        if isinstance(end, Answer):
            return endings.finish(connection, job, _ending_of(end), end.steps)
        if isinstance(end, Failure):
            return endings.finish(connection, job, self._failed(end))
        if isinstance(end, SolverDiedError):
            log.error("solver crashed", cause=str(end))
            return endings.lose(connection, job, "solver_crashed", str(end))
        if end is Stop.OVERTIME:
            cause = "It was told to end" if self._stopped else "The time limit passed"
            message = f"{cause} and the solver had to be killed, so there is no plan."
            nothing = Ending.without_plans(Status.TIME_LIMIT, message, self._seconds)
            return endings.finish(connection, job, nothing)
        return endings.hand_back(connection, job, too_long=end is Stop.MADE_WAY)

    def _failed(self, failure: Failure) -> Ending:
        message = failure.message
        if failure.code == OUT_OF_MEMORY:
            cap = self._host.settings.solver_memory_mb
            message = f"The solve needed more memory than its cap of {cap:,} MiB."
        log.error("round failed", code=failure.code, cause=message, trace=failure.traceback)
        return Ending.failure(failure.code, message, self._seconds)


def _ending_of(answer: Answer) -> Ending:
    return Ending(
        answer.outcome,
        answer.message,
        answer.summary,
        answer.vectors,
        answer.suggested,
        seconds=answer.seconds,
        same_vectors=answer.same_vectors,
        suggested_changes=answer.suggested_changes,
    )


def _exchange(connection: Connection, job: Job, sent: Exchange) -> Exchanged:
    if sent.shared:
        pieces.add_set(connection, job, sent.set_digest, sent.shared)
    if sent.offered:
        pieces.offer(connection, job, sent.set_digest, sent.offered, sent.seconds_left)
    if sent.answers:
        pieces.keep_answers(connection, job, sent.set_digest, sent.answers)
    if sent.withdrawn:
        pieces.withdraw(connection, job, sent.withdrawn)
    taken = pieces.take_back(connection, job, sent.wanted) if sent.take else None
    return Exchanged(True, pieces.answers(connection, job, sent.wanted), taken)
