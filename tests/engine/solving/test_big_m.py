"""Either-or and fixed-charge models get the right answer, whatever the size of their M."""

import numpy as np
import pytest

from alphacut.core.status import Status
from alphacut.rounds.context import Context
from alphacut.solving.verify import rows_hold
from tests.engine.support.big_m_programs import (
    big_m_program,
    enumerated_optimum,
    job_shop,
    lot_sizing,
)
from tests.engine.support.level_problems import problem_of
from tests.engine.support.random_programs import program
from tests.support.reference import case
from tests.support.rounds import solve

every_solver = pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
BINARY = {"type": "binary"}


def one_at_a_time(big, tolerance=0):
    """Job a takes 7 and job b takes 6, less the tolerance at level 0."""
    a_first = ({"a": 1, "b": -1, "y": big}, "<=", big - 7, tolerance)
    b_first = ({"b": 1, "a": -1, "y": -big}, "<=", -6, tolerance)
    return problem_of({"a": 3, "b": 2}, a_first, b_first, sense="min", y=BINARY)


@every_solver
@pytest.mark.parametrize(
    "seeds", [range(32), pytest.param(range(32, 960), marks=pytest.mark.exhaustive)]
)
def test_random_models_agree_with_enumeration_for_m_from_1e3_to_1e18(solver, seeds):
    for seed in seeds:
        given = big_m_program(seed, 10.0 ** (3 + seed % 16))
        found, want = Context(solver).solve(given), enumerated_optimum(given)
        assert found.status is (Status.INFEASIBLE if want is None else Status.OPTIMAL), seed
        assert want is None or found.objective == pytest.approx(want, 1e-5, 1e-5), seed


@pytest.mark.parametrize("model", [job_shop, lot_sizing])
def test_a_model_of_real_size_has_the_optimum_that_a_small_m_gives(model):
    found, want = (Context().solve(model(1, big)) for big in (1e12, 2e3))
    assert (found.status, found.objective) == (Status.OPTIMAL, pytest.approx(want.objective))


def test_supplies_that_cost_nothing_and_have_no_bound_are_still_proven():
    random, one = np.random.default_rng(0), np.eye(40)
    serves = np.hstack([random.random((30, 40)) < 0.15, np.zeros((30, 40))])
    cost, binary = [*[0] * 40, *random.integers(5, 99, 40)], np.arange(80) >= 40
    limits = [*[-np.inf] * 40, *random.integers(1, 50, 30)], [*[0] * 40, *[np.inf] * 30]

    def optimum(big):
        rows = np.vstack([np.hstack([one, -big * one]), serves])
        found = Context().solve(
            program(cost, rows, *limits, 0, np.where(binary, 1, np.inf), binary)
        )
        return found.status, found.objective

    assert optimum(1e12) == (Status.OPTIMAL, pytest.approx(optimum(50)[1]))


def test_a_big_m_does_not_hide_a_broken_row():
    rows = [[1, -1, 1e7], [-1, 1, -1e7]]
    given = program([3, 2, 0], rows, [-np.inf] * 2, [1e7 - 7, -6], integer=[0, 0, 1])
    assert not rows_hold(given, np.array([0, 0, 1.0]))
    assert rows_hold(given, np.array([0, 7, 1.0]))


@every_solver
@pytest.mark.parametrize("big", [1e7, 1e12])
def test_the_methods_keep_two_jobs_apart(solver, big):
    def waits(method, options=None):
        result = solve(one_at_a_time(big, tolerance=2), method, options, solver=solver)
        assert result["status"] == "optimal"
        return [plan["objectives"]["z"]["value"] for plan in result["plans"]]

    assert waits("crisp") == pytest.approx([14])
    assert waits("alpha_sweep", {"step": 0.25}) == pytest.approx([10, 11, 12, 13, 14], abs=1e-3)
    assert waits("two_phase") == pytest.approx([12], abs=1e-3)


@every_solver
@pytest.mark.parametrize(
    ("name", "want"), [("cbc-big-m-wrong-optimum", -4), ("constant-widens-gap", 20_000_368)]
)
def test_large_numbers_do_not_change_the_optimum(name, want, solver):
    [plan] = solve(case(f"answers/{name}")["problem"], "crisp", solver=solver)["plans"]
    [objective] = plan["objectives"].values()
    assert (plan["status"], objective["value"]) == ("optimal", pytest.approx(want, abs=1e-6))


@every_solver
@pytest.mark.parametrize("big", [1e5, 1e9, 1e13, 1e18])
def test_a_row_of_big_ms_alone_is_met_by_whole_steps(solver, big):
    def solved(row, lower, upper):
        given = program([3, 2], [row], [lower], [upper], 0, 5, integer=True)
        return Context(solver).solve(given)

    assert solved([big, 0], 1, np.inf).values.tolist() == [1, 0]
    assert solved([big, 2 * big], 1, np.inf).values.tolist() == [0, 1]
    assert solved([-big, -2 * big], -np.inf, -3 * big).values.tolist() == [0, 2]
    assert solved([big, -big], 1, big / 2).is_proven_infeasible


def test_a_plan_that_fails_the_check_is_no_proof_that_there_is_none():
    # These have no common divisor, and a solver takes 0 for enough.
    given = program([3, 2], [[1e13, 1e13 + 1]], [1], [np.inf], 0, 1, integer=True)
    found = Context().try_solve(given)
    assert found.status is Status.SOLVER_FAILED or found.values.tolist() == [0, 1]
