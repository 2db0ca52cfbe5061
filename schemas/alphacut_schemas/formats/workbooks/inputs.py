"""What the rest of the service asks of a problem's workbook."""

import base64
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import orjson

from alphacut.core.errors import InvalidInputError, Path
from alphacut.core.status import Notice
from alphacut.model.problem import Problem, Workbook
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.api.rules import dump_rules
from alphacut_schemas.common.limits import Limits
from alphacut_schemas.formats.workbooks import sandbox


def _workbook(problem: Problem, path: Path) -> Workbook:
    if problem.workbook is None:
        cause = "This needs a problem that was read from a Solver workbook, and this one was not."
        raise InvalidInputError.at(path, cause)
    return problem.workbook


def read_model(workbook: Workbook, limits: Limits) -> tuple[Problem, list[Notice]]:
    found = sandbox.run(
        "read", workbook.content, sheet=workbook.sheet, limits=asdict(limits), cells={}, rules=[]
    )
    problem = replace(load_problem(found["problem"], limits), workbook=workbook)
    return problem, [Notice(**notice) for notice in found["of_reading"]]


def with_cells(problem: Problem, values: Mapping[str, float]) -> tuple[Problem, list[Notice]]:
    """Read again with these numbers in its input cells, and with uncertain cells as parameters."""
    rules = [at for at, rule in enumerate(problem.rules) if rule.on == "cells"]
    if not rules and not values:
        return problem, []
    workbook = _workbook(
        problem, ("uncertainty", rules[0], "cells") if rules else ("changes", "cells")
    )
    read, names, notices = _read_again(workbook, orjson.dumps([values, dump_rules(problem.rules)]))
    named = tuple(
        replace(rule, names=tuple(names[str(at)])) if at in rules else rule
        for at, rule in enumerate(problem.rules)
    )
    return replace(read, name=problem.name, rules=named, workbook=workbook), list(notices)


@lru_cache(maxsize=4)
def _read_again(workbook: Workbook, request: bytes) -> tuple[Problem, Any, list[Notice]]:
    cells, rules = orjson.loads(request)
    found = sandbox.run(
        "read", workbook.content, sheet=workbook.sheet, limits={}, cells=cells, rules=rules
    )
    return (
        load_problem(found["problem"]),
        found["names"],
        [Notice(**one) for one in found["of_rules"]],
    )


def check_cells(problem: Problem, cells: Collection[str]) -> None:
    """That they are input cells. Scenarios mostly name the same ones, which are checked once."""
    if cells:
        workbook = _workbook(problem, ("changes", "cells"))
        if unknown := [cell for cell in cells if cell not in _checked(workbook)]:
            sandbox.run("check", workbook.content, sheet=workbook.sheet, cells=unknown)
            _checked(workbook).update(unknown)


@lru_cache(maxsize=4)
def _checked(workbook: Workbook) -> set[str]:
    return set()


def sheets_shown(problem: Problem) -> Any:
    workbook = problem.workbook
    return sandbox.run("view", workbook.content, sheet=workbook.sheet) if workbook else []


def with_plan(problem: Problem, cells: Mapping[str, float], summary: Sequence[Any]) -> bytes:
    workbook = _workbook(problem, ("format",))
    written = sandbox.run(
        "write", workbook.content, sheet=workbook.sheet, cells=cells, summary=summary
    )
    return base64.b64decode(written)
