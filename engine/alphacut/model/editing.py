"""Edits that make a new problem from an old one, in bulk. None of them checks the result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Ints, starts_of
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.numbers import with_constants
from alphacut.model.parameters import NO_VARIABLE, Parameters, Sums
from alphacut.model.problem import Constraints, Objectives, Problem, Variables

Part = Literal["objectives", "constraints"]


@dataclass(frozen=True, eq=False)
class Entries:
    """Numbers for some places, none twice. The `removed` coefficients become absent.

    Those in `sums` get their numbers from `with_sums`.
    """

    rows: Ints
    columns: Ints
    numbers: FuzzyArray
    removed: Bools
    sums: Sums


def with_entries_set(problem: Problem, part: Part, new: Entries) -> Problem:
    if not len(new.rows):
        return problem
    objectives, rows, parameters = problem.objectives, problem.constraints, problem.parameters
    alone = np.flatnonzero(new.columns == NO_VARIABLE)
    at, ends = new.rows[alone], new.numbers.taken(alone)
    if part == "objectives":
        objectives = replace(objectives, coefficients=_overwritten(objectives.coefficients, new))
        objectives = with_constants(objectives, objectives.fuzzy_constants.replaced(at, ends))
        parameters = replace(parameters, in_objectives=_merged(parameters.in_objectives, new))
    else:
        matrix = _overwritten(rows.coefficients, new)
        rows = replace(rows, coefficients=matrix, rhs=rows.rhs.replaced(at, ends))
        parameters = replace(parameters, in_constraints=_merged(parameters.in_constraints, new))
    return replace(problem, objectives=objectives, constraints=rows, parameters=parameters)


def _overwritten(matrix: FuzzyMatrix, new: Entries) -> FuzzyMatrix:
    placed = new.columns != NO_VARIABLE
    if not placed.any():
        return matrix
    old = matrix.positions(new.rows[placed], new.columns[placed])
    kept = np.concatenate([np.ones(len(matrix.entries), np.bool_), placed & ~new.removed])
    kept[old[old >= 0]] = False
    rows = np.concatenate([matrix.rows, new.rows])
    columns = np.concatenate([matrix.columns, new.columns])
    order = np.flatnonzero(kept)
    places = rows[order].astype(np.int64) * matrix.width + columns[order]
    order = order[np.argsort(places, kind="stable")]
    entries = matrix.entries.joined(new.numbers).taken(order)
    return FuzzyMatrix(_starts(rows[order], matrix.height), columns[order], entries, matrix.width)


def _starts(rows: Ints, height: int) -> Ints:
    return starts_of(np.bincount(rows, minlength=height)).astype(np.int32)


def _merged(old: Sums, new: Entries) -> Sums:
    def places(of: Sums | Entries) -> Ints:
        return (of.rows.astype(np.int64) << 32) + of.columns

    if len(old):
        old = old.taken(~np.isin(places(old), places(new)))
    return old.joined(new.sums)


def with_parameters(parameters: Parameters, names: Sequence[str], values: FuzzyArray) -> Parameters:
    """These parameters have these values. Those that are new come last."""
    new = tuple(name for name in names if name not in parameters.index)
    grown = Parameters(parameters.names + new)
    at = np.array([grown.index[name] for name in names], dtype=np.int32)

    def widened(sums: Sums) -> Sums:
        parts = sums.weights.data, sums.weights.indices, sums.weights.indptr
        return replace(sums, weights=csr_array(parts, shape=(len(sums), len(grown))))

    return Parameters(
        grown.names,
        parameters.values.joined(_zeros(len(new))).replaced(at, values),
        widened(parameters.in_objectives),
        widened(parameters.in_constraints),
    )


def _zeros(count: int) -> FuzzyArray:
    return FuzzyArray.crisp(np.zeros(count))


def with_added(
    problem: Problem,
    variables: Sequence[str] = (),
    objectives: Sequence[str] = (),
    constraints: Sequence[str] = (),
) -> Problem:
    """With these at the ends: variables from 0 up, and empty rows that minimise or equal 0."""
    if not (variables or objectives or constraints):
        return problem
    columns, goals, rows = problem.variables, problem.objectives, problem.constraints
    width = len(columns) + len(variables)

    def grown(matrix: FuzzyMatrix, more: int) -> FuzzyMatrix:
        return replace(matrix, row_starts=np.pad(matrix.row_starts, (0, more), "edge"), width=width)

    def cells(known: tuple[str, ...], more: Sequence[str]) -> tuple[str, ...]:
        return known and known + ("",) * len(more)

    columns = Variables(
        (*columns.names, *variables),
        np.pad(columns.lower, (0, len(variables))),
        np.pad(columns.upper, (0, len(variables)), constant_values=np.inf),
        np.pad(columns.integer, (0, len(variables))),
        np.pad(columns.binary, (0, len(variables))),
        cells(columns.cells, variables),
    )
    constants = goals.fuzzy_constants.joined(_zeros(len(objectives)))
    goals = Objectives(
        (*goals.names, *objectives),
        np.pad(goals.maximise, (0, len(objectives))),
        grown(goals.coefficients, len(objectives)),
        constants.expected,
        cells(goals.cells, objectives),
    )
    rows = Constraints(
        (*rows.names, *constraints),
        grown(rows.coefficients, len(constraints)),
        np.pad(rows.senses, (0, len(constraints))),
        rows.rhs.joined(_zeros(len(constraints))),
        np.pad(rows.tolerances, (0, len(constraints))),
        cells(rows.cells, constraints),
    )
    goals = with_constants(goals, constants)
    return replace(problem, variables=columns, objectives=goals, constraints=rows)


def with_only(problem: Problem, variables: Bools, objectives: Bools, constraints: Bools) -> Problem:
    if variables.all() and objectives.all() and constraints.all():
        return problem
    columns, goals, rows = problem.variables, problem.objectives, problem.constraints
    columns = Variables(
        tuple(compress(columns.names, variables)),
        columns.lower[variables],
        columns.upper[variables],
        columns.integer[variables],
        columns.binary[variables],
        tuple(compress(columns.cells, variables)),
    )
    constants = goals.fuzzy_constants.taken(np.flatnonzero(objectives))
    goals = Objectives(
        tuple(compress(goals.names, objectives)),
        goals.maximise[objectives],
        _part_of(goals.coefficients, objectives, variables),
        constants.expected,
        tuple(compress(goals.cells, objectives)),
    )
    rows = Constraints(
        tuple(compress(rows.names, constraints)),
        _part_of(rows.coefficients, constraints, variables),
        rows.senses[constraints],
        rows.rhs.taken(np.flatnonzero(constraints)),
        rows.tolerances[constraints],
        tuple(compress(rows.cells, constraints)),
    )
    parameters = replace(
        problem.parameters,
        in_objectives=_sums_in(problem.parameters.in_objectives, objectives, variables),
        in_constraints=_sums_in(problem.parameters.in_constraints, constraints, variables),
    )
    goals = with_constants(goals, constants)
    return replace(
        problem, variables=columns, objectives=goals, constraints=rows, parameters=parameters
    )


def _renumbered(kept: Bools) -> Ints:
    return np.cumsum(kept, dtype=np.int32) - 1


def _part_of(matrix: FuzzyMatrix, rows: Bools, columns: Bools) -> FuzzyMatrix:
    at = np.flatnonzero(rows[matrix.rows] & columns[matrix.columns])
    starts = _starts(_renumbered(rows)[matrix.rows[at]], int(rows.sum()))
    new_columns = _renumbered(columns)[matrix.columns[at]]
    return FuzzyMatrix(starts, new_columns, matrix.entries.taken(at), int(columns.sum()))


def _sums_in(sums: Sums, rows: Bools, columns: Bools) -> Sums:
    sums = sums.taken(rows[sums.rows] & ((sums.columns == NO_VARIABLE) | columns[sums.columns]))
    moved = np.where(sums.columns == NO_VARIABLE, NO_VARIABLE, _renumbered(columns)[sums.columns])
    return Sums.of(_renumbered(rows)[sums.rows], moved, sums.constants, sums.weights)
