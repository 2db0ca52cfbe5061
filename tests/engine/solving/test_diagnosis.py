from dataclasses import replace

import numpy as np
import pytest

from alphacut.rounds.context import Context
from alphacut.solving.diagnosis import diagnose
from alphacut.solving.program import expected_program
from alphacut_schemas.api.problem import load_problem
from tests.engine.support.level_problems import (
    assert_minimal_conflict,
    assert_repair_works,
    has_plan,
    problem_of,
    random_problem,
)
from tests.support.rounds import run_round, solve

SHORT = problem_of(
    {"x": 1},
    ({"x": 1, "y": 1}, ">=", 100),
    ({"x": 1}, "<=", 20),
    ({"y": 1, "w": 1}, "<=", 500),
    y={"upper": 30},
)


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
def test_the_conflict_names_rows_and_bounds_and_the_repair_is_least_in_proportion(solver):
    found = run_round(SHORT, "crisp", solver=solver)
    assert found.result["details"] == {
        "conflict": {"constraints": ["r0", "r1"], "bounds": ["y"]},
        "repair": {"r0": pytest.approx(-50)},
    }
    assert "'r0' by -50" in found.prompt["message"]


@pytest.mark.parametrize("integers", [False, True])
def test_random_conflicts_are_minimal_and_repairs_work(integers):
    problems = [
        load_problem(random_problem(seed, not integers, integers, miss=12)) for seed in range(30)
    ]
    infeasible = [one for one in problems if not has_plan(expected_program(one, 0))]
    assert len(infeasible) > 8
    for problem in infeasible:
        details = solve(problem, "crisp")["details"]
        assert_minimal_conflict(problem, details["conflict"])
        assert_repair_works(problem, details["repair"])


def test_whole_numbers_alone_can_be_the_cause():
    rows = [
        ({"x": 1, "y": 1}, "<=", 50),
        ({"x": 2}, ">=", 4.5),
        ({"y": 1}, ">=", 1),
        ({"x": 2}, "<=", 5),
    ]
    details = solve(problem_of({"x": 1}, *rows, x={"type": "integer"}), "crisp")["details"]
    assert details == {
        "conflict": {"constraints": ["r1", "r3"], "bounds": []},
        "repair": {"r1": pytest.approx(-0.5)},
        "whole_numbers": ["x"],
    }


def test_a_search_that_may_never_end_leaves_the_outcome_infeasible():
    whole = {"type": "integer", "upper": 9}
    row = ({"x": np.pi, "y": -np.e, "w": 2**0.5}, "=", 0.123456789)
    result = solve(problem_of({"x": 1}, row, x=whole, y=whole, w=whole), "crisp", time_limit=2)
    assert (result["status"], result["details"]["conflict"]["constraints"]) == (
        "infeasible",
        ["r0"],
    )


def test_an_empty_row_can_be_the_cause():
    details = solve(problem_of({"x": -1}, ({"x": 0}, ">=", 2)), "crisp")["details"]
    assert details == {"conflict": {"constraints": ["r0"], "bounds": []}, "repair": {"r0": -2}}


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(unit):
    problem = problem_of(
        {"x": 1}, ({"x": unit}, ">=", 5 * unit), ({"x": 1}, "<=", 9), x={"upper": 3}
    )
    assert solve(problem, "crisp")["details"] == {
        "conflict": {"constraints": ["r0"], "bounds": ["x"]},
        "repair": {"r0": pytest.approx(-2 * unit, rel=1e-6, abs=0)},
    }


def test_a_fuzzy_equality_moves_as_one_row():
    problem = problem_of({"x": 1}, ({"x": [1, 3]}, "=", 12), x={"upper": 2})
    details = solve(problem, "alpha_sweep")["details"]
    assert details["conflict"] == {"constraints": ["r0"], "bounds": ["x"]}
    assert details["repair"] == {"r0": pytest.approx(-6)}


def test_negated_rows_keep_their_sign_and_structural_rows_are_not_blamed():
    problem = load_problem(SHORT)
    plain = expected_program(problem, 0)
    negated = replace(
        plain, matrix=-plain.matrix, row_lower=-plain.row_upper, row_upper=-plain.row_lower
    )
    assert diagnose(problem, negated, [-1, 1, 2], Context()) == {
        "conflict": {"constraints": ["r1"], "bounds": ["y"]},
        "repair": {"r1": pytest.approx(50)},
    }


def test_with_no_time_the_conflict_still_clashes_and_a_warning_says_it_may_not_be_minimal():
    problem, context = load_problem(SHORT), Context(time_limit=0)
    details = diagnose(problem, expected_program(problem, 0), np.arange(3), context)
    assert {"r0", "r1"} <= set(details["conflict"]["constraints"])
    assert "y" in details["conflict"]["bounds"]
    assert {warning.code for warning in context.warnings} == {"diagnosis_incomplete"}
