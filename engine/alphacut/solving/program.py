"""A crisp linear program, and a solver's answer to it."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array, vstack

from alphacut.core.arrays import Bools, Floats, with_entries
from alphacut.core.status import Status
from alphacut.model.problem import Problem, Sense


@dataclass(frozen=True, eq=False)
class Program:
    """Optimise `cost·x + offset` with `row_lower <= matrix·x <= row_upper`, `lower <= x <= upper`.

    Derive the next program with `dataclasses.replace`, and never change an array in place: the
    solver layer takes an array that is the same object to be unchanged.
    """

    cost: Floats
    maximise: bool
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    offset: float = 0.0

    @cached_property
    def has_integers(self) -> bool:
        return bool(np.count_nonzero(self.integer))


@dataclass(frozen=True, eq=False)
class Solution:
    """With a plan, `values` have passed the check against the program.

    `bound` is the proven limit on the objective, where one is known. An optimal linear program has
    `duals` and `reduced_costs`: the objective's rate of change with a row's and a variable's limit.
    It may have a `basis`, from which the solve of a like program can begin.
    `unconfirmed` marks an `infeasible` that a second search could neither confirm nor refute.
    `salvaged` marks a `feasible` plan that a cross-check found after the solver had failed.
    """

    status: Status
    values: Floats = field(default_factory=partial(np.empty, 0))
    objective: float = np.nan
    bound: float | None = None
    duals: Floats | None = None
    reduced_costs: Floats | None = None
    basis: object = None
    unconfirmed: bool = False
    salvaged: bool = False

    @property
    def is_proven_infeasible(self) -> bool:
        """Only then does it say anything about other programs."""
        return self.status is Status.INFEASIBLE and not self.unconfirmed


def with_integers_fixed(program: Program, values: Floats) -> Program:
    """The linear program that is left. The integers' terms move into the rows' limits."""
    integer, matrix = program.integer, program.matrix
    whole = np.where(integer, values, 0.0)
    moved = matrix @ whole
    return replace(
        program,
        matrix=with_entries(matrix, np.where(integer[matrix.indices], 0.0, matrix.data)),
        row_lower=program.row_lower - moved,
        row_upper=program.row_upper - moved,
        lower=np.where(integer, whole, program.lower),
        upper=np.where(integer, whole, program.upper),
        integer=np.zeros_like(integer),
    )


def without_integers(program: Program) -> Program:
    return replace(program, integer=np.zeros_like(program.integer))


def with_caps(program: Program, rows: csr_array, limits: Floats) -> Program:
    """With the further rows `rows @ x <= limits`."""
    return replace(
        program,
        matrix=csr_array(vstack([program.matrix, rows], format="csr")),
        row_lower=np.append(program.row_lower, np.full(len(limits), -np.inf)),
        row_upper=np.append(program.row_upper, limits),
    )


def program_on_rows(
    problem: Problem, objective: int, matrix: csr_array, row_lower: Floats, row_upper: Floats
) -> Program:
    """One expected objective over the problem's variables and the given rows."""
    objectives, variables = problem.objectives, problem.variables
    return Program(
        cost=objectives.costs[objective],
        maximise=bool(objectives.maximise[objective]),
        matrix=matrix,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=variables.lower,
        upper=variables.upper,
        integer=variables.integer,
        offset=float(objectives.constants[objective]),
    )


def expected_program(problem: Problem, objective: int) -> Program:
    """Every number at its expected value, and no tolerances."""
    rows = problem.constraints
    row_lower = np.where(rows.senses == Sense.AT_MOST, -np.inf, rows.rhs.expected)
    row_upper = np.where(rows.senses == Sense.AT_LEAST, np.inf, rows.rhs.expected)
    return program_on_rows(problem, objective, rows.coefficients.expected, row_lower, row_upper)
