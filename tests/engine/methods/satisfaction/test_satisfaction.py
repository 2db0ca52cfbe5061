"""max_min, two_phase, average and compromise, on problems whose answers are known."""

from dataclasses import replace

import pytest

from alphacut.core.errors import InvalidInputError
from alphacut.model.problem import Rule
from alphacut_schemas.common.merge_patch import merge_patch
from alphacut_schemas.formats import read_problem
from tests.support.reference import assert_matches, case, case_names, example, shared
from tests.support.rounds import run_round, solve

METHODS = ["max_min", "two_phase", "average", "compromise", "weighted"]


def row(name, coefficients, sense, rhs, tolerance=0):
    return {
        "name": name,
        "coefficients": coefficients,
        "sense": sense,
        "rhs": rhs,
        "tolerance": tolerance,
    }


def problem(objectives, *rows):
    """Maximises each of `objectives`, a map from names to coefficients."""
    used = [*objectives.values(), *(each["coefficients"] for each in rows)]
    return {
        "variables": [{"name": name} for name in sorted(set().union(*used))],
        "objectives": [
            {"name": name, "sense": "max", "coefficients": coefficients}
            for name, coefficients in objectives.items()
        ],
        "constraints": list(rows),
    }


def goal(best, worst, name="z"):
    return {"goals": {name: {"best": best, "worst": worst}}}


def advised(result):
    return result["plans"][result["recommended"]]


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def run_example(name, **changes):
    job = example(name)
    return solve(job["problem"], job["method"], job["options"] | changes)


EASY = problem(
    {"z": {"x": 3, "y": 1}},
    row("a", {"x": 1.875, "y": -1.5}, "<=", 4, 5),
    row("b", {"x": 4.75, "y": 2.125}, "<=", 14.5, 6),
)
OPEN = problem({"z": {"x": 1}}, row("a", {"x": 1}, ">=", 4, 2))


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("name", [name for method in METHODS for name in case_names(f"{method}-*")])
def test_reference_cases_match(name, solver):
    known = case(name)
    job = known["request"]
    result = solve(job["problem"], job["method"], job["options"], solver=solver)
    assert_matches(result, known["expect"], known["tolerance"])


def test_the_examples_give_the_papers_numbers():
    assert run_example("max_min-zimmermann")["details"]["max_min"] == pytest.approx(23 / 31)
    assert advised(run_example("two_phase-javadian"))["satisfaction"] == pytest.approx(
        {"z": 0.5, "c1": 0.5, "c2": 1, "c3": 0.5}
    )
    assert advised(run_example("average-dadashzadeh"))["values"] == pytest.approx(
        {"x1": 1, "x2": 0}
    )
    means = [plan["mean_satisfaction"] for plan in run_example("compromise-dadashzadeh")["plans"]]
    assert means == pytest.approx([0.355556, 0.327778, 0.303730, 0.282958, 0.270779], abs=1e-6)


def test_a_curved_root_is_found_to_nine_digits():
    result = solve(example("average-dadashzadeh")["problem"], "max_min")
    assert result["details"]["max_min"] == pytest.approx(2**0.5 - 1, abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("vague", [0, 0.001])
def test_a_goal_that_is_easy_to_beat_does_not_cost_the_objective(method, vague):
    spare = row("c", {"x": [1, 1, 1 + vague]}, "<=", 100)
    result = solve({**EASY, "constraints": [*EASY["constraints"], spare]}, method, goal(5, 4))
    assert advised(result)["objectives"]["z"]["value"] == pytest.approx(8.9058, abs=1e-4)
    assert advised(result)["min_satisfaction"] == 1


@pytest.mark.parametrize("method", METHODS)
def test_an_unbounded_goal_asks_for_goals(method):
    first = run_round(OPEN, method)
    assert (first.result["status"], first.result["recommended"]) == ("unbounded", None)
    assert "'goals'" in first.prompt["message"]
    second = run_round(OPEN, method, goal(10, 5), earlier=first).result
    assert second["status"] == "optimal"
    assert advised(second)["satisfaction"] == {"z": 1, "a": 1}
    assert "objective_unbounded" in codes(second)


def test_an_unbounded_objective_with_a_goal_leaves_the_others_their_defaults():
    rival = problem({"z": {"x": 1}, "saved": {"x": -1}}, row("a", {"x": 1}, ">=", 0))
    details = solve(rival, "max_min", goal(10, 0))["details"]
    assert details["goals"]["saved"] == {"best": 0, "worst": -10}
    assert details["max_min"] == pytest.approx(0.5)


def test_goals_may_be_given_for_some_objectives():
    details = run_example("max_min-zimmermann", **goal(21, 15, "profit"))["details"]
    assert details["goals"] == {
        "profit": {"best": 21, "worst": 15},
        "trade": pytest.approx({"best": 14, "worst": -3}),
    }
    assert details["max_min"] == pytest.approx(15 / 23)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("slack_row", [[], [row("b", {"x": 1}, "<=", 1e9, 5)]])
def test_a_default_goal_with_equal_ends_is_held(method, solver, slack_row):
    result = solve(
        problem({"z": {"x": 7}}, row("a", {"x": 3}, "<=", 1e6), *slack_row), method, solver=solver
    )
    assert result["status"] == "optimal"
    assert result["details"]["goals"]["z"] == pytest.approx({"best": 7e6 / 3, "worst": 7e6 / 3})
    assert advised(result)["values"]["x"] == pytest.approx(1e6 / 3)
    assert advised(result)["min_satisfaction"] == 1


def test_a_large_fixed_part_does_not_hide_a_goals_range():
    rows = row("a", {"x": 1}, "<=", 10, 10), row("b", {"y": 1}, "=", 1)
    result = solve(problem({"z": {"x": 1, "y": 1e8}}, *rows), "max_min")
    assert result["details"]["max_min"] == pytest.approx(0.5)


def test_equal_ends_make_a_hard_limit():
    plan = advised(
        solve(problem({"z": {"x": 1}}, row("a", {"x": 1}, "<=", 10, 10)), "max_min", goal(18, 18))
    )
    assert plan["satisfaction"] == pytest.approx({"z": 1, "a": 0.2})


@pytest.mark.parametrize("method", METHODS)
def test_a_goal_out_of_reach_says_what_can_be_reached(method):
    first = run_round(EASY, method, goal(200, 100))
    assert first.result["status"] == "infeasible"
    assert "'z' can be 12.947" in first.prompt["message"]
    assert first.result["details"]["conflict"]["constraints"] == ["b"]
    options = merge_patch(goal(200, 100), first.prompt["suggested"])
    assert run_round(EASY, method, options, earlier=first).result["status"] == "optimal"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("options", [{}, goal(5, 1)])
def test_rows_that_clash_at_level_zero_are_diagnosed(method, options):
    rows = row("cap", {"x": 1}, "<=", 4, 1), row("need", {"x": 1}, ">=", 10, 2)
    result = solve(problem({"z": {"x": 1}}, *rows), method, options)
    assert result["status"] == "infeasible"
    assert result["details"]["conflict"] == {"constraints": ["cap", "need"], "bounds": []}
    assert result["details"]["repair"] == pytest.approx({"need": -3})


def test_a_problem_feasible_only_with_its_tolerances_takes_the_highest_level():
    rows = row("cap", {"x": 1}, "<=", 4, 2), row("need", {"x": 1}, ">=", 5, 2)
    tight = problem({"z": {"x": 1}}, *rows)
    result = solve(tight, "two_phase")
    assert result["details"]["goals"]["z"] == pytest.approx({"best": 6, "worst": 4.5})
    assert result["details"]["max_min"] == pytest.approx(3 / 7)
    assert "level_one_infeasible" in codes(result)
    refused = run_round(tight, "two_phase", {"tolerance_rule": "tighten"})
    assert refused.result["status"] == "infeasible"
    assert refused.prompt["suggested"] == {"tolerance_rule": "stretch"}


def test_tighten_leaves_nothing_to_trade_without_fuzzy_coefficients():
    outcome = run_round(EASY, "max_min", {"tolerance_rule": "tighten"})
    assert outcome.result["details"]["max_min"] == pytest.approx(0, abs=1e-9)
    assert "try 'stretch'" in outcome.prompt["message"]


@pytest.mark.parametrize(("value", "level"), [(3, 0.5), (5.5, 1), (9, 0.25)])
@pytest.mark.parametrize("rule", ["stretch", "tighten"])
def test_an_equality_is_satisfied_as_its_lower_side(value, level, rule):
    rows = row("a", {"x": [0, 1, 2]}, "=", [2, 5, 6, 9], 1), row("fixed", {"x": 1}, "=", value)
    result = solve(problem({"z": {"x": 1}}, *rows), "max_min", {"tolerance_rule": rule})
    assert advised(result)["satisfaction"] == pytest.approx({"z": 1, "a": level})
    assert "fuzziness_ignored" in codes(result)


def test_a_row_whose_span_vanishes_is_fully_satisfied():
    # Any use of x holds 'mix' at 0.3. Only x = 0 does better.
    rows = (
        row("mix", {"x": [0.7, 0.7, 1.7], "y": -1}, "<=", 0),
        row("link", {"x": 1, "y": -1}, "=", 0),
        row("cap", {"x": 1, "w": 2}, "<=", 10),
    )
    for method in ("max_min", "two_phase"):
        result = solve(problem({"z": {"x": 1, "w": 1}}, *rows), method, goal(10, 0))
        assert result["status"] == "optimal"
        assert advised(result)["satisfaction"] == pytest.approx({"z": 0.5, "mix": 1})


def test_max_min_says_whether_its_plan_is_efficient():
    rows = row("a", {"x": 1}, "<=", 10, 10), row("b", {"y": 1}, "<=", 10, 10)
    alone = solve(problem({"z": {"x": 1}}, rows[0]), "max_min")
    # The tie-break on 'second' stretches b, though 'second' is fully satisfied without that.
    both = solve(
        problem({"z": {"x": 1}, "second": {"y": 1}}, *rows), "max_min", goal(5, 0, "second")
    )
    assert (advised(alone)["efficient"], advised(both)["efficient"]) == (True, False)


def test_keep_each_lets_nothing_fall_below_the_first_phase():
    rows = (
        row("a", {"x": 1}, "<=", 10, 10),
        row("b", {"y": 1}, "<=", 10, 1),
    )
    both = problem({"z": {"x": 1}, "second": {"y": 1}}, *rows)
    options = goal(12, 0, "second")
    first = advised(solve(both, "max_min", options))["satisfaction"]
    free = advised(solve(both, "two_phase", options))["satisfaction"]
    kept = advised(solve(both, "two_phase", options | {"keep_each": True}))["satisfaction"]
    assert first == pytest.approx({"z": 0.5, "second": 10.5 / 12, "a": 0.5, "b": 0.5})
    assert free == pytest.approx({"z": 0.5, "second": 10 / 12, "a": 0.5, "b": 1})
    assert kept == pytest.approx(first)


def test_a_compromise_can_move_its_floor():
    job = example("compromise-dadashzadeh")
    options = job["options"] | {"floors": [0.5]}
    first = run_round(job["problem"], "compromise", options)
    assert (first.result["status"], first.result["recommended"]) == ("infeasible", None)
    options = merge_patch(options, first.prompt["suggested"])
    second = run_round(job["problem"], "compromise", options, earlier=first)
    assert advised(second.result)["mean_satisfaction"] == pytest.approx(0.270779, abs=1e-6)
    options = merge_patch(options, {"floors": [0.1, 0.9, 0.05]})
    third = run_round(job["problem"], "compromise", options, earlier=second).result
    assert [plan["status"] for plan in third["plans"]] == ["optimal", "infeasible", "optimal"]
    assert (third["status"], third["recommended"]) == ("optimal", 0)


def test_the_default_floors_run_from_zero_to_the_highest():
    result = solve(example("two_phase-javadian")["problem"], "compromise")
    assert [plan["floor"] for plan in result["plans"]] == pytest.approx(
        [0, 0.125, 0.25, 0.375, 0.5]
    )
    assert result["recommended"] == 4


@pytest.mark.parametrize("method", METHODS)
def test_the_same_request_gives_the_same_result(method):
    job = example("two_phase-brewery")
    one, other = (solve(job["problem"], method, job["options"]) for _ in range(2))
    assert one["status"] == "optimal"
    assert one | {"seconds": 0} == other | {"seconds": 0}


@pytest.mark.parametrize(
    ("method", "options", "pointer"),
    [
        *((method, goal(4, 5), "/options/goals/z") for method in METHODS),
        *((method, goal(5, 4, "zz"), "/options/goals/zz") for method in METHODS),
        ("max_min", {"tolerance_rule": "loosen"}, "/options/tolerance_rule"),
        ("max_min", {"floors": [0]}, "/options/floors"),
        ("two_phase", {"keep_each": 1}, "/options/keep_each"),
        ("compromise", {"floors": []}, "/options/floors"),
        ("compromise", {"floors": [0, 1.5]}, "/options/floors/1"),
        ("compromise", {"floors": [0] * 102}, "/options/floors"),
    ],
)
def test_bad_options_name_the_field(method, options, pointer):
    with pytest.raises(InvalidInputError) as refusal:
        solve(EASY, method, options)
    assert [fault.pointer for fault in refusal.value.faults] == [pointer]


@pytest.mark.exhaustive
def test_two_phase_on_25fv47_is_no_worse_than_max_min():
    model, _ = read_problem(shared("data/netlib/25fv47.mps.gz").read_bytes(), "25fv47.mps.gz")
    model = replace(model, rules=(Rule("coefficients", 0.02, 0.02),))
    first = advised(solve(model, "max_min", time_limit=20))
    second = advised(solve(model, "two_phase", time_limit=20))
    assert second["min_satisfaction"] >= first["min_satisfaction"] - 1e-6
    assert second["mean_satisfaction"] >= first["mean_satisfaction"]
    assert 0 <= second["gap"] <= 1 - second["mean_satisfaction"]
    assert second["status"] == ("optimal" if second["gap"] <= 1e-4 else "feasible")


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "name",
    ["25fv47", "80bau3b", "bnl2", "czprob", "ship12l", "stocfor2", "sctap3", "degen2", "israel"],
)
def test_the_methods_agree_on_public_models(name):
    model, _ = read_problem(shared(f"data/netlib/{name}.mps.gz").read_bytes(), f"{name}.mps.gz")
    model = replace(model, rules=(Rule("tolerance", 0.05, 0.05, equalities=True),))
    results = {method: solve(model, method) for method in METHODS}
    assert {result["status"] for result in results.values()} == {"optimal"}
    level = results["max_min"]["details"]["max_min"]
    # Halfway between the plans of levels 0 and 1, everything is satisfied to a half.
    assert level >= 0.5 - 1e-9
    assert results["weighted"]["details"]["nu_max"] == pytest.approx(level)
    order = ["max_min", "two_phase", "weighted", "average"]
    means = [advised(results[method])["mean_satisfaction"] for method in order]
    assert means == pytest.approx(sorted(means), abs=1e-6)


def test_compromise_has_five_default_floors_even_when_the_highest_is_zero():
    tight = problem({"z": {"x": 2}}, row("cap", {"x": 1}, "<=", 10, 10))
    plans = solve(tight, "compromise", {"tolerance_rule": "tighten"})["plans"]
    assert [plan["floor"] for plan in plans] == [0] * 5


def test_a_proof_at_the_highest_floor_is_not_traded_for_a_gain_within_the_tolerance():
    def terms(middles, tops):
        pairs = enumerate(zip(middles, tops, strict=True))
        return {f"x{at}": [round(0.9 * middle, 2), middle, top] for at, (middle, top) in pairs}

    touchy = problem(
        {"z": {f"x{at}": cost for at, cost in enumerate([5, 4, 3, 6, 5, 8, 1])}},
        row(
            "c0",
            terms([3, 8, 6, 3, 9, 1, 6], [3.07, 10.72, 6.27, 3.94, 12.18, 1.34, 6.54]),
            "<=",
            49,
            10,
        ),
        row(
            "c1",
            terms([5, 3, 7, 4, 2, 4, 2], [6.39, 4.07, 8.45, 4.97, 2.37, 5.35, 2.38]),
            "<=",
            80,
            10,
        ),
        row("c2", terms([8, 4, 3, 8, 4, 9], [8.91, 4.11, 3.73, 8.35, 4.94, 12.28]), "<=", 68),
        row("c3", terms([5, 3, 4, 9, 7, 9], [6.92, 3.97, 4.09, 9.85, 9.79, 9.89]), "<=", 88, 10),
        row(
            "d",
            terms([1, 3, 1, 7, 7, 1, 9], [1.33, 3.37, 1.12, 8.83, 7.9, 1.21, 9.92]),
            ">=",
            30,
            5,
        ),
    )
    plans = solve(touchy, "two_phase", {"tolerance_rule": "tighten"})["plans"]
    assert_matches(plans, [{"status": "optimal", "mean_satisfaction": 0.55915, "gap": 0}], 1e-4)
