"""What every reader of problems shares: limits on size, and building the engine's arrays."""

import numpy as np
from numpy.typing import ArrayLike

from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.problem import Sense, Variables
from alphacut.model.validation import INFINITE
from alphacut_schemas.common.limits import Limits, TooLargeError

# Methods hold objectives as dense rows, and solve once or more for each.
MAX_OBJECTIVES = 100

DEFAULT_LIMITS = Limits()
SENSES = {"<=": Sense.AT_MOST, ">=": Sense.AT_LEAST, "=": Sense.EQUAL}
SENSE_SIGNS = {int(sense): sign for sign, sense in SENSES.items()}
VARIABLE_TYPES = ("continuous", "integer", "binary")


def check_size(
    limits: Limits,
    *,
    variables: int = 0,
    rows: int = 0,
    nonzeros: int = 0,
    objectives: int = 0,
    parameters: int = 0,
) -> None:
    """`rows` are constraints. `nonzeros` are the coefficients of objectives and constraints."""
    for count, limit, what in (
        (variables, limits.variables, "variables"),
        (rows, limits.rows, "constraint rows"),
        (nonzeros, limits.nonzeros, "nonzeros (coefficients)"),
        (parameters, limits.variables, "parameters"),
        (objectives, MAX_OBJECTIVES, "objectives"),
    ):
        if count > limit:
            raise TooLargeError(f"The problem has more than {limit:,} {what}, which is the limit.")


def build_variables(
    names: tuple[str, ...],
    lower: ArrayLike,
    upper: ArrayLike,
    integer: ArrayLike,
    binary: ArrayLike,
) -> Variables:
    """A bound that solvers would take for infinite is no bound. A binary stays within [0, 1]."""
    low, high = np.array(lower, dtype=np.float64), np.array(upper, dtype=np.float64)
    is_binary = np.array(binary, dtype=np.bool_)
    low[low <= -INFINITE], high[high >= INFINITE] = -np.inf, np.inf
    low[is_binary & (low < 0)], high[is_binary & (high > 1)] = 0.0, 1.0
    return Variables(names, low, high, np.array(integer, dtype=np.bool_) | is_binary, is_binary)


def type_names(variables: Variables) -> list[str]:
    codes = variables.integer.astype(np.int8) + variables.binary
    return [VARIABLE_TYPES[code] for code in codes.tolist()]


def build_matrix(
    rows: ArrayLike, columns: ArrayLike, entries: FuzzyArray, height: int, width: int
) -> FuzzyMatrix:
    """From entries in any order, with no place taken twice."""
    row_of, column_of = np.asarray(rows, dtype=np.int64), np.asarray(columns, dtype=np.int32)
    places = row_of * width + column_of
    if (places[1:] < places[:-1]).any():
        order = np.argsort(places, kind="stable")
        moved_to = np.empty_like(order)
        moved_to[order] = np.arange(len(order))
        curves = {int(moved_to[at]): cuts for at, cuts in entries.curves.items()}
        entries = FuzzyArray(entries.corners[order], entries.written_fuzzy[order], curves)
        column_of = column_of[order]
    row_starts = np.zeros(height + 1, dtype=np.int32)
    row_starts[1:] = np.cumsum(np.bincount(row_of, minlength=height))
    return FuzzyMatrix(row_starts, column_of, entries, width)
