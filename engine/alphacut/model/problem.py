"""A fuzzy linear program, as arrays."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from alphacut.core.arrays import Bools, Floats, Ints
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.parameters import NO_PARAMETERS, Parameters


class Sense(IntEnum):
    """Multiplying an inequality by its sense turns it into a `<=` row."""

    AT_LEAST = -1
    EQUAL = 0
    AT_MOST = 1


@dataclass(frozen=True, eq=False)
class Variables:
    """An absent bound is infinite. A binary variable is also `integer`, with bounds in [0, 1].

    `cells`, here and in rows, is empty or has each one's address in the workbook: "" for none.
    """

    names: tuple[str, ...]
    lower: Floats
    upper: Floats
    integer: Bools
    binary: Bools
    cells: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}


@dataclass(frozen=True, eq=False)
class Objectives:
    """`constants` are expected values. `uncertain_constants` is set if any is fuzzy."""

    names: tuple[str, ...]
    maximise: Bools
    coefficients: FuzzyMatrix
    constants: Floats
    cells: tuple[str, ...] = ()
    uncertain_constants: FuzzyArray | None = None

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def fuzzy_constants(self) -> FuzzyArray:
        return self.uncertain_constants or FuzzyArray.crisp(self.constants)

    @cached_property
    def expected(self) -> Floats:
        """The expected coefficients, dense, with one row per objective."""
        matrix = self.coefficients
        dense = np.zeros((matrix.height, matrix.width))
        dense[matrix.rows, matrix.columns] = matrix.entries.expected
        return dense

    @cached_property
    def costs(self) -> tuple[Floats, ...]:
        """The rows of `expected`. Each stays one object, so a solver sees that it is unchanged."""
        return tuple(self.expected)


@dataclass(frozen=True, eq=False)
class Constraints:
    names: tuple[str, ...]
    coefficients: FuzzyMatrix
    senses: NDArray[np.int8]
    rhs: FuzzyArray
    tolerances: Floats
    cells: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)


Target = Literal["objective", "coefficients", "rhs", "tolerance", "parameters", "cells", "balance"]


@dataclass(frozen=True)
class Rule:
    """Makes crisp numbers fuzzy or, on `balance`, says how uncertain `=` rows are met.

    `rows`, `variables`, `names` and `absorbed_by` hold names or patterns; None is all. A rule on
    `cells` can be applied once its cells are parameters, which its `names` then lists.
    """

    on: Target
    below: float = 0.0
    above: float = 0.0
    absolute: bool = False
    rows: tuple[str, ...] | None = None
    variables: tuple[str, ...] | None = None
    equalities: bool = False
    names: tuple[str, ...] | None = None
    cells: tuple[str, ...] | None = None
    correlation: float = 0.0
    keep_structure: bool = False
    absorbed_by: tuple[str, ...] | None = None
    read_as: Sense | None = None


@dataclass(frozen=True, eq=False)
class Balance:
    """`=` rows from which, in each case, the variables `absorbed_by` are solved afresh.

    Those are continuous, as many as the rows and determined by them, with crisp coefficients.
    """

    rows: Ints
    absorbed_by: Ints


@dataclass(frozen=True, eq=False)
class Workbook:
    """The file that a problem was read from, and the sheet that has its Solver model."""

    content: bytes
    sheet: str


@dataclass(frozen=True, eq=False)
class Problem:
    """`rules` are still to be applied. A method gets them as `applied_rules`, with none left.

    `balance` is what the applied rules with `absorbed_by` come to, together.
    """

    name: str | None
    variables: Variables
    objectives: Objectives
    constraints: Constraints
    rules: tuple[Rule, ...] = ()
    parameters: Parameters = NO_PARAMETERS
    workbook: Workbook | None = None
    applied_rules: tuple[Rule, ...] = ()
    balance: Balance | None = None
