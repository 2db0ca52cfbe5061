"""What every worker does in the background. Each duty is safe to run in many workers at once."""

import os
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from threading import Event, Thread

import structlog

from alphacut_services.jobs import retention
from alphacut_services.runtime.broker import Broker
from alphacut_services.runtime.settings import Settings
from alphacut_services.store import presence
from alphacut_services.store.database import DATABASE_ERRORS, Database, now
from alphacut_workers.duties.rescuer import rescue
from alphacut_workers.duties.stall import StallWatch
from alphacut_workers.duties.webhooks import Courier

log = structlog.get_logger()

_RESCUE_SECONDS = 1.0
_STALL_SECONDS = 2.0
_WEBHOOK_SECONDS = 0.25
_RETENTION_SECONDS = 60.0


class Duties:
    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        self._settings = settings
        self._database = database
        self._broker = broker
        self._id = presence.new_worker_id()
        self._stopped = Event()
        self.stall_watch = StallWatch(broker)

    def start_reporting(self) -> None:
        """Call once the worker can take tasks."""
        self._repeat("presence", presence.BEAT_SECONDS, self._report_in)
        self._repeat("stall", _STALL_SECONDS, self._exit_if_stalled)

    def start(self) -> None:
        self._repeat("rescue", _RESCUE_SECONDS, lambda: rescue(self._database, self._broker))
        courier = Courier(self._database, self._settings.webhook_allow, self._settings.path_prefix)
        self._repeat("webhooks", _WEBHOOK_SECONDS, courier.dispatch)
        if days := self._settings.retention_days:
            kept = timedelta(days=days)
            pause = min(_RETENTION_SECONDS, kept.total_seconds())
            self._repeat("retention", pause, lambda: self._remove_older_than(kept))

    def stop(self) -> None:
        self._stopped.set()
        with suppress(*DATABASE_ERRORS), self._database.write() as connection:
            presence.leave(connection, self._id)

    def _repeat(self, name: str, seconds: float, duty: Callable[[], None]) -> None:
        def loop() -> None:
            while not self._stopped.is_set():
                try:
                    duty()
                except DATABASE_ERRORS as error:
                    log.warning("database unavailable", duty=name, cause=str(error))
                    self._stopped.wait(1)
                except Exception:
                    log.exception("duty failed", duty=name)
                self._stopped.wait(seconds)

        Thread(target=loop, name=name, daemon=True).start()

    def _report_in(self) -> None:
        with self._database.write(durable=False) as connection:
            presence.beat(connection, self._id)

    def _exit_if_stalled(self) -> None:
        if self.stall_watch.is_stalled():
            log.error("worker takes no tasks; exiting so that a fresh one starts")
            # It holds no job, and its main thread is the one that is stuck.
            os._exit(1)

    def _remove_older_than(self, kept: timedelta) -> None:
        while True:
            with self._database.write() as connection:
                removed = retention.remove_some(connection, now() - kept)
            if not removed:
                return
            log.info("retention removed old jobs and problems", count=removed)
