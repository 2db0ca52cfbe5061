import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array

from alphacut.core.status import Status
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import optimise_in_order
from alphacut.solving.payoff import payoff_table
from alphacut.solving.program import Program


def program(matrix, limits, upper=np.inf, integer=False):
    height, width = np.shape(matrix)
    return Program(
        cost=np.zeros(width),
        maximise=False,
        matrix=csr_array(np.array(matrix, float)),
        row_lower=np.full(height, -np.inf),
        row_upper=np.array(limits, float),
        lower=np.zeros(width),
        upper=np.full(width, upper),
        integer=np.full(width, integer),
    )


def corners(matrix, limits, upper):
    width = matrix.shape[1]
    sides = np.vstack([matrix, np.eye(width), -np.eye(width)])
    ends = np.concatenate([limits, np.full(width, upper), np.zeros(width)])
    for chosen in map(list, itertools.combinations(range(len(sides)), width)):
        if abs(np.linalg.det(sides[chosen])) > 1e-9:
            point = np.linalg.solve(sides[chosen], ends[chosen])
            if (sides @ point <= ends + 1e-9).all():
                yield point


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_zimmermanns_table_has_the_published_ends(solver):
    rows = program([[-1, 3], [1, 3], [4, 3], [3, 1]], [21, 27, 45, 30])
    gains = np.array([[2.0, 1], [-1, 2]])
    table = payoff_table(rows, gains, Context(solver))
    assert table.status is Status.OPTIMAL
    worst, spans = table.ranges(gains)
    assert worst + spans == pytest.approx([21, 14])
    assert worst == pytest.approx([7, -3])


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(("solver", "seeds"), [("highs", 25), ("cbc", 4)])
def test_the_plan_is_the_first_in_dictionary_order(solver, seeds, integer):
    for seed in range(seeds):
        random = np.random.default_rng(seed)
        matrix, limits = random.integers(0, 8, (3, 3)), random.integers(5, 20, 3)
        # A cost along a row makes the first optimum a whole face.
        costs = np.vstack([matrix[0], random.integers(-1, 2, (2, 3))]).astype(float)
        maximise = np.array([True, False, True])
        if integer:
            grid = map(np.array, itertools.product(range(4), repeat=3))
            points = [point for point in grid if (matrix @ point <= limits).all()]
        else:
            points = corners(matrix, limits, 3)
        signs = np.where(maximise, 1, -1)
        want = max(tuple(np.round(signs * (costs @ point), 8)) for point in points)
        rows = program(matrix, limits, 3.0, integer)
        found = optimise_in_order(rows, signs[:, None] * costs, Context(solver))
        assert found.status is Status.OPTIMAL
        assert signs * (costs @ found.values) == pytest.approx(want, abs=1e-5)


def test_an_unbounded_tie_break_is_passed_over():
    rows = program([[1, 0, 0], [0, 0, 1]], [4, 2])
    found = optimise_in_order(rows, np.eye(3), Context())
    assert (found.status, found.unbounded) == (Status.OPTIMAL, (1,))
    assert found.values[[0, 2]] == pytest.approx([4, 2])


def test_a_table_names_the_cost_without_an_optimum():
    table = payoff_table(program([[1, 0]], [4]), np.eye(2), Context())
    assert (table.status, table.unbounded) == (Status.UNBOUNDED, 1)


def test_a_table_without_a_plan_says_why():
    costs = np.eye(2)
    clash = payoff_table(program([[1, 1]], [-1]), costs, Context())
    late = payoff_table(program([[1, 1]], [1]), costs, Context(time_limit=0))
    assert (clash.status, late.status) == (Status.INFEASIBLE, Status.TIME_LIMIT)
