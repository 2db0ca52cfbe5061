"""Reads a problem's JSON form into the engine's arrays.

marshmallow takes tens of microseconds an item, which is too slow for large models. So each item
first meets a quick test, and only one that fails it goes to its schema, which words the fault.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, repeat
from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError

from alphacut.core.errors import Fault, InvalidInputError
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.names import no_such_name
from alphacut.model.numbers import with_sums
from alphacut.model.parameters import NO_PARAMETERS, NO_VARIABLE, Parameters, Sums
from alphacut.model.problem import Constraints, Objectives, Problem, Variables
from alphacut.model.validation import check_problem, repeated_names
from alphacut_schemas.api.fuzzy_numbers import SpellingError, read_numbers
from alphacut_schemas.api.problem_schema import (
    LARGEST_FLOAT,
    ConstraintSchema,
    ObjectiveSchema,
    ParameterSchema,
    ProblemSchema,
    VariableSchema,
)
from alphacut_schemas.api.problem_writing import dump_problem
from alphacut_schemas.api.rules import RuleSchema, dump_rules, load_rules
from alphacut_schemas.api.sums import is_sum, read_with_sums
from alphacut_schemas.common.assembly import (
    DEFAULT_LIMITS,
    SENSES,
    VARIABLE_TYPES,
    build_matrix,
    build_variables,
    check_size,
)
from alphacut_schemas.common.fields import MAX_FAULTS, faults_in
from alphacut_schemas.common.limits import MAX_NAME_LENGTH, Limits

__all__ = [
    "ProblemSchema",
    "RuleSchema",
    "dump_problem",
    "dump_rules",
    "load_problem",
    "load_rules",
]

Item = dict[str, Any]

_PROBLEM, _VARIABLE = ProblemSchema(), VariableSchema()
_OBJECTIVE, _CONSTRAINT = ObjectiveSchema(), ConstraintSchema()
_PARAMETER = ParameterSchema()
_PROBLEM_FIELDS, _VARIABLE_FIELDS = set(_PROBLEM.fields), set(_VARIABLE.fields)
_OBJECTIVE_FIELDS, _CONSTRAINT_FIELDS = set(_OBJECTIVE.fields), set(_CONSTRAINT.fields)
_SIGNS = tuple(SENSES)
_PARTS = ("variables", "objectives", "constraints")
# Looking for the name that was meant is slow.
_UNKNOWN_NAMES_REPORTED = 5


def load_problem(data: Any, limits: Limits = DEFAULT_LIMITS) -> Problem:
    """Check and load a problem, leaving its rules unapplied. Paths start inside the problem."""
    _refuse(_outline_faults(data))
    variables, objectives, constraints = (data.get(part, []) for part in _PARTS)
    parameters = data.get("parameters", [])
    check_size(limits, parameters=len(parameters))
    check_size(limits, variables=len(variables), rows=len(constraints), objectives=len(objectives))
    maps = (row.get("coefficients") for row in objectives + constraints if isinstance(row, dict))
    check_size(limits, nonzeros=sum(len(one) for one in maps if isinstance(one, dict)))
    _refuse(
        chain(
            _item_faults("variables", variables, _is_variable, _VARIABLE),
            _item_faults("parameters", parameters, _is_parameter, _PARAMETER),
            _item_faults("objectives", objectives, _is_objective, _OBJECTIVE),
            _item_faults("constraints", constraints, _is_constraint, _CONSTRAINT),
        )
    )
    columns, named = _variables(variables), _parameters(parameters)
    costs, constants, in_objectives = _rows("objectives", "constant", objectives, columns, named)
    matrix, rhs, in_constraints = _rows("constraints", "rhs", constraints, columns, named)
    check_size(limits, nonzeros=in_objectives.weights.nnz + in_constraints.weights.nnz)
    problem = Problem(
        name=data.get("name"),
        variables=columns,
        objectives=Objectives(
            names=tuple(row["name"] for row in objectives),
            maximise=np.array([row["sense"] == "max" for row in objectives], dtype=np.bool_),
            coefficients=costs,
            constants=constants.corners[:, 0].copy(),
            cells=_cells(objectives),
        ),
        constraints=Constraints(
            names=tuple(row["name"] for row in constraints),
            coefficients=matrix,
            senses=np.array([SENSES[row["sense"]] for row in constraints], dtype=np.int8),
            rhs=rhs,
            tolerances=np.array([row.get("tolerance", 0) for row in constraints], dtype=np.float64),
            cells=_cells(constraints),
        ),
        rules=load_rules(data.get("uncertainty", [])),
        parameters=replace(named, in_objectives=in_objectives, in_constraints=in_constraints),
    )
    problem = with_sums(problem)
    check_problem(problem)
    return problem


def _refuse(faults: Iterable[Fault]) -> None:
    if found := list(islice(faults, MAX_FAULTS)):
        raise InvalidInputError(found)


def _schema_faults(schema: Schema, data: Any, *path: str | int) -> Iterator[Fault]:
    if isinstance(data, dict) and len(data) > 2 * MAX_FAULTS:
        unknown = islice((key for key in data if key not in schema.fields), MAX_FAULTS)
        data = {key: data[key] for key in chain(schema.fields, unknown) if key in data}
    try:
        schema.load(data)
    except ValidationError as error:
        yield from faults_in(error.messages, path)


def _outline_faults(data: Any) -> Iterator[Fault]:
    """The faults of the top level, whatever its lists hold."""
    if not isinstance(data, dict):
        yield Fault((), "Must be an object with 'variables', 'objectives' and 'constraints'.")
        return
    lists = (*_PARTS, "parameters") if "parameters" in data else _PARTS
    filled = {part for part in lists if isinstance(data.get(part), list) and data[part]}
    name, is_whole = data.get("name"), len(filled) == len(lists)
    if data.keys() <= _PROBLEM_FIELDS and is_whole and (name is None or _is_name(name)):
        return
    checked_apart = filled | {"uncertainty"}
    outline = {key: value for key, value in data.items() if key not in checked_apart}
    yield from (fault for fault in _schema_faults(_PROBLEM, outline) if fault.path[0] not in filled)


def _item_faults(
    part: str, items: list[Any], passes: Callable[[Item], bool], schema: Schema
) -> Iterator[Fault]:
    for position, item in enumerate(items):
        if type(item) is dict and passes(item) and ("cell" not in item or _is_name(item["cell"])):
            continue
        if isinstance(item, dict) and isinstance(item.get("coefficients"), dict):
            item = item | {"coefficients": {}}  # These are checked in bulk.
        yield from _schema_faults(schema, item, part, position)


def _is_name(value: Any) -> bool:
    return type(value) is str and 0 < len(value) <= MAX_NAME_LENGTH


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= LARGEST_FLOAT


def _is_parameter(item: Item) -> bool:
    return item.keys() == {"name", "value"} and _is_name(item["name"])


def _is_variable(item: Item) -> bool:
    lower, upper = item.get("lower"), item.get("upper")
    return (
        item.keys() <= _VARIABLE_FIELDS
        and _is_name(item.get("name"))
        and (lower is None or _is_number(lower))
        and (upper is None or _is_number(upper))
        and item.get("type", "continuous") in VARIABLE_TYPES
    )


def _is_objective(item: Item) -> bool:
    return (
        item.keys() <= _OBJECTIVE_FIELDS
        and _is_name(item.get("name"))
        and item.get("sense") in ("min", "max")
        and type(item.get("coefficients")) is dict
        and (_is_number(constant := item.get("constant", 0)) or is_sum(constant))
    )


def _is_constraint(item: Item) -> bool:
    return (
        item.keys() <= _CONSTRAINT_FIELDS
        and _is_name(item.get("name"))
        and item.get("sense") in _SIGNS
        and type(item.get("coefficients")) is dict
        and "rhs" in item
        and _is_number(item.get("tolerance", 0))
    )


def _variables(items: list[Item]) -> Variables:
    names = tuple(item["name"] for item in items)
    _refuse(repeated_names("variable", variables=names))
    types = [item.get("type") for item in items]
    variables = build_variables(
        names,
        lower=[-np.inf if (bound := item.get("lower", 0)) is None else bound for item in items],
        upper=[np.inf if (bound := item.get("upper")) is None else bound for item in items],
        integer=[kind == "integer" for kind in types],
        binary=[kind == "binary" for kind in types],
    )
    return replace(variables, cells=_cells(items))


def _cells(items: list[Item]) -> tuple[str, ...]:
    has_any = any("cell" in item for item in items)
    return tuple(item.get("cell", "") for item in items) if has_any else ()


def _parameters(items: list[Item]) -> Parameters:
    if not items:
        return NO_PARAMETERS
    names = tuple(item["name"] for item in items)
    _refuse(repeated_names("parameter", parameters=names))
    try:
        return Parameters(names, read_numbers([item["value"] for item in items]))
    except SpellingError as error:
        faults = (Fault(("parameters", at, "value"), detail) for at, detail in error.faults)
        raise InvalidInputError(faults) from None


def _rows(
    part: str, end: str, rows: list[Item], variables: Variables, parameters: Parameters
) -> tuple[FuzzyMatrix, FuzzyArray, Sums]:
    """The coefficients, each row's field `end`, and the sums among them all."""
    maps = [row["coefficients"] for row in rows]
    row_of = np.repeat(np.arange(len(maps)), [len(one) for one in maps] or 0)
    names = list(chain.from_iterable(maps))
    columns = np.fromiter(map(variables.index.get, names, repeat(-1)), np.int32, len(names))

    def fault(at: int, detail: str) -> Fault:
        return Fault((part, int(row_of[at]), "coefficients", names[at]), detail)

    _refuse(
        fault(at, no_such_name(names[at][:MAX_NAME_LENGTH], "variable", variables.names))
        for at in np.flatnonzero(columns < 0)[:_UNKNOWN_NAMES_REPORTED].tolist()
    )
    try:
        entries = read_with_sums(
            list(chain.from_iterable(map(dict.values, maps))), parameters.index
        )
    except SpellingError as error:
        raise InvalidInputError(fault(at, detail) for at, detail in error.faults) from None
    try:
        ends = read_with_sums([row.get(end, 0) for row in rows], parameters.index)
    except SpellingError as error:
        raise InvalidInputError(Fault((part, at, end), why) for at, why in error.faults) from None
    matrix = build_matrix(row_of, columns, entries.numbers, len(rows), len(variables))
    if not (len(entries.positions) or len(ends.positions)):
        return matrix, ends.numbers, Sums.none(len(parameters))
    sums = ends.sums(np.arange(len(rows)), np.full(len(rows), NO_VARIABLE))
    return matrix, ends.numbers, entries.sums(row_of, columns).joined(sums)
