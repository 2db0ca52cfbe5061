"""A workbook's input cells, changed or made into parameters."""

from collections.abc import Mapping

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.model.problem import Problem

_NO_WORKBOOK = "Only a problem that was read from a Solver workbook has cells."


def with_cells(problem: Problem, values: Mapping[str, float]) -> tuple[Problem, list[Notice]]:
    rules = [at for at, rule in enumerate(problem.rules) if rule.on == "cells"]
    if rules:
        raise InvalidInputError.at(("uncertainty", rules[0], "cells"), _NO_WORKBOOK)
    if values:
        raise InvalidInputError.at(("changes", "cells"), _NO_WORKBOOK)
    return problem, []


def check_cells(problem: Problem, values: Mapping[str, float]) -> None:
    if values:
        raise InvalidInputError.at(("changes", "cells"), _NO_WORKBOOK)
