"""The solver process: imports the mathematics once, then carries out one order after another."""

import gc
import os
import resource
import signal
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from queue import SimpleQueue
from threading import Lock, Thread

from alphacut.methods import all_methods
from alphacut_schemas.formats.workbooks.sandbox import declare_apart
from alphacut_schemas.options import options_schema
from alphacut_workers.solver.memory import Memory
from alphacut_workers.solver.messages import (
    EndNow,
    Exchange,
    Exchanged,
    FromSolver,
    Order,
    PieceOrder,
    Ready,
)
from alphacut_workers.solver.tasks import PieceTask, RoundTask, Task

_PULSE_SECONDS = 0.2


class _Server:
    """The main thread solves. One other listens to the worker, and one tells it how things go."""

    def __init__(self, worker: Connection) -> None:
        self._worker = worker
        self._sending = Lock()
        self._memory = Memory()
        self._task: Task | None = None
        self._tasks: SimpleQueue[Task] = SimpleQueue()
        self._replies: SimpleQueue[Exchanged] = SimpleQueue()

    def serve(self) -> None:
        Thread(target=self._listen, daemon=True).start()
        Thread(target=self._send_pulses, daemon=True).start()
        self._worker.send(Ready())
        while True:
            task = self._tasks.get()
            # The folder may have been removed and made anew, and CBC fails without one.
            os.chdir(os.environ["TMPDIR"])
            answer = task.run()
            with self._sending:
                self._task = None
                self._worker.send(answer)
            del task, answer

    def _listen(self) -> None:
        try:
            while True:
                self._hear(self._worker.recv())
        finally:
            # The worker has gone, or its order did not fit in memory. It learns from the pipe.
            os._exit(1)

    def _hear(self, message: Order | PieceOrder | EndNow | Exchanged) -> None:
        if isinstance(message, Exchanged):
            self._replies.put(message)
        elif isinstance(message, EndNow):
            if task := self._task:
                task.context.deadline.end_now()
        else:
            self._task = (
                RoundTask(message, self._memory, self._exchange)
                if isinstance(message, Order)
                else PieceTask(message, self._memory)
            )
            self._tasks.put(self._task)

    def _tell(self, task: Task, message: FromSolver) -> bool:
        """Nothing about a task may follow its answer."""
        with self._sending:
            if task is self._task:
                self._worker.send(message)
            return task is self._task

    def _exchange(self, task: Task, exchange: Exchange) -> Exchanged:
        return self._replies.get() if self._tell(task, exchange) else Exchanged(False)

    def _send_pulses(self) -> None:
        with suppress(OSError):
            while True:
                time.sleep(_PULSE_SECONDS)
                self._report()

    def _report(self) -> None:
        if task := self._task:
            self._tell(task, task.pulse())
            if best := task.new_best():
                self._tell(task, best)


def _limit_memory(cap_bytes: int) -> None:
    """The worker enforces the cap. These stop a burst that is too quick for it."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    with suppress(ValueError, OSError):
        # Memory that is reserved but untouched counts here, so leave it room.
        reserved = 2 * cap_bytes + 2**30
        resource.setrlimit(resource.RLIMIT_DATA, (reserved, reserved))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def main() -> None:
    descriptor, cap_bytes = map(int, sys.argv[1:])
    _limit_memory(cap_bytes)
    # A service manager may signal every process at once. Stopping is the worker's decision.
    for sign in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(sign, signal.SIG_IGN)
    for method in all_methods():
        options_schema(method)
    declare_apart()
    gc.freeze()
    with suppress(EOFError, ConnectionError):
        _Server(Connection(descriptor)).serve()


if __name__ == "__main__":
    main()
