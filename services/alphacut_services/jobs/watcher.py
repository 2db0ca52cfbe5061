"""Holds long-polls until their jobs settle, without holding a database connection."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event, Lock, Thread
from typing import TypeVar

from sqlalchemy import Connection

from alphacut_schemas.api.job_status import BUSY
from alphacut_services.runtime.broker import BROKER_ERRORS, Broker
from alphacut_services.store import batches, jobs
from alphacut_services.store.database import DATABASE_ERRORS, Database
from alphacut_services.store.records import Batch, Job

WatchedT = TypeVar("WatchedT", Job, Batch)

_SWEEP_SECONDS = 0.5
# Of the latest announcements. A poll that has missed an older one is woken by the next sweep.
_REMEMBERED = 100


class Watcher:
    """The broker's announcements wake polls at once. One query for all of them catches the rest."""

    def __init__(self, database: Database, broker: Broker, capacity: int) -> None:
        self._database = database
        self._broker = broker
        self._capacity = capacity
        self._lock = Lock()
        self._waiting: defaultdict[str, set[Event]] = defaultdict(set)
        self._held = 0
        self._announced: deque[str] = deque(maxlen=_REMEMBERED)
        self._serving: Callable[[], bool] = lambda: True

    def start(self, serving: Callable[[], bool]) -> None:
        """Once `serving` is false, every poll is answered, so that the process can stop."""
        self._serving = serving
        Thread(target=self._listen, name="announcements", daemon=True).start()
        Thread(target=self._sweep, name="sweep", daemon=True).start()

    def wait(self, job: Job, seconds: float) -> Job:
        """The job as soon as it is neither queued nor running, or as it is when time is up."""
        read = partial(jobs.get, tenant=job.tenant, job_id=job.id)
        return self._wait(job, seconds, read, lambda job: job.status in BUSY)

    def wait_for_batch(self, batch: Batch, seconds: float) -> Batch:
        read = partial(batches.get, tenant=batch.tenant, batch_id=batch.id)
        return self._wait(batch, seconds, read, lambda batch: not batch.finished_at)

    def _wait(
        self,
        watched: WatchedT,
        seconds: float,
        read: Callable[[Connection], WatchedT],
        is_busy: Callable[[WatchedT], bool],
    ) -> WatchedT:
        if not is_busy(watched) or not seconds:
            return watched
        end = time.monotonic() + seconds
        # It may have just been accepted, and that news must get out whatever happens next.
        with self._watching(watched.id) as changed, suppress(*DATABASE_ERRORS):
            while changed and is_busy(watched) and (left := end - time.monotonic()) > 0:
                changed.wait(left)
                changed.clear()
                with self._database.read() as connection:
                    watched = read(connection)
                if not self._serving():
                    break
        return watched

    @contextmanager
    def _watching(self, job_id: str) -> Iterator[Event | None]:
        """None when as many polls are held as there are threads to spare."""
        changed = Event()
        with self._lock:
            self._held += 1
            room = self._held <= self._capacity
            self._waiting[job_id].add(changed)
            # The news may have come since the caller read the job.
            if job_id in self._announced or not self._serving():
                changed.set()
        try:
            yield changed if room else None
        finally:
            with self._lock:
                self._held -= 1
                self._waiting[job_id].remove(changed)
                if not self._waiting[job_id]:
                    del self._waiting[job_id]

    def _wake(self, job_id: str) -> None:
        with self._lock:
            self._announced.append(job_id)
            for changed in self._waiting.get(job_id, ()):
                changed.set()

    def _listen(self) -> None:
        while True:
            with suppress(*BROKER_ERRORS):
                for job_id in self._broker.settled_jobs():
                    self._wake(job_id)
            time.sleep(_SWEEP_SECONDS)

    def _sweep(self) -> None:
        while True:
            time.sleep(_SWEEP_SECONDS)
            with self._lock:
                watched = set(self._waiting)
            if watched and self._serving():
                try:
                    with self._database.read() as connection:
                        watched -= jobs.still_busy(connection, list(watched))
                        watched -= batches.still_running(connection, list(watched))
                except Exception:
                    # The woken polls meet the same error, and answer for it.
                    pass
            for job_id in watched:
                self._wake(job_id)
