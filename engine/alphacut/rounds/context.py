"""What a method may use during one round."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from functools import partial
from typing import Any, Self, TypeVar

from alphacut.core.errors import SolverError
from alphacut.core.tolerances import MIP_GAP
from alphacut.rounds.pieces import PieceSet, Solved, Spreader, one_by_one
from alphacut.rounds.result import Result
from alphacut.solving.session import Session
from alphacut.solving.solver import Solver

SharedT = TypeVar("SharedT")
PieceT = TypeVar("PieceT")
AnswerT = TypeVar("AnswerT")


class Context(Session):
    """`earlier` is the result of the round being revised: same problem, same method.

    With `simulate`, a number of draws, every plan gets its hold rate.
    """

    def __init__(
        self,
        solver: str = "highs",
        time_limit: float = 300.0,
        mip_gap: float = MIP_GAP,
        earlier: Result | None = None,
        on_progress: Callable[[int, int], None] | None = None,
        simulate: int | None = None,
        spreader: Spreader = one_by_one,
    ) -> None:
        super().__init__(solver, time_limit, mip_gap, on_progress)
        self.earlier = earlier
        self.simulate = simulate
        self.make_best: Callable[[], Result] | None = None
        self._solver_name = solver
        self._spreader = spreader

    def best_so_far(self, make: Callable[[], Result]) -> None:
        """Offer the result that the round would give if it ended now. It replaces the last.

        Only a long round calls `make`, later and on another thread. So it must solve nothing, and
        read only values that no longer change. Its plans must have been checked, and only those
        that are proven may be called optimal: a user can stop the round and keep them.
        """
        self.make_best = make

    def apart(
        self,
        work: Callable[[SharedT, PieceT, Self], AnswerT],
        shared: SharedT,
        pieces: Iterable[PieceT],
        follow: Callable[[PieceT, AnswerT], Iterable[PieceT]] = lambda piece, answer: (),
    ) -> Iterator[tuple[PieceT, AnswerT]]:
        """Each piece with `work(shared, piece, context)`, in whatever order they end.

        In a long round, idle workers take some. So `work` is a function at the top of a module,
        and `shared`, the pieces and the answers are made of the engine's dataclasses and enums,
        arrays, sparse matrices and plain values. Each piece starts cold, in a context of its own
        under the round's time limit, so its answer does not depend on who solves it. Once time is
        up, `work` is still called for each, and its solves answer `time_limit` at once.

        `follow` gives the further pieces that an answer calls for, as in a bisection. It may run
        on another thread, so it must solve nothing and depend only on its arguments.
        """
        solve_here = partial(self.solve_piece, work, shared)
        for piece, solved in self._spreader(
            PieceSet(work, shared, list(pieces), follow, solve_here)
        ):
            for notice in solved.warnings:
                self.warn(notice.code, notice.message)
            if solved.failure:
                self.failure = SolverError(solved.failure)
            self.deadline.calls += solved.solves
            yield piece, solved.answer

    def solve_piece(self, work: Callable[[Any, Any, Self], Any], shared: Any, piece: Any) -> Solved:
        own = copy(self)
        own.earlier = own.failure = own._on_progress = None
        own.warnings, own._spreader = [], one_by_one
        own._solver = Solver(self._solver_name, self.mip_gap, self.deadline)
        answer = work(shared, piece, own)
        return Solved(answer, own.warnings, str(own.failure) if own.failure else None)
