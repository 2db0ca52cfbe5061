from dataclasses import replace

import numpy as np
import pytest

from alphacut.core.errors import InvalidInputError
from alphacut.model.fuzzy import FuzzyArray
from alphacut_schemas.formats import read_problem
from alphacut_schemas.options import options_json_schema
from tests.engine.methods.ranking.reference import NAMES
from tests.engine.support.counted_time import solve_within
from tests.support.reference import assert_matches, case, case_names, example, shared
from tests.support.rounds import run_round, solve

TRADE_OFF = [{"name": "value"}, {"name": "ambiguity"}]


@pytest.fixture
def paper():
    return example("ranking-zangiabadi")["problem"]


@pytest.fixture
def portfolio():
    return example("ranking-portfolio")["problem"]


def maximising(coefficients, rows=(), **variables):
    return {
        "variables": [{"name": name, **variables.get(name, {})} for name in coefficients],
        "objectives": [{"name": "z", "sense": "max", "coefficients": coefficients}],
        "constraints": [{"name": f"r{index}", **row} for index, row in enumerate(rows)],
    }


def ranks(result):
    return np.array([plan["ranks"] for plan in result["plans"]])


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def frontier(problem, functions=TRADE_OFF, **options):
    return solve(problem, "ranking", {"functions": functions, "frontier": True, **options})


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
@pytest.mark.parametrize("name", case_names("ranking-*"))
def test_the_reference_cases_match(name, solver):
    reference = case(name)
    request = reference["request"]
    result = solve(request["problem"], "ranking", request["options"], solver=solver)
    assert_matches(result, reference["expect"], reference["tolerance"])


def test_example_3_11_gives_the_papers_plan(paper):
    outcome = run_round(paper, "ranking", example("ranking-zangiabadi")["options"])
    (plan,) = outcome.result["plans"]
    x = np.array([14, 42]) / 13
    assert list(plan["values"].values()) == pytest.approx(x)
    assert plan["ranks"] == pytest.approx([[8.5, 21], [17 / 6, 13 / 3], [3.5, 5.75]] @ x)
    assert outcome.result["details"]["complete_optimum"] is True
    assert "best for all these functions" in outcome.prompt["message"]


def test_the_default_is_the_crisp_plan_in_one_solve(paper):
    result = solve(paper, "ranking")
    assert result["plans"][0]["values"] == pytest.approx(
        solve(paper, "crisp")["plans"][0]["values"]
    )
    assert result["details"]["functions"] == [{"name": "expected", "sense": "max"}]
    assert result["solves"] == 1


def test_taking_the_suggestion_shows_the_frontier_with_the_same_plan_recommended(portfolio):
    options = example("ranking-portfolio")["options"] | {"frontier": False}
    first = run_round(portfolio, "ranking", options)
    second = run_round(portfolio, "ranking", options | first.prompt["suggested"], earlier=first)
    plans, recommended = second.result["plans"], second.result["recommended"]
    assert (len(plans), recommended) == (6, 3)
    assert_matches(plans[recommended], first.result["plans"][0])
    assert "6 corner plans" in second.prompt["message"]


def test_a_constant_moves_the_objective_and_not_its_vagueness(paper):
    before = ranks(frontier(paper))
    paper["objectives"][0]["constant"] = 1000
    assert ranks(frontier(paper)) == pytest.approx(before + np.array([1000, 0]))


@pytest.mark.parametrize("coefficients", [([4, 6], [0, 10]), ([0, 10], [4, 6])])
@pytest.mark.parametrize("weight", [0, 1e-12])
def test_a_function_with_no_weight_still_breaks_ties(coefficients, weight):
    problem = maximising(
        dict(zip("ab", coefficients, strict=True)),
        [{"coefficients": {"a": 1, "b": 1}, "sense": "<=", "rhs": 1}],
    )
    functions = [{"name": "value"}, {"name": "ambiguity", "weight": weight}]
    result = solve(problem, "ranking", {"functions": functions})
    assert ranks(result)[0] == pytest.approx([5, 1])
    assert result["plans"][0]["efficient"] is True


def test_max_min_balances_the_ranges_and_warns_that_it_takes_no_weights(paper):
    functions = [{"name": "value", "weight": 9}, {"name": "ambiguity"}]
    result = solve(paper, "ranking", {"functions": functions, "operator": "max_min"})
    value, ambiguity = ranks(result)[0]
    assert value / 77 == pytest.approx(1 - ambiguity / (665 / 39))
    assert ambiguity / value == pytest.approx(13 / 3 / 21)
    assert codes(result) == ["weights_ignored"]


def test_max_min_recommends_the_best_balanced_corner(portfolio):
    result = frontier(portfolio, operator="max_min")
    places = (ranks(result) - ranks(result).min(axis=0)) / np.ptp(ranks(result), axis=0)
    assert result["recommended"] == np.minimum(places[:, 0], 1 - places[:, 1]).argmax()


def test_duplicate_and_dependent_functions_add_no_corner_and_no_solve(portfolio):
    ends = [{"name": "lower", "level": 0}, {"name": "upper", "level": 0}]
    plain = frontier(portfolio, ends)
    assert len(plain["plans"]) > 2
    crowded = frontier(portfolio, ends * 10)
    assert ranks(crowded)[:, :2] == pytest.approx(ranks(plain))
    assert crowded["solves"] == plain["solves"]


def test_a_crisp_objective_has_one_corner():
    problem = maximising({"a": 3}, a={"upper": 2})
    result = frontier(problem)
    assert (ranks(result).tolist(), codes(result)) == (
        [[6, 0]],
        ["crisp_objective", "nothing_uncertain"],
    )
    assert result["details"]["complete_optimum"] is True
    assert ranks(frontier(problem, [{"name": "fuzziness"}])).tolist() == [[0]]


def test_only_nonlinear_functions_are_called_an_approximation(paper):
    for name in NAMES:
        result = solve(paper, "ranking", {"functions": [{"name": name}]})
        assert codes(result) == ["approximate_function"] * (name in ("centroid", "variance"))


@pytest.mark.parametrize(
    ("options", "most"),
    [
        ({}, 12 / 3),
        ({"alpha": 0.25}, 16.5 / 3),
        ({"constraints_by": "upper"}, 16 / 6),
        ({"constraints_by": {"name": "lower", "level": 1}, "alpha": 0}, 18 / 2),
    ],
)
@pytest.mark.parametrize("sense", ["<=", "="])
def test_rows_are_made_crisp_by_the_chosen_function_and_level(options, most, sense):
    row = {"coefficients": {"a": [2, 2, 6]}, "sense": sense, "rhs": [8, 12, 16], "tolerance": 6}
    result = solve(maximising({"a": 1}, [row]), "ranking", options)
    assert result["plans"][0]["values"]["a"] == pytest.approx(most)
    assert codes(result) == ["fuzziness_ignored", *["no_hold_rate"] * (sense == "=")]


def test_a_tolerance_lowers_an_at_least_row():
    row = {"coefficients": {"a": 1}, "sense": ">=", "rhs": 10, "tolerance": 4}
    assert ranks(solve(maximising({"a": -1}, [row]), "ranking", {"alpha": 0.5})).tolist() == [[-8]]


def test_a_frontier_that_goes_on_for_ever_lists_its_corners_and_says_so():
    problem = maximising({"safe": [4, 6], "wild": [0, 10]}, safe={"upper": 2})
    result = frontier(problem)
    assert ranks(result).tolist() == [[0, 0], [10, 2]]
    assert (result["status"], codes(result)) == ("optimal", ["frontier_unbounded"])
    outcome = run_round(problem, "ranking", {"functions": TRADE_OFF, "operator": "max_min"})
    assert outcome.result["status"] == "unbounded"
    assert "The value of 'z' can improve without end" in outcome.prompt["message"]


def test_a_frontier_that_is_a_whole_line_still_has_a_plan():
    problem = maximising({"free": 0.3, "a": [1, 7]}, free={"lower": None}, a={"upper": 1})
    result = frontier(problem, [{"name": "upper"}, {"name": "lower", "sense": "min", "weight": 3}])
    ((upper, lower),) = ranks(result)
    assert (upper - lower, codes(result)) == (pytest.approx(6), ["frontier_unbounded"])


def test_where_no_plan_is_efficient_that_is_said():
    problem = maximising({"gift": 1, "a": [0, 2]})
    assert frontier(problem)["status"] == "unbounded"
    functions = [{"name": "value", "weight": 0}, {"name": "ambiguity"}]
    result = solve(problem, "ranking", {"functions": functions})
    assert (result["plans"][0]["efficient"], codes(result)) == (False, ["improves_without_limit"])


@pytest.mark.parametrize("options", [{}, {"frontier": True}, {"operator": "max_min"}])
def test_an_infeasible_problem_gets_its_conflict_and_repair(options):
    row = {"coefficients": {"a": 1}, "sense": ">=", "rhs": 5}
    problem = maximising({"a": [1, 2]}, [row], a={"upper": 3})
    result = solve(problem, "ranking", {"functions": TRADE_OFF, **options})
    assert (result["status"], result["recommended"]) == ("infeasible", None)
    assert result["details"]["conflict"] == {"constraints": ["r0"], "bounds": ["a"]}
    assert result["details"]["repair"] == pytest.approx({"r0": -2})


def test_an_integer_frontier_says_what_its_corners_mean(paper):
    for variable in paper["variables"]:
        variable["type"] = "integer"
    result = frontier(paper)
    assert [list(plan["values"].values()) for plan in result["plans"]] == [[0, 0], [0, 3], [1, 3]]
    assert codes(result) == ["integer_frontier"]


def test_max_plans_warns_only_when_it_leaves_a_corner_out(portfolio):
    whole, part = frontier(portfolio, max_plans=6), frontier(portfolio, max_plans=5)
    assert (whole["status"], len(whole["plans"]), codes(whole)) == ("optimal", 6, [])
    assert (part["status"], len(part["plans"]), codes(part)) == ("feasible", 5, ["max_plans"])
    assert ranks(frontier(portfolio, max_plans=1))[0] == pytest.approx(
        ranks(whole)[whole["recommended"]]
    )


@pytest.mark.parametrize("options", [{}, {"frontier": True}, {"operator": "max_min"}])
def test_a_round_that_runs_out_of_time_claims_only_what_it_proved(portfolio, options):
    options = {"functions": TRADE_OFF, **options}
    whole, seen = solve(portfolio, "ranking", options), set()
    for solves in range(whole["solves"]):
        result = solve_within(solves, portfolio, "ranking", options)
        seen.add(result["status"])
        assert result["details"]["complete_optimum"] is not True
        assert result["status"] != "optimal" or len(result["plans"]) == len(whole["plans"])
        for plan in result["plans"]:
            if plan["status"] == "optimal":
                assert np.isclose(ranks(whole), plan["ranks"]).all(axis=1).any()
    assert {"time_limit", "feasible"} <= seen


def test_one_of_several_objectives_must_be_named(paper):
    paper["objectives"].append({"name": "y", "sense": "min", "coefficients": {"x1": [1, 2]}})
    with pytest.raises(InvalidInputError, match="/options/objective"):
        solve(paper, "ranking")
    assert ranks(solve(paper, "ranking", {"objective": "y"})).tolist() == [[0]]


@pytest.mark.parametrize(
    ("options", "pointer", "words"),
    [
        ({"functions": []}, "functions", "from 1 to 20"),
        ({"functions": [{"name": "ambiguty"}]}, "functions/0/name", "Did you mean 'ambiguity'"),
        ({"functions": [{"name": "???"}]}, "functions/0/name", "'expected', 'value'"),
        ({"functions": [{"name": "value", "level": 1}]}, "functions/0/level", "lower or upper"),
        ({"functions": [{"name": "average", "t": 0}]}, "functions/0/t", "above 0"),
        ({"functions": [{"name": "value", "weight": -1}]}, "functions/0/weight", "from 0"),
        ({"functions": [{"name": "value", "weight": 0}]}, "functions", "Every weight is 0"),
        ({"constraints_by": "ambiguity"}, "constraints_by", "measures vagueness"),
        ({"constraints_by": "expcted"}, "constraints_by", "Did you mean 'expected'"),
        ({"constraints_by": {"name": "lower", "level": 2}}, "constraints_by/level", "0 to 1"),
        ({"constraints_by": 3}, "constraints_by", "a function's name"),
        ({"max_plans": 0}, "max_plans", "from 1"),
        ({"alpha": 2}, "alpha", "0 to 1"),
    ],
)
def test_a_bad_option_is_refused_at_its_place(paper, options, pointer, words):
    with pytest.raises(InvalidInputError) as refusal:
        solve(paper, "ranking", options)
    (fault,) = refusal.value.faults
    assert fault.pointer == f"/options/{pointer}"
    assert words in fault.detail


def test_the_json_schema_lists_the_functions():
    described = options_json_schema("ranking")["properties"]
    assert described["functions"]["items"]["properties"]["name"]["enum"] == list(NAMES)
    assert "ambiguity" not in described["constraints_by"]["anyOf"][0]["enum"]


@pytest.mark.parametrize(
    "model",
    [
        "afiro",
        "adlittle",
        *(pytest.param(name, marks=pytest.mark.exhaustive) for name in ("israel", "sctap3")),
    ],
)
def test_no_weighting_beats_the_frontier_of_a_public_model(model):
    problem, _ = read_problem(shared(f"data/netlib/{model}.mps.gz").read_bytes(), "model.mps.gz")
    matrix, random = problem.objectives.coefficients, np.random.default_rng(0)
    corners = matrix.entries.corners
    corners = corners + np.abs(corners) * np.sort(random.uniform(-0.3, 0.3, corners.shape))
    matrix = replace(matrix, entries=FuzzyArray(corners, matrix.entries.written_fuzzy))
    problem = replace(problem, objectives=replace(problem.objectives, coefficients=matrix))
    result = frontier(problem)
    assert result["status"] == "optimal"
    for weight in np.geomspace(0.01, 100, 9).tolist():
        functions = [{"name": "value"}, {"name": "ambiguity", "weight": weight}]
        best = ranks(solve(problem, "ranking", {"functions": functions}))[0] @ [1, weight]
        assert (ranks(result) @ [1, weight]).min() == pytest.approx(best, rel=1e-8)
