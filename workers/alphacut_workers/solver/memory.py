"""What a solver process keeps from one order to the next. No answer depends on what is kept."""

from collections.abc import Callable
from typing import Any

import orjson

from alphacut.model.problem import Problem
from alphacut.solving.program import expected_program
from alphacut.solving.session import Session
from alphacut.solving.solver import WarmStart
from alphacut_schemas.rounds.preparation import Applied, prepared
from alphacut_schemas.stored.problem import restore_problem
from alphacut_workers.solver.messages import Limits, Order, PieceOrder
from alphacut_workers.solver.spreading import open_shared

_SHARE_OF_TIME = 0.25


class Memory:
    def __init__(self) -> None:
        self._stored: Problem | None = None
        self._applied: tuple[bytes, Applied] | None = None
        self._warm: tuple[Problem, WarmStart | None] | None = None
        self._shared: tuple[Callable[..., Any], Any] | None = None

    def stored(self, order: Order) -> Problem:
        if order.problem:
            self._stored = self._applied = self._shared = self._warm = None
            self._stored = restore_problem(order.problem)
        assert self._stored is not None
        return self._stored

    def applied(self, stored: Problem, order: Order) -> Applied:
        key = orjson.dumps([order.changes, order.uncertainty])
        if not self._applied or self._applied[0] != key:
            self._applied = None
            self._applied = key, prepared(stored, order.changes, order.uncertainty)
        return self._applied[1]

    def warm_start(self, stored: Problem, limits: Limits) -> WarmStart | None:
        """The stored model's own optimum, so that no scenario starts from another scenario's."""
        if limits.solver != "highs" or stored.variables.integer.any():
            return None
        if self._warm is None or self._warm[0] is not stored:
            program = expected_program(stored, 0)
            # A session of its own, so that it counts in no round's figures.
            basis = Session(time_limit=_SHARE_OF_TIME * limits.time_limit).try_solve(program).basis
            self._warm = stored, WarmStart(program.matrix.shape, basis) if basis else None
        return self._warm[1]

    def shared(self, order: PieceOrder) -> tuple[Callable[..., Any], Any]:
        if order.shared:
            self._stored = self._applied = self._shared = self._warm = None
            self._shared = open_shared(order.shared)
        assert self._shared is not None
        return self._shared
