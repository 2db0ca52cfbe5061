"""Stored problems, as written and as a round sees them, kept at hand to check requests against."""

from threading import Lock
from typing import Any

import orjson
from cachetools import LRUCache

from alphacut.model.problem import Problem
from alphacut_schemas.rounds.preparation import Applied, prepared
from alphacut_schemas.stored.problem import restore_problem
from alphacut_services.store import problems
from alphacut_services.store.database import Database

_CACHE_BYTES = 128 * 2**20
_AS_WRITTEN = b""


def _rough_bytes(applied: Applied) -> int:
    problem = applied[0]
    named = len(problem.variables) + len(problem.constraints)
    entries = len(problem.constraints.coefficients.entries) + problem.objectives.expected.size
    workbook = len(problem.workbook.content) if problem.workbook else 0
    return 20_000 + 200 * named + 80 * entries + workbook


class ProblemCache:
    """A stored problem never changes, so nothing here goes stale.

    The caller has checked that the problem exists and is the tenant's.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = Lock()
        self._kept: LRUCache[tuple[str, bytes], Applied] = LRUCache(_CACHE_BYTES, _rough_bytes)

    def written(self, problem_id: str) -> Problem:
        if found := self._get(problem_id, _AS_WRITTEN):
            return found[0]
        with self._database.read() as connection:
            problem = restore_problem(problems.content(connection, problem_id))
        self._put(problem_id, _AS_WRITTEN, (problem, []))
        return problem

    def applied(
        self, problem_id: str, changes: dict[str, Any] | None, uncertainty: list[Any] | None
    ) -> Applied:
        inputs = orjson.dumps([changes, uncertainty])
        if not (applied := self._get(problem_id, inputs)):
            applied = prepared(self.written(problem_id), changes, uncertainty)
            self._put(problem_id, inputs, applied)
        return applied

    def keep(self, problem_id: str, written: Problem, applied: Applied) -> None:
        self._put(problem_id, _AS_WRITTEN, (written, []))
        self._put(problem_id, orjson.dumps([None, None]), applied)

    def _get(self, problem_id: str, inputs: bytes) -> Applied | None:
        with self._lock:
            return self._kept.get((problem_id, inputs))

    def _put(self, problem_id: str, inputs: bytes, applied: Applied) -> None:
        if _rough_bytes(applied) + len(inputs) <= _CACHE_BYTES:
            with self._lock:
                self._kept[problem_id, inputs] = applied
