"""Keeps the parts of the service running, and stops them in order."""

import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType
from typing import Self

import structlog

from alphacut_services.runtime.process_group import ProcessGroup

log = structlog.get_logger()

_CHECK_SECONDS = 0.05
# A part that lived this long is restarted at once. One that keeps dying waits longer each time.
_HEALTHY_SECONDS = 5.0
_LONGEST_PAUSE = 5.0


@dataclass
class Part:
    """A part that serves on a Unix `socket` is one that the others need while they drain."""

    name: str
    command: Sequence[str]
    pass_fds: Sequence[int] = ()
    socket: Path | None = None
    _group: ProcessGroup | None = field(default=None, init=False)
    _since: float = field(default=0.0, init=False)
    _pause: float = field(default=0.0, init=False)

    def keep_running(self, environment: Mapping[str, str]) -> None:
        now = time.monotonic()
        if self._group:
            self._group.keep_folder()
            if self.socket and now - self._since > _HEALTHY_SECONDS and not self.socket.exists():
                self._group.leader.kill()
        if self._group and (code := self._group.leader.poll()) is not None:
            log.warning("part ended; restarting it", part=self.name, exit_code=code)
            self.kill()
            healthy = now - self._since > _HEALTHY_SECONDS
            self._pause = 0.0 if healthy else min(2 * self._pause + 0.2, _LONGEST_PAUSE)
            self._since = now
        if self._group is None and now >= self._since + self._pause:
            folder = self.socket and self.socket.parent
            self._group = ProcessGroup(self.command, environment, self.pass_fds, folder)
            self._since = now
            log.info("part started", part=self.name, pid=self._group.leader.pid)

    def ask_to_stop(self) -> None:
        if self._group:
            self._group.leader.terminate()

    def ended_within(self, seconds: float) -> bool:
        with suppress(subprocess.TimeoutExpired):
            return self._group is None or self._group.leader.wait(seconds) is not None
        return False

    def kill(self) -> None:
        if self._group:
            self._group.kill()
            self._group = None


class Supervisor:
    """The first Ctrl-C or SIGTERM drains the parts. A second one kills them."""

    def __init__(
        self, parts: Sequence[Part], environment: Mapping[str, str], grace_seconds: float
    ) -> None:
        self._parts = parts
        self._environment = environment
        self._grace_seconds = grace_seconds
        self._first_signal: float | None = None
        self._hurry = False

    def __enter__(self) -> Self:
        signal.signal(signal.SIGINT, self._on_signal)
        signal.signal(signal.SIGTERM, self._on_signal)
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
            signal.signal(signal.SIGHUP, self._on_signal)
        return self

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        self._first_signal = self._first_signal or now
        # One Ctrl-C can arrive twice: from the terminal, and passed on by a parent.
        self._hurry = now - self._first_signal > 0.5

    def tick(self) -> bool:
        """Start whatever is not running. False once we are asked to stop."""
        if self._first_signal is None:
            for part in self._parts:
                part.keep_running(self._environment)
            time.sleep(_CHECK_SECONDS)
        return self._first_signal is None

    def __exit__(self, *exception: object) -> None:
        draining = [part for part in self._parts if not part.socket]
        for part in draining:
            part.ask_to_stop()
        end = time.monotonic() + self._grace_seconds
        for part in draining:
            while not (part.ended_within(_CHECK_SECONDS) or self._hurry or time.monotonic() > end):
                pass
        for part in self._parts:
            part.kill()
