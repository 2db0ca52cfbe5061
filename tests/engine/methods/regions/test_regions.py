import numpy as np
import pytest

from alphacut.core.errors import InvalidInputError
from alphacut.methods.regions.method import METHOD
from alphacut.methods.regions.model import RegionModel
from alphacut.methods.regions.total import find_total
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.options import options_json_schema
from benchmarks.regions import sharing_problem
from tests.engine.methods.regions.reference import Paper, utility
from tests.engine.support.counted_time import solve_within
from tests.support.reference import assert_matches, case, case_names, example
from tests.support.rounds import run_round, solve

BOUNDS = ("lower", "lower_upper")


@pytest.fixture
def paper():
    return example("regions-stanciulescu")["problem"]


def sharing(objectives, rows=(), total=100, **variables):
    """Shares a, b and c. `objectives` are maximised; `variables` add bounds, or other variables."""
    shares = {"name": "total", "coefficients": dict.fromkeys("abc", 1), "sense": "=", "rhs": total}
    every = {name: {} for name in "abc"} | variables
    return {
        "variables": [{"name": name, **settings} for name, settings in every.items()],
        "objectives": [
            {"name": name, "sense": "max", "coefficients": coefficients}
            for name, coefficients in objectives.items()
        ],
        "constraints": [*rows, shares],
    }


def row(name, coefficients, sense, rhs, **more):
    return {"name": name, "coefficients": coefficients, "sense": sense, "rhs": rhs, **more}


def numbers(plan, kind="values"):
    return np.array(list(plan[kind].values()))


def statuses(result):
    return [plan["status"] for plan in result["plans"]]


def warned(result):
    return {warning["code"]: warning["message"] for warning in result["warnings"]}


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
@pytest.mark.parametrize("name", case_names("regions-*"))
def test_the_reference_cases_match(name, solver):
    reference = case(name)
    request = reference["request"]
    result = solve(request["problem"], "regions", request["options"], solver=solver)
    assert_matches(result, reference["expect"], reference["tolerance"])
    assert all(0 <= plan["gap"] <= 1e-9 for plan in result["plans"])


@pytest.mark.parametrize(
    ("options", "position", "x", "d"),
    [
        ({}, 0, (62.75, 26.21, 11.04), (0, 0, 0)),
        ({}, 1, (78.7, 9.04, 12.26), (15.95, 0.9, 1.22)),
        ({}, 2, (82.29, 3.92, 13.79), (19.54, 0.78, 2.75)),
        ({"coherent": False}, 1, (58.8, 19.83, 21.37), (5.88, 1.98, 2.14)),
        ({"coherent": False}, 2, (53.04, 11.99, 34.97), (10.61, 2.4, 6.99)),
    ],
)
def test_example_21_gives_the_papers_22_24_and_26(paper, options, position, x, d):
    plan = solve(paper, "regions", options)["plans"][position]
    assert numbers(plan) == pytest.approx(x, abs=0.05)
    assert numbers(plan) - numbers(plan, "lower") == pytest.approx(d, abs=0.05)


def test_the_farm_example_has_a_safe_region_for_every_spread():
    request = example("regions-farm")
    result = solve(request["problem"], "regions", request["options"])
    assert statuses(result) == ["optimal"] * 3
    for plan in result["plans"]:
        Paper(request["problem"], two_sided=True).check_safe(plan)


def test_evaluate_takes_a_plan_as_its_region(paper):
    first, second, _ = solve(paper, "regions")["plans"]
    region = {kind: second[kind] for kind in ("values", "lower", "upper")}
    for plan, membership in ((second, 1), (first, 0)):
        options = {"values": plan["values"], "region": region, "samples": 100}
        (judged,) = solve(paper, "evaluate", options)["plans"]
        assert judged["membership"] == pytest.approx(membership, abs=1e-9)
        assert judged["all_hold_rate"] == 1


def test_a_second_round_takes_new_goals_and_each_prompt_shows_where_the_plan_stands(paper):
    first = run_round(paper, "regions", {"spreads": [0]})
    message = first.prompt["message"]
    assert "'f1' is 362.274, 71% of the way from its worst, 576.667, to its best, 275" in message
    assert "'f2' is -689.857, 53% of the way from its worst, -475, to its best, -883.333" in message
    revised = {"spreads": [0], "goals": {"f1": {"best": 275, "worst": 380}}}
    second = run_round(paper, "regions", revised, earlier=first)
    (plan,) = second.result["plans"]
    assert numbers(plan) == pytest.approx([76, 24, 0])
    assert plan["goals"]["f2"] == pytest.approx(first.result["plans"][0]["goals"]["f2"])
    assert "'f1' is 317, 60% of the way from its worst, 380," in second.prompt["message"]


def test_plans_come_in_the_order_asked_and_nest_from_spread_0_upwards(paper):
    usual = solve(paper, "regions")["plans"]
    result = solve(paper, "regions", {"spreads": [0.2, 0.9, 0.1, 0.2]})
    assert [plan["spread"] for plan in result["plans"]] == [0.2, 0.9, 0.1, 0.2]
    assert statuses(result) == ["optimal", "infeasible", "optimal", "optimal"]
    assert (result["status"], result["recommended"]) == ("optimal", 0)
    for position, same in ((0, 2), (2, 1), (3, 2)):
        assert_matches(result["plans"][position], usual[same])


def test_the_first_spread_that_can_be_met_is_recommended(paper):
    assert solve(paper, "regions", {"spreads": [1, 0.1]})["recommended"] == 1


def test_a_map_gives_each_share_its_own_spread(paper):
    spreads = [{"x2": 0.5}, dict.fromkeys(("x1", "x2", "x3"), 0.1), 0.1]
    one, even, plain = solve(paper, "regions", {"spreads": spreads, "coherent": False})["plans"]
    assert one["spread"] == {"x2": 0.5}
    assert numbers(one, "lower") == pytest.approx(numbers(one) * [1, 0.5, 1])
    assert even["values"] == plain["values"]


@pytest.mark.parametrize("bounds", BOUNDS)
def test_spread_1_is_the_whole_simplex(bounds):
    options = {"spreads": [1], "bounds": bounds}
    (plan,) = solve(sharing({"z": {"a": 1}}), "regions", options)["plans"]
    assert (numbers(plan).tolist(), numbers(plan, "lower").tolist()) == ([100, 0, 0], [0, 0, 0])


def test_a_cap_under_the_spread_rules_it_out_and_is_named():
    problem = sharing({"z": {"a": 1, "b": 2}}, c={"upper": 15})
    result = solve(problem, "regions")
    assert statuses(result) == ["optimal", "optimal", "infeasible"]
    assert "because of the cap on 'c' (15)." in warned(result)["spread_infeasible"]
    assert statuses(solve(problem, "regions", {"bounds": "lower_upper"})) == ["optimal"] * 3


def test_two_tight_caps_rule_out_a_two_sided_spread_and_both_are_named():
    problem = sharing({"z": {"a": 1}}, b={"upper": 8}, c={"upper": 7})
    result = solve(problem, "regions", {"bounds": "lower_upper"})
    assert statuses(result) == ["optimal", "optimal", "infeasible"]
    assert "the caps on 'b' (8) and 'c' (7)." in warned(result)["spread_infeasible"]


def test_lower_bounds_that_leave_too_little_slack_are_named():
    problem = sharing({"z": {"a": 1}}, a={"lower": 45}, b={"lower": 40})
    result = solve(problem, "regions", {"spreads": [0.2]})
    assert (result["status"], result["recommended"]) == ("infeasible", None)
    assert "the lower bounds on 'a' (45) and 'b' (40)" in warned(result)["spread_infeasible"]


def test_when_only_nesting_is_in_the_way_the_suggestion_mends_it():
    problem = example("regions-farm")["problem"]
    first = run_round(problem, "regions", {"bounds": "lower_upper"})
    assert "infeasible" in statuses(first.result)
    options = {"bounds": "lower_upper"} | first.prompt["suggested"]
    assert statuses(run_round(problem, "regions", options, earlier=first).result) == ["optimal"] * 3


def test_a_problem_with_no_safe_point_gets_its_conflict_and_repair():
    problem = sharing({"z": {"a": 1}}, [row("need", {"a": [1, 2, 3]}, ">=", [90, 120])])
    result = solve(problem, "regions")
    assert statuses(result) == ["infeasible"] * 3
    assert result["details"]["conflict"]["constraints"] == ["need", "total"]
    assert result["details"]["repair"] == pytest.approx({"need": -20})


def test_a_row_whose_only_absent_coefficient_is_its_largest_trims_that_share():
    problem = sharing({"z": {"c": 1}}, [row("need", {"a": 1, "b": 2}, ">=", 30)])
    options = {"spreads": [0.2], "coherent": False, "bounds": "lower_upper"}
    (plan,) = solve(problem, "regions", options)["plans"]
    reference = Paper(problem, two_sided=True)
    reference.check_safe(plan)
    reference.check_best(plan, reference.rows(0.2, None), options)


def test_another_equality_holds_everywhere_in_the_region():
    problem = sharing({"z": {"a": 2, "b": 1}}, [row("contract", {"a": 1}, "=", 30)])
    result = solve(problem, "regions")
    assert statuses(result) == ["optimal", "infeasible", "infeasible"]
    assert "the row 'contract'" in warned(result)["spread_infeasible"]
    options = {"spreads": [{"b": 0.2}], "bounds": "lower_upper"}
    (plan,) = solve(problem, "regions", options)["plans"]
    assert [plan["lower"]["a"], plan["upper"]["a"], plan["lower"]["b"]] == pytest.approx(
        [30, 30, 56]
    )


def test_fuzziness_that_cannot_be_used_is_warned_of():
    curve = {"cuts": [[0, 0, 8], [0.5, 3, 5], [1, 4, 4]]}
    rows = [row("tie", {"a": [1, 2]}, "=", 0), row("soft", {"b": 1}, "<=", 60, tolerance=40)]
    result = solve(sharing({"z": {"b": curve}}, rows), "regions", {"spreads": [0]})
    assert set(warned(result)) == {
        "tolerances_ignored",
        "curves_ignored",
        "fuzzy_equality",
        "no_hold_rate",
    }
    assert numbers(result["plans"][0]) == pytest.approx([0, 60, 40])


@pytest.mark.parametrize("bounds", BOUNDS)
def test_shares_may_be_negative(bounds):
    problem = sharing({"y": {"a": 3, "b": 1}, "z": {"b": 2, "c": -1}}, c={"lower": -30})
    options = {"bounds": bounds, "coherent": False}
    reference = Paper(problem, bounds == "lower_upper")
    for plan in solve(problem, "regions", options)["plans"]:
        assert plan["values"]["c"] == -30
        reference.check_safe(plan)
        reference.check_best(plan, reference.rows(plan["spread"], None), options)


def test_one_objective_alone_is_held_at_its_optimum():
    outcome = run_round(sharing({"z": {"a": [4, 5, 6], "b": 3, "c": 1}}), "regions")
    first, second, _ = outcome.result["plans"]
    assert first["goals"] == {"z": {"best": 500, "worst": 500}}
    assert (first["utility"], first["gap"], second["utility"]) == (1, 0, 1)
    # The corners are 4·90 + 1·10, 500, 500 and 600.
    assert second["objectives"]["z"]["value"] == pytest.approx(492.5)
    assert "held because its best and worst are both 500" in outcome.prompt["message"]


def test_equal_goals_are_a_hard_limit(paper):
    met = solve(paper, "regions", {"spreads": [0], "goals": {"f1": {"best": 317, "worst": 317}}})
    assert numbers(met["plans"][0]) == pytest.approx([76, 24, 0])
    missed = solve(paper, "regions", {"goals": {"f1": {"best": 200, "worst": 200}}})
    assert missed["status"] == "infeasible"
    assert "the equal goals of 'f1'" in warned(missed)["spread_infeasible"]


def test_a_default_goal_never_clashes_with_hard_limits():
    objectives = {"p": {"a": 1, "c": 0.8}, "q": {"b": 1, "c": 0.8}, "r": {"c": -1}}
    goals = {name: {"best": 65, "worst": 65} for name in "pq"}
    (plan,) = solve(sharing(objectives), "regions", {"spreads": [0], "goals": goals})["plans"]
    assert numbers(plan) == pytest.approx([25, 25, 50])


def test_goals_that_every_plan_passes_leave_the_choice_to_the_listed_order(paper):
    goals = {"f1": {"best": 1e6, "worst": 2e6}, "f2": {"best": 1e30, "worst": 1e31}}
    outcome = run_round(paper, "regions", {"spreads": [0], "goals": goals})
    (plan,) = outcome.result["plans"]
    assert (plan["utility"], plan["objectives"]["f1"]["value"]) == pytest.approx((2, 275))
    assert "'f1' is 275, beyond its best" in outcome.prompt["message"]


def test_goals_out_of_reach_follow_the_tangent_and_ties_go_to_the_first_objective():
    goals = {name: {"best": 1100, "worst": 1000} for name in "pq"}
    for objectives in ({"p": {"a": 1}, "q": {"b": 1}}, {"p": {"b": 1}, "q": {"a": 1}}):
        (plan,) = solve(sharing(objectives), "regions", {"spreads": [0], "goals": goals})["plans"]
        assert plan["objectives"]["p"]["value"] == pytest.approx(100)
        assert plan["utility"] == pytest.approx(utility(-9) + utility(-10))


def test_weights_and_curvature_move_the_plan_as_the_formula_says():
    problem = sharing({"p": {"a": 1}, "q": {"b": 1}})
    options = {"spreads": [0], "weights": {"p": 2}, "curvature": {"p": -3, "q": -3}}
    (plan,) = solve(problem, "regions", options)["plans"]
    # The slopes are equal where 2 e^(-3t) = e^(-3 (1 - t)).
    assert plan["objectives"]["p"]["value"] == pytest.approx(50 + 100 * np.log(2) / 6, abs=1e-8)


def test_an_objective_with_no_weight_is_still_not_dominated():
    problem = sharing({"p": {"a": 1, "b": 1}, "q": {"b": 1, "c": 2}})
    (plan,) = solve(problem, "regions", {"spreads": [0], "weights": {"q": 0}})["plans"]
    assert numbers(plan) == pytest.approx([0, 100, 0])


def test_an_objective_without_limit_needs_goals():
    problem = sharing({"p": {"a": 1, "loan": 1}, "q": {"b": 1, "loan": -2}}, loan={})
    outcome = run_round(problem, "regions")
    assert statuses(outcome.result) == ["unbounded"] * 3
    assert "'p' can improve without end" in outcome.prompt["message"]
    result = solve(problem, "regions", {"goals": {"p": {"best": 150, "worst": 0}}})
    assert (statuses(result), result["warnings"]) == (["optimal"] * 3, [])


def test_an_objective_that_improves_for_free_past_its_goal_is_warned_of():
    problem = sharing({"p": {"gift": 1}, "q": {"b": 1}}, gift={})
    result = solve(problem, "regions", {"spreads": [0], "goals": {"p": {"best": 5, "worst": 0}}})
    assert result["plans"][0]["utility"] == 2
    assert warned(result)["improves_without_limit"].startswith("'p'")


@pytest.mark.parametrize("factor", [1e-8, 1e-2, 1e9])
def test_the_size_of_the_total_changes_nothing(paper, factor):
    usual = solve(paper, "regions")["plans"]
    for constraint in paper["constraints"]:
        constraint["rhs"] = (np.array(constraint["rhs"]) * factor).tolist()
    for plan, same in zip(solve(paper, "regions")["plans"], usual, strict=True):
        assert plan["status"] == "optimal"
        assert numbers(plan, "lower") / factor == pytest.approx(numbers(same, "lower"))


def test_a_round_that_runs_out_of_time_keeps_safe_plans_and_true_gaps(paper):
    options = {"coherent": False}
    whole, seen = solve(paper, "regions", options), set()
    for solves in range(whole["solves"]):
        result = solve_within(solves, paper, "regions", options)
        assert result["status"] in ("feasible", "time_limit")
        for plan, best in zip(result["plans"], whole["plans"], strict=True):
            seen.add(plan["status"])
            if plan["status"] == "optimal":
                assert_matches(plan, best)
            elif plan["status"] == "feasible":
                Paper(paper, two_sided=False).check_safe(plan)
                assert plan["utility"] + plan["gap"] >= best["utility"] - 1e-9
    assert seen == {"optimal", "feasible", "time_limit"}


@pytest.mark.parametrize("two_sided", [False, True])
def test_the_crisp_program_grows_linearly(two_sided):
    def size(count):
        problem = sharing_problem(count, cap=300)
        model = RegionModel(problem, find_total(problem, None), np.full(count, 0.1), two_sided)
        return np.array([*model.program().matrix.shape, model.program().matrix.nnz])

    assert (size(1000) <= 10 * size(100)).all()


def test_total_picks_among_several_sum_rows():
    problem = sharing({"z": {"a": 1, "u": 1}}, [row("pair", {"u": 1, "v": 1}, "=", 9)], u={}, v={})
    with pytest.raises(InvalidInputError, match=r"/options/total: .*'pair' and 'total'"):
        solve(problem, "regions")
    (plan,) = solve(problem, "regions", {"total": "pair", "spreads": [0.5]})["plans"]
    assert numbers(plan, "lower") == pytest.approx([100, 0, 0, 4.5, 0])
    assert METHOD.fits(load_problem(problem))


@pytest.mark.parametrize(
    "change", [{"sense": "<="}, {"rhs": [99, 101]}, {"coefficients": {"x1": 1, "x2": 2}}]
)
def test_a_problem_without_a_sum_row_is_refused(paper, change):
    paper["constraints"][1] |= change
    with pytest.raises(InvalidInputError, match=r"/method: .*no sum row. Add an '=' row"):
        solve(paper, "regions")
    assert not METHOD.fits(load_problem(paper))


def test_integer_variables_are_refused_by_name(paper):
    paper["variables"][1]["type"] = "integer"
    with pytest.raises(InvalidInputError, match=r"/method: .*Make 'x2' continuous"):
        solve(paper, "regions")
    assert not METHOD.fits(load_problem(paper))


@pytest.mark.parametrize(
    ("options", "pointer", "words"),
    [
        ({"spreads": []}, "spreads", "from 1 to 101"),
        ({"spreads": [0, 10]}, "spreads/1", "write 10% as 0.1"),
        ({"spreads": [True]}, "spreads/0", "Must be a number"),
        ({"spreads": ["0.1"]}, "spreads/0", "or an object"),
        ({"spreads": [{"a": -0.1}]}, "spreads/0/a", "from 0 to 1"),
        ({"spreads": [{"nope": 0.1}]}, "spreads/0/nope", "no variable"),
        ({"spreads": [{"other": 0.1}]}, "spreads/0/other", "not in the sum row"),
        ({"curvature": 0}, "curvature", "below 0"),
        ({"curvature": {"y": -1}}, "curvature/y", "no objective"),
        ({"weights": {"z": 0}}, "weights", "Every weight is 0"),
        ({"weights": {"y": 1}}, "weights/y", "no objective"),
        ({"goals": {"z": {"best": 0, "worst": 1}}}, "goals/z", "Swap"),
        ({"bounds": "upper"}, "bounds", "lower_upper"),
        ({"total": "totl"}, "total", "Did you mean 'total'"),
        ({"total": "limit"}, "total", "Choose from 'total'"),
    ],
)
def test_a_bad_option_is_refused_at_its_place(options, pointer, words):
    problem = sharing({"z": {"a": 1}}, [row("limit", {"a": 1, "b": 1}, "<=", 90)], other={})
    with pytest.raises(InvalidInputError) as refusal:
        solve(problem, "regions", options)
    (fault,) = refusal.value.faults
    assert fault.pointer == f"/options/{pointer}"
    assert words in fault.detail


def test_the_json_schema_shows_both_spellings_and_the_defaults():
    described = options_json_schema("regions")["properties"]
    assert described["spreads"]["default"] == [0, 0.1, 0.2]
    assert [way["type"] for way in described["spreads"]["items"]["anyOf"]] == ["number", "object"]
    assert utility(0.5, described["curvature"]["default"]) == pytest.approx(0.75)


def test_an_objective_whose_corners_cancel_is_held_and_shapes_nothing():
    problem = {
        "variables": [{"name": "a"}, {"name": "b"}],
        "objectives": [
            {
                "name": "none",
                "sense": "max",
                "coefficients": {"a": [-0.5, 0, 0.5], "b": [-1.5, 1.5]},
            },
            {"name": "cost", "sense": "min", "coefficients": {"a": [5, 7], "b": 2}},
        ],
        "constraints": [{"name": "sum", "coefficients": {"a": 1, "b": 1}, "sense": "=", "rhs": 10}],
    }
    want = {"utility": 2, "width": 1, "objectives": {"cost": {"value": 21.25}}}
    assert_matches(solve(problem, "regions", {"spreads": [0.1]})["plans"], [want])
