"""Notices a worker that is alive but no longer takes tasks.

A broken connection to the broker can leave Celery waiting for ever, and nothing else would tell:
the worker still reports in, and its jobs would only sit in the queue.
"""

import time

from alphacut_services.runtime.broker import Broker


class StallWatch:
    """A healthy idle worker empties the queue at once, so tasks that stay there mean a stall."""

    def __init__(self, broker: Broker, patience_seconds: float = 10.0) -> None:
        self._broker = broker
        self._patience_seconds = patience_seconds
        self._busy = False
        self._suspect_since: float | None = None

    def __enter__(self) -> None:
        self._busy = True

    def __exit__(self, *exception: object) -> None:
        self._suspect_since = None
        self._busy = False

    def is_stalled(self) -> bool:
        if self._busy or not self._broker.has_tasks():
            self._suspect_since = None
            return False
        now = time.monotonic()
        since = self._suspect_since = self._suspect_since or now
        return now - since > self._patience_seconds
