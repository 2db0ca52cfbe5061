"""A worker's handle on its solver process."""

import signal
import socket
import struct
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from alphacut_services.runtime.descriptors import has_input
from alphacut_services.runtime.process_group import ProcessGroup
from alphacut_workers.solver.messages import FromSolver, Order, PieceOrder, Ready, ToSolver

START_SECONDS = 60
_STUCK_SECONDS = 3


class SolverDiedError(Exception):
    """The message says how, as the end of a sentence."""


class SolverProcess:
    """Solving happens apart from the worker, so that any solver can be killed at any moment."""

    def __init__(self, memory_bytes: int) -> None:
        ours, theirs = socket.socketpair()
        # Or a frozen process would block a large order, and with it the worker, for ever.
        for direction in (socket.SO_SNDTIMEO, socket.SO_RCVTIMEO):
            ours.setsockopt(socket.SOL_SOCKET, direction, struct.pack("ll", _STUCK_SECONDS, 0))
        self._pipe = Connection(ours.detach())
        self._start_ends = time.monotonic() + START_SECONDS
        with theirs:
            arguments = [str(theirs.fileno()), str(memory_bytes)]
            command = [sys.executable, "-P", "-m", "alphacut_workers.solver.main", *arguments]
            self._group = ProcessGroup(command, {}, [theirs.fileno()])
        self._process = psutil.Process(self._group.leader.pid)
        self.ready = False
        self.pid = self._group.leader.pid
        # The problem, or what pieces share, of its last order. That need not be sent again.
        self.holds: str | None = None
        self._ordered_at = time.monotonic()

    @property
    def alive(self) -> bool:
        return self._group.leader.poll() is None

    @property
    def is_idle(self) -> bool:
        """Whether a process that has no order could start on one at once."""
        with suppress(SolverDiedError):
            if self.alive and not self.ready:
                self.receive(0)
        return self.alive and self.ready

    @property
    def seconds_at_work(self) -> float:
        return time.monotonic() - self._ordered_at

    def send(self, message: ToSolver) -> None:
        if isinstance(message, Order | PieceOrder):
            self._ordered_at = time.monotonic()
            self._group.keep_folder()
        try:
            self._pipe.send(message)
        except OSError:
            raise self._death() from None

    def receive(self, seconds: float) -> FromSolver | None:
        try:
            message = self._pipe.recv() if has_input(self._pipe.fileno(), seconds) else None
        except (EOFError, OSError):
            raise self._death() from None
        if isinstance(message, Ready):
            self.ready = True
            return None
        if not self.ready and time.monotonic() > self._start_ends:
            raise self._death()
        return message

    def _death(self) -> SolverDiedError:
        self.kill()
        code = self._group.leader.returncode
        how = f"exited with code {code}" if code >= 0 else f"was ended by {_signal_name(-code)}"
        return SolverDiedError(f"the solver process {how}")

    def memory_bytes(self) -> int:
        """Resident memory, with that of any solver it started."""
        total = 0
        with suppress(psutil.Error):
            for process in (self._process, *self._process.children(recursive=True)):
                total += process.memory_info().rss
        return total

    def kill(self) -> None:
        if not self._pipe.closed:
            self._pipe.close()
            self._group.kill()


def _signal_name(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:
        return f"signal {number}"
