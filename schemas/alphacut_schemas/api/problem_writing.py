"""Writes a problem's JSON form."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from alphacut.model.fuzzy import FuzzyMatrix
from alphacut.model.parameters import NO_VARIABLE, Sums
from alphacut.model.problem import Problem
from alphacut_schemas.api.fuzzy_numbers import spell_numbers
from alphacut_schemas.api.rules import dump_rules
from alphacut_schemas.api.sums import spell_sums
from alphacut_schemas.common.assembly import SENSE_SIGNS, type_names

Item = dict[str, Any]


def dump_outline(problem: Problem, most: int) -> dict[str, Any]:
    """The first `most` of each kind of thing, with no coefficients."""
    whole = dump_problem(problem, with_coefficients=False)
    parts = ("variables", "objectives", "constraints", "parameters")
    return {part: whole.get(part, [])[:most] for part in parts} | {
        "uncertainty": whole["uncertainty"]
    }


def dump_problem(problem: Problem, with_coefficients: bool = True) -> dict[str, Any]:
    """With every default written out."""

    def maps(matrix: FuzzyMatrix) -> list[Item]:
        if with_coefficients:
            return _coefficient_maps(matrix, problem.variables.names)
        return [{} for _ in range(matrix.height)]

    variables, objectives, constraints = problem.variables, problem.objectives, problem.constraints
    document: dict[str, Any] = {
        "name": problem.name,
        "variables": _items(
            variables.cells,
            name=variables.names,
            lower=[None if bound == -np.inf else bound for bound in variables.lower.tolist()],
            upper=[None if bound == np.inf else bound for bound in variables.upper.tolist()],
            type=type_names(variables),
        ),
        "objectives": _items(
            objectives.cells,
            name=objectives.names,
            sense=["max" if maximise else "min" for maximise in objectives.maximise],
            coefficients=maps(objectives.coefficients),
            constant=objectives.constants.tolist(),
        ),
        "constraints": _items(
            constraints.cells,
            name=constraints.names,
            coefficients=maps(constraints.coefficients),
            sense=[SENSE_SIGNS[sense] for sense in constraints.senses.tolist()],
            rhs=spell_numbers(constraints.rhs),
            tolerance=constraints.tolerances.tolist(),
        ),
        "uncertainty": dump_rules(problem.rules),
    }
    if len(named := problem.parameters):
        document["parameters"] = _items((), name=named.names, value=spell_numbers(named.values))
        _put_sums(problem, named.in_objectives, document["objectives"], "constant")
        _put_sums(problem, named.in_constraints, document["constraints"], "rhs")
    return document


def spell_limits(problem: Problem, rows: Sequence[int]) -> list[Any]:
    """These constraints' right-hand sides, as they would be written."""
    limits, sums = spell_numbers(problem.constraints.rhs), problem.parameters.in_constraints
    spelled = spell_sums(sums, problem.parameters.names) if len(problem.parameters) else []
    for row, column, one in zip(sums.rows.tolist(), sums.columns.tolist(), spelled, strict=True):
        if column == NO_VARIABLE:
            limits[row] = one
    return [limits[row] for row in rows]


def _items(cells: Sequence[str], **columns: Iterable[Any]) -> list[Item]:
    items = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for item, cell in zip(items, cells, strict=False):
        if cell:
            item["cell"] = cell
    return items


def _coefficient_maps(matrix: FuzzyMatrix, names: Sequence[str]) -> list[Item]:
    keys = map(names.__getitem__, matrix.columns.tolist())
    pairs = zip(keys, spell_numbers(matrix.entries), strict=True)
    return [dict(islice(pairs, count)) for count in np.diff(matrix.row_starts).tolist()]


def _put_sums(problem: Problem, sums: Sums, rows: list[Item], end: str) -> None:
    spelled = spell_sums(sums, problem.parameters.names)
    for row, column, one in zip(sums.rows.tolist(), sums.columns.tolist(), spelled, strict=True):
        if column == NO_VARIABLE:
            rows[row][end] = one
        else:
            rows[row]["coefficients"][problem.variables.names[column]] = one
