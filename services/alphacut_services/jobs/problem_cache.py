"""Stored problems with their rules applied, kept at hand to check options against."""

from threading import Lock
from typing import Any

import orjson
from cachetools import LRUCache

from alphacut_schemas.rounds.preparation import Applied, prepared
from alphacut_schemas.stored.problem import restore_problem
from alphacut_services.store import problems
from alphacut_services.store.database import Database

_CACHE_BYTES = 128 * 2**20


def _rough_bytes(applied: Applied) -> int:
    problem = applied[0]
    named = len(problem.variables) + len(problem.constraints)
    entries = len(problem.constraints.coefficients.entries) + problem.objectives.expected.size
    return 20_000 + 200 * named + 80 * entries


class ProblemCache:
    """A stored problem never changes, so nothing here goes stale."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = Lock()
        self._kept: LRUCache[tuple[str, bytes], Applied] = LRUCache(_CACHE_BYTES, _rough_bytes)

    def applied(self, problem_id: str, uncertainty: list[Any] | None) -> Applied:
        """The caller has checked that the problem exists and is the tenant's."""
        key = problem_id, orjson.dumps(uncertainty)
        with self._lock:
            if found := self._kept.get(key):
                return found
        with self._database.read() as connection:
            content = problems.content(connection, problem_id)
        applied = prepared(restore_problem(content), None, uncertainty)
        self.keep(problem_id, uncertainty, applied)
        return applied

    def keep(self, problem_id: str, uncertainty: list[Any] | None, applied: Applied) -> None:
        if _rough_bytes(applied) <= _CACHE_BYTES:
            with self._lock:
                self._kept[problem_id, orjson.dumps(uncertainty)] = applied
