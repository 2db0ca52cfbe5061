"""A problem as it is stored: its arrays as they are, so that loading costs next to nothing.

Format 1 is a safetensors file. Its `header` is JSON bytes with `format`, the names and the rules.
Fuzzy numbers are stored as their first corners, with all four only for those written as fuzzy.
Format 2 may also have parameters with their sums, the addresses of cells, and the workbook.
"""

from typing import Any

import numpy as np
import orjson
from safetensors.numpy import load, save
from scipy.sparse import csr_array

from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.numbers import with_sums
from alphacut.model.parameters import NO_PARAMETERS, Parameters, Sums
from alphacut.model.problem import Constraints, Objectives, Problem, Variables, Workbook
from alphacut_schemas.api.rules import dump_rules, load_rules

FORMAT = 2

_SUM_PARTS = ("rows", "columns", "constants", "weights", "parameters", "starts")

_Arrays = dict[str, Any]


def store_problem(problem: Problem) -> bytes:
    """`problem` still has its rules to be applied."""
    variables, objectives, rows = problem.variables, problem.objectives, problem.constraints
    header = {
        "format": FORMAT,
        "name": problem.name,
        "variables": variables.names,
        "objectives": objectives.names,
        "constraints": rows.names,
        "uncertainty": dump_rules(problem.rules),
        "parameters": problem.parameters.names,
        "cells": [variables.cells, objectives.cells, rows.cells],
        "sheet": problem.workbook and problem.workbook.sheet,
    }
    arrays = {
        "header": np.frombuffer(orjson.dumps(header), np.uint8),
        "lower": variables.lower,
        "upper": variables.upper,
        "integer": variables.integer,
        "binary": variables.binary,
        "maximise": objectives.maximise,
        "constants": objectives.constants,
        "senses": rows.senses,
        "tolerances": rows.tolerances,
        **_matrix_arrays("costs", objectives.coefficients),
        **_matrix_arrays("rows", rows.coefficients),
        **_number_arrays("rhs", rows.rhs),
    }
    if len(parameters := problem.parameters):
        arrays |= _number_arrays("parameters", parameters.values)
        arrays |= _sum_arrays("in_objectives", parameters.in_objectives)
        arrays |= _sum_arrays("in_constraints", parameters.in_constraints)
    if problem.workbook:
        arrays["workbook"] = np.frombuffer(problem.workbook.content, np.uint8)
    return bytes(save({name: np.ascontiguousarray(array) for name, array in arrays.items()}))


def _matrix_arrays(name: str, matrix: FuzzyMatrix) -> _Arrays:
    shape = {f"{name}.starts": matrix.row_starts, f"{name}.columns": matrix.columns}
    return shape | _number_arrays(name, matrix.entries)


def _sum_arrays(name: str, sums: Sums) -> _Arrays:
    weights = sums.weights
    parts = (sums.rows, sums.columns, sums.constants, weights.data, weights.indices, weights.indptr)
    return {f"{name}.{key}": part for key, part in zip(_SUM_PARTS, parts, strict=True)}


def _number_arrays(name: str, numbers: FuzzyArray) -> _Arrays:
    fuzzy = np.flatnonzero(numbers.written_fuzzy)
    arrays = {f"{name}.first": numbers.corners[:, 0]}
    if len(fuzzy):
        arrays |= {f"{name}.fuzzy": fuzzy, f"{name}.corners": numbers.corners[fuzzy]}  # type: ignore[dict-item]
    if numbers.curves:
        cuts = list(numbers.curves.values())
        arrays[f"{name}.curved"] = np.array(list(numbers.curves), np.int64)
        arrays[f"{name}.cut_ends"] = np.cumsum([len(one) for one in cuts], dtype=np.int64)
        arrays[f"{name}.cuts"] = np.concatenate(cuts)
    return arrays


def restore_problem(content: bytes) -> Problem:
    arrays = load(content)
    header = orjson.loads(arrays["header"].tobytes())
    if header["format"] > FORMAT:
        raise ValueError(f"A later release stored this problem, in format {header['format']}.")
    names = tuple(header["variables"])
    of_variables, of_objectives, of_rows = map(tuple, header.get("cells", [[], [], []]))
    kinds = arrays["integer"], arrays["binary"]
    problem = Problem(
        header["name"],
        Variables(names, arrays["lower"], arrays["upper"], *kinds, of_variables),
        Objectives(
            tuple(header["objectives"]),
            arrays["maximise"],
            _matrix("costs", arrays, len(names)),
            arrays["constants"],
            of_objectives,
        ),
        Constraints(
            tuple(header["constraints"]),
            _matrix("rows", arrays, len(names)),
            arrays["senses"],
            _numbers("rhs", arrays),
            arrays["tolerances"],
            of_rows,
        ),
        load_rules(header["uncertainty"]),
        _parameters(tuple(header.get("parameters", ())), arrays),
        Workbook(arrays["workbook"].tobytes(), header["sheet"]) if "workbook" in arrays else None,
    )
    return with_sums(problem)


def _parameters(names: tuple[str, ...], arrays: _Arrays) -> Parameters:
    def sums(name: str) -> Sums:
        rows, columns, constants, *weights = (arrays[f"{name}.{key}"] for key in _SUM_PARTS)
        matrix = csr_array((weights[0], weights[1], weights[2]), shape=(len(rows), len(names)))
        return Sums(rows, columns, constants, matrix)

    if not names:
        return NO_PARAMETERS
    values = _numbers("parameters", arrays)
    return Parameters(names, values, sums("in_objectives"), sums("in_constraints"))


def _matrix(name: str, arrays: _Arrays, width: int) -> FuzzyMatrix:
    starts, columns = arrays[f"{name}.starts"], arrays[f"{name}.columns"]
    return FuzzyMatrix(starts, columns, _numbers(name, arrays), width)


def _numbers(name: str, arrays: _Arrays) -> FuzzyArray:
    numbers = FuzzyArray.crisp(arrays[f"{name}.first"])
    if (fuzzy := arrays.get(f"{name}.fuzzy")) is not None:
        numbers.corners[fuzzy] = arrays[f"{name}.corners"]
        numbers.written_fuzzy[fuzzy] = True
    if (curved := arrays.get(f"{name}.curved")) is None:
        return numbers
    cuts = np.split(arrays[f"{name}.cuts"], arrays[f"{name}.cut_ends"][:-1])
    curves = dict(zip(curved.tolist(), cuts, strict=True))
    return FuzzyArray(numbers.corners, numbers.written_fuzzy, curves)
