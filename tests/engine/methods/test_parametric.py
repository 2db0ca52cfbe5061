import numpy as np
import pytest

from alphacut.core.errors import InvalidInputError
from tests.engine.support.level_problems import problem_of, random_problem
from tests.support.reference import assert_matches, case, case_names, example
from tests.support.rounds import solve

every_solver = pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])


def curve(result):
    found = [(plan["alpha"], *plan["objectives"].values()) for plan in result["plans"]]
    return np.array([(alpha, objective["value"]) for alpha, objective in found])


@every_solver
@pytest.mark.parametrize("name", case_names("parametric-*"))
def test_reference_cases_match(name, solver):
    given = case(name)
    result = solve(given["request"]["problem"], "parametric", solver=solver)
    assert_matches(result, given["expect"], given["tolerance"])


@every_solver
def test_breakpoints_are_exact_even_where_rows_repeat(solver):
    caps = [(9, 1), (6, 7), (6, 7), (2, 18), (7.5, 4)]
    problem = problem_of({"x": 1}, *(({"x": 1}, "<=", *cap) for cap in caps))
    result = solve(problem, "parametric", solver=solver)
    want = [(0, 10), (1 / 2, 9.5), (7 / 11, 94 / 11), (1, 2)]
    assert curve(result) == pytest.approx(np.array(want), abs=1e-10)
    assert (result["status"], result["recommended"]) == ("optimal", 3)


def test_the_example_bends():
    assert len(solve(example("parametric-joinery")["problem"], "parametric")["plans"]) > 2


@pytest.mark.parametrize("seed", range(40))
def test_the_curve_agrees_with_a_sweep_at_any_level_and_bends_at_each_plan(seed):
    problem = random_problem(seed, fuzzy_coefficients=False, miss=3)
    levels = [0, *np.random.default_rng(seed).random(8).tolist(), 1]
    result, swept = solve(problem, "parametric"), solve(problem, "alpha_sweep", {"levels": levels})
    assert result["status"] == swept["status"]
    highest = result["details"]["highest_feasible_alpha"]
    for plan in swept["plans"]:
        assert (plan["status"] == "infeasible") == (highest is None or plan["alpha"] > highest)
        if plan["status"] == "optimal":
            on_curve = float(np.interp(plan["alpha"], *curve(result).T))
            assert_matches(plan["objectives"]["z"]["value"], on_curve, 1e-8)
    if result["status"] == "optimal":
        steps = np.diff(curve(result), axis=0)
        assert (np.abs(np.diff(steps[:, 1] / steps[:, 0])) > 1e-6).all()


def test_a_curve_can_be_one_point_or_level():
    only_at_zero = problem_of({"x": 1}, ({"x": 1}, "<=", 4, 1), x={"lower": 5})
    assert curve(solve(only_at_zero, "parametric")).tolist() == [[0, 5]]
    assert curve(solve(problem_of({"x": 1}, x={"upper": 5}), "parametric")).tolist() == [
        [0, 5],
        [1, 5],
    ]


def test_with_no_curve_the_outcome_says_why():
    unbounded = solve(problem_of({"y": 1}, ({"x": 1}, "=", 4, 4), x={"lower": 5}), "parametric")
    assert_matches(unbounded, {"status": "unbounded", "details": {"highest_feasible_alpha": 0.75}})
    short = problem_of({"x": 1}, ({"x": 1}, "<=", 4, 1), x={"lower": 7})
    assert_matches(
        solve(short, "parametric"), {"status": "infeasible", "details": {"repair": {"r0": 2}}}
    )
    assert solve(short, "parametric", time_limit=0)["status"] == "time_limit"


def test_fuzzy_coefficients_take_expected_values_with_a_warning():
    result = solve(problem_of({"x": 1}, ({"x": [1, 3]}, "<=", 4, 2)), "parametric")
    assert curve(result).tolist() == [[0, 3], [1, 2]]
    assert [warning["code"] for warning in result["warnings"]] == ["fuzziness_ignored"]


def test_integer_variables_are_refused():
    with pytest.raises(InvalidInputError, match=r"/method: .*'x'"):
        solve(problem_of({"x": 1}, x={"type": "binary"}), "parametric")
