"""A worker's two solver processes, and the work that it takes for them.

Celery's task takes work while the worker has none. A busy worker also keeps an express lane: its
spare process takes a round that is held up behind long ones, which go on undisturbed. Such a guest
makes way if it proves long itself, unless the work beside it has ended by then.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from threading import Condition, Thread

import structlog

from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.jobs import sharing
from alphacut_services.runtime.broker import Broker
from alphacut_services.runtime.settings import Settings
from alphacut_services.store import jobs, keys
from alphacut_services.store.database import DATABASE_ERRORS, Database, now
from alphacut_services.store.pieces import Piece
from alphacut_services.store.records import Job
from alphacut_workers.rounds.attempt import RETRY_SECONDS, Host
from alphacut_workers.rounds.piece_attempt import PieceAttempt
from alphacut_workers.rounds.round_attempt import RoundAttempt
from alphacut_workers.solver.process import START_SECONDS, SolverDiedError, SolverProcess

log = structlog.get_logger()

_LOOK_SECONDS = 0.2
# A round waits this long for an idle worker, and this long for an empty lane.
_HELD_UP_SECONDS = 0.2
_IMPATIENT_SECONDS = 0.5
# A guest may always stay for the first time, and for the second while nobody wants the lane.
_SHORT_SECONDS = 2.0
_GUEST_SECONDS = 10.0
_AT_ONCE = timedelta(milliseconds=50)


@dataclass(eq=False)
class _Slot:
    solver: SolverProcess


class Runner:
    def __init__(
        self, settings: Settings, database: Database, broker: Broker, stopping: Callable[[], bool]
    ) -> None:
        self._closed = False
        self._host = Host(settings, database, broker, lambda: self._closed or stopping())
        self._slots = [_Slot(self._new_solver())]
        # Those at work, in the order in which they began. The second is a guest.
        self._busy: list[_Slot] = []
        self._changed = Condition()

    def _new_solver(self) -> SolverProcess:
        return SolverProcess(self._host.settings.solver_memory_mb * 2**20)

    def warm_up(self) -> None:
        """Wait for the solver's imports, so that a worker that reports in can start at once."""
        try:
            self._slots[0].solver.receive(START_SECONDS)
        except SolverDiedError as death:
            log.error("solver did not start", cause=str(death))
        if self._host.settings.queue_order == "fair":
            if self._host.settings.auth:
                self._slots.append(_Slot(self._new_solver()))
            _in_background(self._keep_lane)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.wait_for(lambda: not self._busy)
            for slot in self._slots:
                slot.solver.kill()

    def run_next(self) -> None:
        """Take work until there is none. A task names no job, so a task too many does no harm."""
        is_first = True
        while not self._host.stopping():
            with self._changed:
                if not self._changed.wait_for(lambda: not self._busy, _LOOK_SECONDS):
                    # A guest has stayed on. Another worker may be idle.
                    self._host.broker.wake_workers_for(1)
                    self._changed.wait_for(lambda: not self._busy)
                slot = next((slot for slot in self._slots if slot.solver.is_idle), self._slots[0])
                self._busy.append(slot)
            with self._using(slot):
                if self._host.stopping():
                    break
                work = self._take_next(slot)
                if work is None or (is_first and _met_no_backlog(work)):
                    return
            is_first = False
        self._host.broker.wake_worker()

    @contextmanager
    def _using(self, slot: _Slot) -> Iterator[None]:
        try:
            self._replace_if_dead(slot)
            yield
        except DATABASE_ERRORS as error:
            log.warning("database unavailable; the rescuer takes over", cause=str(error))
            time.sleep(RETRY_SECONDS)
        finally:
            self._replace_if_dead(slot)
            with self._changed:
                self._busy.remove(slot)
                self._changed.notify_all()

    def _replace_if_dead(self, slot: _Slot) -> None:
        if not (slot.solver.alive or self._host.stopping()):
            slot.solver.kill()
            slot.solver = self._new_solver()

    def _take_next(self, slot: _Slot) -> Job | Piece | None:
        with self._host.database.write(durable=False) as connection:
            work = sharing.take_next(connection, self._host.settings)
        if isinstance(work, Job):
            RoundAttempt(work, self._host, slot.solver, lambda: False).run()
        elif work:
            PieceAttempt(work, self._host, slot.solver).run()
        return work

    def _keep_lane(self) -> None:
        while not self._host.stopping():
            with self._changed:
                # A guest that has just left wakes this, so that the next need not wait.
                had_guest = len(self._busy) == 2
                if had_guest:
                    self._changed.wait_for(lambda: len(self._busy) < 2)
            if not had_guest:
                time.sleep(_LOOK_SECONDS)
            if len(self._busy) == 1:
                with suppress(*DATABASE_ERRORS):
                    self._look_for_guest()

    def _look_for_guest(self) -> None:
        with self._host.database.read() as connection:
            job_id = sharing.held_up(connection, _HELD_UP_SECONDS)
            # The spare's memory is spent only once feedback or another tenant may come.
            lacks_spare = len(self._slots) == 1 and (
                job_id
                or jobs.any_in(connection, JobStatus.AWAITING_FEEDBACK)
                or keys.any_made(connection)
            )
        with self._changed:
            if len(self._busy) != 1 or self._host.stopping():
                return
            if lacks_spare and self._busy[0].solver.seconds_at_work > _IMPATIENT_SECONDS:
                self._slots.append(_Slot(self._new_solver()))
            spare = next((slot for slot in self._slots if slot not in self._busy), None)
            if spare:
                self._replace_if_dead(spare)
            if job_id and spare and spare.solver.is_idle:
                self._busy.append(spare)
                _in_background(lambda: self._run_guest(spare, job_id))

    def _run_guest(self, slot: _Slot, job_id: str) -> None:
        with self._using(slot):
            with self._host.database.write(durable=False) as connection:
                job = sharing.take_held_up(connection, job_id, self._host.settings)
            if job:
                RoundAttempt(job, self._host, slot.solver, lambda: self._outstays(slot, job)).run()

    def _outstays(self, slot: _Slot, job: Job) -> bool:
        seconds = slot.solver.seconds_at_work
        if self._busy[0] is slot or seconds < _SHORT_SECONDS:
            return False
        with suppress(*DATABASE_ERRORS), self._host.database.read() as connection:
            if sharing.held_up(connection, _IMPATIENT_SECONDS, other_than=job.tenant):
                return True
        return seconds > _GUEST_SECONDS


def _met_no_backlog(work: Job | Piece) -> bool:
    """Whether it had a task of its own and ended at once. Work that came since has its own, too."""
    return isinstance(work, Job) and not work.batch_id and now() - work.queued_at < _AT_ONCE


def _in_background(work: Callable[[], None]) -> None:
    def guarded() -> None:
        try:
            work()
        except Exception:
            log.exception("express lane failed; exiting so that a fresh worker starts")
            os._exit(1)

    Thread(target=guarded, name="express lane", daemon=True).start()
