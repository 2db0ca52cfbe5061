"""Applies `changes` to a problem whose rules are still to come. Paths start inside the changes."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, count, islice
from typing import Any

import numpy as np

from alphacut.core.arrays import Bools
from alphacut.core.errors import Fault, InvalidInputError, Path
from alphacut.core.wording import quoted
from alphacut.model.editing import (
    Entries,
    Part,
    with_added,
    with_entries_set,
    with_only,
    with_parameters,
)
from alphacut.model.names import no_such_name
from alphacut.model.numbers import with_sums
from alphacut.model.parameters import NO_VARIABLE
from alphacut.model.problem import Problem
from alphacut.model.validation import check_problem
from alphacut_schemas.api.changes_schema import MAX_CHANGES, ChangesSchema, count_changes
from alphacut_schemas.api.fuzzy_numbers import SpellingError, read_numbers
from alphacut_schemas.api.sums import is_sum, read_with_sums
from alphacut_schemas.common.assembly import SENSES, build_variables
from alphacut_schemas.common.fields import load
from alphacut_schemas.common.limits import TooLargeError

Changes = Mapping[str, Any]

PARTS = ("variables", "objectives", "constraints")
ROW_PARTS: tuple[Part, ...] = ("objectives", "constraints")
ENDS = {"objectives": "constant", "constraints": "rhs"}

_SCHEMA = ChangesSchema()
_NEEDS = {"objectives": ("sense", "coefficients"), "constraints": ("coefficients", "sense", "rhs")}
# Looking for the name that was meant is slow.
_UNKNOWN_NAMES_REPORTED = 5


def check_form(changes: Any) -> None:
    if count_changes(changes) > MAX_CHANGES:
        raise TooLargeError(
            f"There are more than {MAX_CHANGES:,} changes, the limit. Upload the changed model."
        )
    load(_SCHEMA, changes)


def check_names(problem: Problem, changes: Changes) -> None:
    """An unknown name is taken for a slip, unless the changes make full use of it."""
    if faults := list(islice(_name_faults(problem, changes), _UNKNOWN_NAMES_REPORTED)):
        raise InvalidInputError(faults)


def _name_faults(problem: Problem, changes: Changes) -> Iterator[Fault]:
    numbers = [one for part in ROW_PARTS for one in _numbers(part, changes)]
    used = {path[3] for path, value in numbers if len(path) > 3 and value is not None}
    variables, edits = problem.variables.index, changes.get("variables", {})
    for name, edit in edits.items():
        if name not in variables and (edit is None or name not in used):
            advice = " To add it, give it a coefficient in a row too." * (edit is not None)
            yield Fault(("variables", name), no_such_name(name, "variable", variables) + advice)
    for part in ROW_PARTS:
        yield from _row_faults(part, changes.get(part, {}), getattr(problem, part).names)
    for path, value in numbers:
        if len(path) > 3 and (name := str(path[3])) not in variables and name not in edits:
            advice = " To add it, list it under 'variables' too." * (value is not None)
            yield Fault(path, no_such_name(name[:255], "variable", variables) + advice)
        elif len(path) > 3 and value is not None and edits.get(path[3], {}) is None:
            yield Fault(path, f"These changes also remove '{path[3]}'.")
    weights = (value.get("parameters") for _, value in numbers if is_sum(value))
    summed = {name for one in weights if isinstance(one, dict) for name in one}
    for name in changes.get("parameters", {}):
        if name not in problem.parameters.index and name not in summed:
            detail = no_such_name(name, "parameter", problem.parameters.names)
            yield Fault(("parameters", name), detail)


def _row_faults(part: str, edits: Changes, names: Sequence[str]) -> Iterator[Fault]:
    for name in _unknown(edits, names):
        if not set(_NEEDS[part]) <= set((edit := edits[name]) or ()):
            advice = f" A new one needs {quoted(_NEEDS[part])}." * (edit is not None)
            yield Fault((part, name), no_such_name(name, part[:-1], names) + advice)


def _numbers(part: str, changes: Changes) -> Iterator[tuple[Path, Any]]:
    """Each coefficient, right-hand side or constant that is set or removed."""
    for row, edit in changes.get(part, {}).items():
        for variable, value in (edit or {}).get("coefficients", {}).items():
            yield (part, row, "coefficients", variable), value
        if edit and ENDS[part] in edit:
            yield (part, row, ENDS[part]), edit[ENDS[part]]


def removed_by(changes: Changes) -> dict[str, set[str]]:
    return {
        part: {name for name, edit in changes.get(part, {}).items() if edit is None}
        for part in PARTS
    }


def with_changes(problem: Problem, changes: Changes) -> Problem:
    """All but `cells`. The form and the names have been checked."""
    if not changes.keys() - {"cells"}:
        return problem
    added = {part: _unknown(changes.get(part, {}), getattr(problem, part).names) for part in PARTS}
    problem = with_added(problem, **added)
    if values := changes.get("parameters"):
        numbers = read_numbers(list(values.values()))
        named = with_parameters(problem.parameters, list(values), numbers)
        problem = replace(problem, parameters=named)
    problem = _with_variables(problem, changes.get("variables", {}))
    for part in ROW_PARTS:
        if changes.get(part):
            problem = _with_rows(problem, part, changes)
    removed = removed_by(changes)
    if any(removed.values()):
        kept = (_all_but(getattr(problem, part).names, removed[part]) for part in PARTS)
        problem = with_only(problem, *kept)
    problem = with_sums(problem)
    try:
        check_problem(problem, has_new_names=any(added.values()))
    except InvalidInputError as error:
        raise InvalidInputError(_by_name(problem, fault) for fault in error.faults) from None
    return problem


def _unknown(edits: Changes, names: Sequence[str]) -> list[str]:
    unknown = edits.keys() - names if edits else set()
    return [name for name in edits if name in unknown]


def _all_but(names: Sequence[str], removed: Collection[str]) -> Bools:
    return np.array([name not in removed for name in names], dtype=np.bool_)


def _by_name(problem: Problem, fault: Fault) -> Fault:
    if len(fault.path) < 2:
        return fault
    part, position, *rest = fault.path
    name = getattr(problem, str(part)).names[position]
    return replace(
        fault, path=(part, name, *(step for step in rest if step not in ("name", "value")))
    )


def _with_variables(problem: Problem, edits: Changes) -> Problem:
    if not edits:
        return problem
    old = problem.variables
    lower, upper = old.lower.copy(), old.upper.copy()
    integer, binary = old.integer.copy(), old.binary.copy()
    for name, edit in edits.items():
        at, edit = old.index[name], edit or {}
        if "type" in edit:
            integer[at], binary[at] = edit["type"] != "continuous", edit["type"] == "binary"
        if "lower" in edit:
            lower[at] = -np.inf if edit["lower"] is None else edit["lower"]
        if "upper" in edit:
            upper[at] = np.inf if edit["upper"] is None else edit["upper"]
    variables = build_variables(old.names, lower, upper, integer, binary)
    return replace(problem, variables=replace(variables, cells=old.cells))


def _with_rows(problem: Problem, part: Part, changes: Changes) -> Problem:
    names = getattr(problem, part).names
    is_edited = list(map(changes[part].__contains__, names))
    index = dict(zip(compress(names, is_edited), compress(count(), is_edited), strict=True))
    edits = {index[name]: edit for name, edit in changes[part].items() if edit}
    if part == "objectives":
        maximise = problem.objectives.maximise.copy()
        for at, edit in edits.items():
            maximise[at] = edit["sense"] == "max" if "sense" in edit else maximise[at]
        problem = replace(problem, objectives=replace(problem.objectives, maximise=maximise))
    else:
        old = problem.constraints
        senses, tolerances = old.senses.copy(), old.tolerances.copy()
        for at, edit in edits.items():
            senses[at] = SENSES[edit["sense"]] if "sense" in edit else senses[at]
            tolerances[at] = edit.get("tolerance", tolerances[at]) or 0.0
        problem = replace(problem, constraints=replace(old, senses=senses, tolerances=tolerances))
    numbers = list(_numbers(part, changes))
    variables = problem.variables.index
    rows = np.array([index[path[1]] for path, _ in numbers], dtype=np.int32)
    columns = np.array(
        [variables[str(path[3])] if len(path) > 3 else NO_VARIABLE for path, _ in numbers], np.int32
    )
    try:
        read = read_with_sums([value or 0 for _, value in numbers], problem.parameters.index)
    except SpellingError as error:
        raise InvalidInputError(Fault(numbers[at][0], why) for at, why in error.faults) from None
    removed = np.array([value is None for _, value in numbers], dtype=np.bool_)
    new = Entries(rows, columns, read.numbers, removed, read.sums(rows, columns))
    return with_entries_set(problem, part, new)
