"""The solver process: imports the mathematics once, then solves one round after another."""

import gc
import os
import resource
import signal
import sys
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from threading import Lock, Thread

import orjson

from alphacut.core.errors import SolverError
from alphacut.methods import all_methods
from alphacut.rounds.context import Context
from alphacut.solving.solver import is_installed
from alphacut_schemas.api.rules import Applied, with_rules
from alphacut_schemas.options import load_options, options_schema
from alphacut_schemas.stored.problem import restore_problem
from alphacut_schemas.stored.result import (
    StoredResult,
    have_same_vectors,
    restore_result,
    store_result,
    summary_of,
)
from alphacut_workers.solver.messages import OUT_OF_MEMORY, Answer, Failure, Order, Pulse, Ready

_PULSE_SECONDS = 0.2
# A round is stored as one value, and a database takes at most 1 GB in one.
_MOST_NUMBERS = 100_000_000


class _Round:
    def __init__(self, order: Order, last: Applied | None) -> None:
        self._order = order
        self.applied = None if order.problem else last
        self._progress = (0, 0)
        self._context = Context(
            order.solver, order.time_limit, order.mip_gap, on_progress=self._note_progress
        )

    def _note_progress(self, done: int, total: int) -> None:
        self._progress = (int(done), int(total))

    def pulse(self) -> Pulse:
        deadline = self._context.deadline
        return Pulse(self._progress, winding_up=not (deadline.remaining or deadline.solving))

    def run(self) -> Answer | Failure:
        try:
            return self._solve()
        except MemoryError:
            return Failure(OUT_OF_MEMORY)
        except SolverError as error:
            return Failure("solver_failed", str(error))
        except Exception as error:
            message = f"The method failed with {type(error).__name__}. The worker's log has more."
            return Failure("internal_error", message, traceback.format_exc())

    def _solve(self) -> Answer | Failure:
        order, context = self._order, self._context
        if not is_installed(order.solver):
            raise SolverError(f"The solver '{order.solver}' is not installed on the worker.")
        if order.problem:
            self.applied = with_rules(restore_problem(order.problem), order.uncertainty)
        assert self.applied is not None
        problem, notices = self.applied
        context.warnings.extend(notices)
        if order.earlier:
            context.earlier = restore_result(StoredResult(*order.earlier))
        options = load_options(order.method, order.options, problem)
        result = all_methods()[order.method].run_round(problem, options, context)
        numbers = sum(len(vector) for plan in result.plans for vector in plan.vectors.values())
        if numbers > _MOST_NUMBERS:
            advice = f"The plans hold more than {_MOST_NUMBERS:,} numbers. Ask for fewer plans."
            return Failure("result_too_large", advice)
        if same := bool(context.earlier and have_same_vectors(result, context.earlier)):
            stored = StoredResult(summary_of(result), None)
        else:
            stored = store_result(result, problem.variables.names)
        return Answer(
            outcome=result.status.value,
            message=result.message,
            suggested=orjson.loads(
                orjson.dumps(result.suggested, option=orjson.OPT_SERIALIZE_NUMPY)
            ),
            summary=stored.summary,
            vectors=stored.vectors,
            same_vectors=same,
            seconds=result.seconds,
            steps=max(1, self._progress[1]),
            spent=context.deadline.abandoned,
        )


class _Server:
    def __init__(self, worker: Connection) -> None:
        self._worker = worker
        self._sending = Lock()
        self._round: _Round | None = None
        self._last: Applied | None = None

    def serve(self) -> None:
        Thread(target=self._send_pulses, daemon=True).start()
        self._worker.send(Ready())
        while True:
            self._round = _Round(self._worker.recv(), self._last)
            self._last = None
            # The folder may have been removed and made anew, and CBC fails without one.
            os.chdir(os.environ["TMPDIR"])
            answer = self._round.run()
            self._last = self._round.applied
            self._reply(answer)
            del answer

    def _reply(self, answer: Answer | Failure) -> None:
        with self._sending:
            self._worker.send(answer)
            self._round = None

    def _send_pulses(self) -> None:
        with suppress(OSError):
            while True:
                time.sleep(_PULSE_SECONDS)
                with self._sending:
                    if self._round:
                        self._worker.send(self._round.pulse())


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
    gc.freeze()
    with suppress(EOFError, ConnectionError):
        _Server(Connection(descriptor)).serve()


if __name__ == "__main__":
    main()
