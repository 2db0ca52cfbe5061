"""A fuzzy linear program, as arrays."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from alphacut.core.arrays import Bools, Floats
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix


class Sense(IntEnum):
    """Multiplying an inequality by its sense turns it into a `<=` row."""

    AT_LEAST = -1
    EQUAL = 0
    AT_MOST = 1


@dataclass(frozen=True, eq=False)
class Variables:
    """An absent bound is infinite. A binary variable is also `integer`, with bounds in [0, 1]."""

    names: tuple[str, ...]
    lower: Floats
    upper: Floats
    integer: Bools
    binary: Bools

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}


@dataclass(frozen=True, eq=False)
class Objectives:
    names: tuple[str, ...]
    maximise: Bools
    coefficients: FuzzyMatrix
    constants: Floats

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def expected(self) -> Floats:
        """The expected coefficients, dense, with one row per objective."""
        matrix = self.coefficients
        dense = np.zeros((matrix.height, matrix.width))
        dense[matrix.rows, matrix.columns] = matrix.entries.expected
        return dense


@dataclass(frozen=True, eq=False)
class Constraints:
    names: tuple[str, ...]
    coefficients: FuzzyMatrix
    senses: NDArray[np.int8]
    rhs: FuzzyArray
    tolerances: Floats

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True)
class Rule:
    """Makes crisp numbers fuzzy. `rows` and `variables` hold names or patterns; None is all."""

    on: Literal["objective", "coefficients", "rhs", "tolerance"]
    below: float
    above: float
    absolute: bool = False
    rows: tuple[str, ...] | None = None
    variables: tuple[str, ...] | None = None
    equalities: bool = False


@dataclass(frozen=True, eq=False)
class Problem:
    """`rules` are still to be applied: a method gets the problem with none left."""

    name: str | None
    variables: Variables
    objectives: Objectives
    constraints: Constraints
    rules: tuple[Rule, ...] = ()
