"""What the solver process does with an order: solve a round, or one piece of another's."""

import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import orjson

from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.methods import all_methods
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.ordinary import with_ordinary
from alphacut.rounds.parcels import unpack
from alphacut.rounds.pieces import PieceSet, Solved
from alphacut.rounds.result import Result
from alphacut.solving.solver import is_installed
from alphacut_schemas.options import load_options
from alphacut_schemas.rounds.repair import repair_changes
from alphacut_schemas.stored.result import (
    StoredResult,
    have_same_vectors,
    restore_result,
    store_result,
    summary_of,
)
from alphacut_workers.solver.memory import Memory
from alphacut_workers.solver.messages import (
    OUT_OF_MEMORY,
    Answer,
    BestSoFar,
    Exchange,
    Exchanged,
    Failure,
    Limits,
    Order,
    PieceAnswer,
    PieceOrder,
    Pulse,
)
from alphacut_workers.solver.spreading import SPREAD_AFTER_SECONDS, Spread, parcel_of

# No database takes more in one value, so such plans are refused before they are packed.
_MOST_NUMBERS = 100_000_000
# The best so far is shown no oftener than this, and takes at most this share of the round's time.
_SHOW_SECONDS = 0.5
_SHOW_SHARE = 0.05
_MOST_NUMBERS_SHOWN = 5_000_000


class Task(ABC):
    def __init__(self, limits: Limits, **more: Any) -> None:
        self._limits = limits
        self._progress = (0, 0)
        self.context = Context(
            limits.solver, limits.time_limit, limits.mip_gap, simulate=limits.simulate, **more
        )

    def pulse(self) -> Pulse:
        deadline = self.context.deadline
        return Pulse(self._progress, winding_up=not (deadline.remaining or deadline.solving))

    def new_best(self) -> BestSoFar | None:
        return None

    def run(self) -> Answer | PieceAnswer | Failure:
        try:
            if not is_installed(solver := self._limits.solver):
                raise SolverError(f"The solver '{solver}' is not installed on the worker.")
            return self._solve()
        except MemoryError:
            return Failure(OUT_OF_MEMORY)
        except SolverError as error:
            return Failure("solver_failed", str(error))
        except Exception as error:
            message = f"The method failed with {type(error).__name__}. The worker's log has more."
            return Failure("internal_error", message, traceback.format_exc())

    @abstractmethod
    def _solve(self) -> Answer | PieceAnswer | Failure: ...


class PieceTask(Task):
    def __init__(self, order: PieceOrder, memory: Memory) -> None:
        super().__init__(order.limits)
        self._order, self._memory = order, memory

    def _solve(self) -> PieceAnswer:
        work, shared = self._memory.shared(self._order)
        solved = self.context.solve_piece(work, shared, unpack(self._order.piece))
        counted = replace(solved, solves=self.context.solves)
        return PieceAnswer(parcel_of(counted), self.context.deadline.abandoned)


class RoundTask(Task):
    def __init__(
        self, order: Order, memory: Memory, exchange: Callable[[Task, Exchange], Exchanged]
    ) -> None:
        super().__init__(order.limits, on_progress=self._note_progress, spreader=self._spread)
        self._order, self._memory, self._exchange = order, memory, exchange
        self._problem: Problem | None = None
        self._shown: Callable[[], Result] | None = None
        self._show_after = time.monotonic() + _SHOW_SECONDS

    def _note_progress(self, done: int, total: int) -> None:
        self._progress = (int(done), int(total))

    def _spread(self, pieces: PieceSet) -> Iterator[tuple[Any, Solved]]:
        after = 0.0 if self._order.resumed else SPREAD_AFTER_SECONDS
        return iter(Spread(pieces, self.context.deadline, partial(self._exchange, self), after))

    def _solve(self) -> Answer | Failure:
        order, context = self._order, self.context
        stored = self._memory.stored(order)
        problem, notices = self._memory.applied(stored, order)
        self._problem = problem
        context.warnings.extend(notices)
        if order.earlier:
            context.earlier = restore_result(StoredResult(*order.earlier))
        if order.is_scenario:
            context.start_from(self._memory.warm_start(stored, order.limits))
        options = load_options(order.method, order.options, problem)
        result = all_methods()[order.method].run_round(problem, options, context)
        if order.is_interactive:
            result = with_ordinary(problem, result, context)
        if _numbers_in(result) > _MOST_NUMBERS:
            advice = f"The plans hold more than {_MOST_NUMBERS:,} numbers. Ask for fewer plans."
            return Failure("result_too_large", advice)
        if same := bool(context.earlier and have_same_vectors(result, context.earlier)):
            kept = StoredResult(summary_of(result), None)
        else:
            kept = store_result(result, problem.variables.names)
        return Answer(
            result.status.value,
            result.message,
            kept.summary,
            kept.vectors,
            result.seconds,
            suggested=_as_json(result.suggested),
            suggested_changes=self._repair(stored, result),
            same_vectors=same,
            steps=max(1, self._progress[1]),
            spent=context.deadline.abandoned,
        )

    def _repair(self, stored: Problem, result: Result) -> Any:
        if not (repair := result.details.get("repair")):
            return None
        return repair_changes(stored, self._order.changes, self._order.uncertainty, repair)

    def new_best(self) -> BestSoFar | None:
        make, started = self.context.make_best, time.monotonic()
        if not (make and self._problem) or make is self._shown or started < self._show_after:
            return None
        self._shown = make
        try:
            return self._best(make(), self._problem)
        except Exception:
            # The round itself may yet end well.
            traceback.print_exc()
            return None
        finally:
            spent = time.monotonic() - started
            self._show_after = started + max(_SHOW_SECONDS, spent / _SHOW_SHARE)

    def _best(self, result: Result, problem: Problem) -> BestSoFar | None:
        if not 0 < _numbers_in(result) <= _MOST_NUMBERS_SHOWN:
            return None
        context = self.context
        unfinished = replace(
            result,
            status=Status.FEASIBLE,
            warnings=(*context.warnings, *result.warnings),
            solves=context.solves,
            seconds=context.deadline.elapsed,
        )
        kept = store_result(unfinished, problem.variables.names)
        outcome, seconds = unfinished.status.value, unfinished.seconds
        return BestSoFar(Answer(outcome, unfinished.message, kept.summary, kept.vectors, seconds))


def _numbers_in(result: Result) -> int:
    return sum(len(vector) for plan in result.plans for vector in plan.vectors.values())


def _as_json(value: object) -> Any:
    return orjson.loads(orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY))
