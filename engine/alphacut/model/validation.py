"""What makes a problem well posed, whatever format it came in.

Paths are those of the problem's JSON form. Each message also names the row or the variable, so
that it makes sense beside a line or a cell of a file.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from alphacut.core.arrays import Bools, Floats
from alphacut.core.errors import Fault, InvalidInputError, Path
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.problem import Problem, Variables

# HiGHS, CBC and SCIP take a number of this size for infinite.
INFINITE = 1e20

_FAULTS_REPORTED = 20
_TOO_LARGE = f"is too large: solvers read {INFINITE:g} and beyond as infinite. Use larger units."


def check_problem(problem: Problem, has_new_names: bool = True) -> None:
    """Raise `InvalidInputError` unless the problem can be handed to a method."""
    variables, objectives, constraints = problem.variables, problem.objectives, problem.constraints
    repeats = chain(
        repeated_names("variable", variables=variables.names),
        repeated_names("row", objectives=objectives.names, constraints=constraints.names),
    )
    faults = chain(
        _missing_parts(problem),
        repeats if has_new_names else (),
        _bound_faults(variables),
        _parameter_faults(problem),
        _coefficient_faults("objectives", objectives.names, objectives.coefficients, variables),
        _coefficient_faults("constraints", constraints.names, constraints.coefficients, variables),
        _row_faults(problem),
    )
    if found := list(islice(faults, _FAULTS_REPORTED)):
        raise InvalidInputError(found)


def repeated_names(kind: str, **lists: Sequence[str]) -> Iterator[Fault]:
    """A fault for each name that an earlier item of any of the lists has."""
    if len(set().union(*lists.values())) == sum(map(len, lists.values())):
        return
    seen: set[str] = set()
    for part, names in lists.items():
        for position, name in enumerate(names):
            if name in seen:
                detail = f"Another {kind} is already named '{name}'. Give each its own name."
                yield Fault((part, position, "name"), detail)
            seen.add(name)


def _where(mask: Bools) -> list[int]:
    positions: list[int] = mask.nonzero()[0][:_FAULTS_REPORTED].tolist()
    return positions


def _missing_parts(problem: Problem) -> Iterator[Fault]:
    if not len(problem.variables):
        yield Fault(("variables",), "The problem needs at least one variable.")
    if not len(problem.objectives):
        yield Fault(("objectives",), "The problem needs at least one objective.")


def _bound_faults(variables: Variables) -> Iterator[Fault]:
    lower, upper = variables.lower, variables.upper
    for at in _where(~((lower <= upper) & (lower < INFINITE) & (upper > -INFINITE))):
        name, low, high = variables.names[at], lower[at], upper[at]
        path: Path = ("variables", at)
        if not low < INFINITE:
            yield Fault((*path, "lower"), f"The lower bound of '{name}' {_TOO_LARGE}")
        elif not high > -INFINITE:
            yield Fault((*path, "upper"), f"The upper bound of '{name}' {_TOO_LARGE}")
        elif variables.binary[at] and (low > 1 or high < 0):
            side = "lower" if low > 1 else "upper"
            yield Fault((*path, side), f"'{name}' is binary, and its bounds allow neither 0 nor 1.")
        else:
            advice = "A lower bound is 0 unless you set it." if low == 0 else "Change one of them."
            yield Fault(
                (*path, "upper"),
                f"The upper bound of '{name}', {high:.15g}, is below its lower bound, {low:.15g}. "
                + advice,
            )


def _infinite(values: Floats) -> Bools:
    return ~(np.abs(values) < INFINITE)


def _infinite_ends(numbers: FuzzyArray) -> Bools:
    return _infinite(numbers.corners[:, 0]) | _infinite(numbers.corners[:, 3])


def _parameter_faults(problem: Problem) -> Iterator[Fault]:
    for at in _where(_infinite_ends(problem.parameters.values)):
        detail = f"The parameter '{problem.parameters.names[at]}' {_TOO_LARGE}"
        yield Fault(("parameters", at, "value"), detail)


def _coefficient_faults(
    part: str, row_names: Sequence[str], matrix: FuzzyMatrix, variables: Variables
) -> Iterator[Fault]:
    infinite = _infinite_ends(matrix.entries)
    signed = matrix.entries.is_fuzzy & (variables.lower < 0)[matrix.columns]
    for at in _where(infinite | signed):
        row, variable = int(matrix.rows[at]), variables.names[matrix.columns[at]]
        cause = (
            _TOO_LARGE
            if infinite[at]
            else f"is fuzzy, but '{variable}' may be negative. Give it a lower bound of 0 or "
            "more, or make the coefficient crisp."
        )
        detail = f"The coefficient of '{variable}' in '{row_names[row]}' {cause}"
        yield Fault((part, row, "coefficients", variable), detail)


def _row_faults(problem: Problem) -> Iterator[Fault]:
    objectives, constraints = problem.objectives, problem.constraints
    for at in _where(_infinite_ends(objectives.fuzzy_constants)):
        detail = f"The constant of '{objectives.names[at]}' {_TOO_LARGE}"
        yield Fault(("objectives", at, "constant"), detail)
    for at in _where(_infinite_ends(constraints.rhs)):
        detail = f"The right-hand side of '{constraints.names[at]}' {_TOO_LARGE}"
        yield Fault(("constraints", at, "rhs"), detail)
    tolerances = constraints.tolerances
    for at in _where(_infinite(tolerances) | (tolerances < 0)):
        cause = "is negative. It is a distance: 0 or more." if tolerances[at] < 0 else _TOO_LARGE
        detail = f"The tolerance of '{constraints.names[at]}' {cause}"
        yield Fault(("constraints", at, "tolerance"), detail)
