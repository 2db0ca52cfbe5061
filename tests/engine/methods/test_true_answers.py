"""Small requests on which a careless solver or message misleads, with their right answers."""

import json
from dataclasses import replace

import pytest

from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.api.rules import load_rules
from alphacut_schemas.formats import read_problem
from alphacut_schemas.rounds.preparation import prepared
from tests.support.reference import CASES
from tests.support.rounds import run_round, solve

ANSWERS = CASES / "answers"


def request(name):
    return json.loads((ANSWERS / f"{name}.json").read_text())


def answer(body):
    """The round, and the codes of every warning that a job would show."""
    stored = load_problem(body["problem"]) if isinstance(body["problem"], dict) else body["problem"]
    if "uncertainty" in body:
        stored = replace(stored, rules=load_rules(body["uncertainty"]))
    found = run_round(
        stored, body["method"], body.get("options"), solver=body.get("solver", "highs")
    )
    notices = {notice.code: notice.message for notice in prepared(stored)[1]}
    return found, notices | {one["code"]: one["message"] for one in found.result["warnings"]}


def value(result):
    [objective] = result["plans"][result["recommended"]]["objectives"].values()
    return objective["value"]


def test_an_either_or_row_is_not_forgiven_for_its_big_m():
    problem = read_problem((ANSWERS / "either-or.lp").read_bytes())[0]
    result = solve(problem, "crisp")
    assert (result["status"], value(result)) == ("optimal", pytest.approx(14))


@pytest.mark.parametrize(
    ("name", "right"), [("cbc-big-m-wrong-optimum", -4), ("constant-widens-gap", 20_000_368)]
)
def test_large_numbers_do_not_change_the_optimum(name, right):
    assert value(answer(request(name))[0].result) == pytest.approx(right, abs=1e-6)


@pytest.mark.parametrize(("name", "right"), [("big-m-made-fuzzy", 7), ("pick-one-made-fuzzy", 15)])
def test_a_rule_that_moves_logic_says_so_and_can_keep_it(name, right):
    body = request(name)
    assert "structure_moved" in answer(body)[1]
    holder = body if "uncertainty" in body else body["problem"]
    holder["uncertainty"] = [rule | {"keep_structure": True} for rule in holder["uncertainty"]]
    found, warnings = answer(body)
    assert "structure_moved" not in warnings
    assert value(found.result) == pytest.approx(right, rel=0.05)


def test_rows_left_out_of_a_simulation_come_first_in_its_message():
    message = answer(request("evaluate-100-percent"))[0].prompt["message"]
    assert message.startswith("The draws leave out 'week1' and 'week2'")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", ["continuous", "integer"])
@pytest.mark.parametrize("has_goal", [True, False])
def test_among_equal_optima_the_plan_that_meets_the_goal_better_wins(order, kind, has_goal):
    body = request("tie-picks-risky-plan")
    variables = body["problem"]["variables"][::order]
    body["problem"]["variables"] = [one | {"type": kind} for one in variables]
    if not has_goal:
        del body["options"]["goals"]
    result = answer(body)[0].result
    assert result["plans"][result["recommended"]]["values"]["spot"] == 0


def test_a_goal_that_only_luck_can_meet_favours_the_wide_optimum():
    body = request("tie-picks-risky-plan")
    first = answer(body)[0]
    options = {"step": 0.5, "goals": {"cost": {"best": 700, "worst": 900}}}
    again = run_round(body["problem"], "alpha_sweep", options, earlier=first).result
    assert again["plans"][-1]["values"] == {"spot": 105, "contract": 0}


def test_degenerate_prices_are_warned_of():
    assert "degenerate_prices" in answer(request("degenerate-dual"))[1]


def test_prices_are_given_with_the_integers_fixed():
    result = answer(request("no-prices-with-integers"))[0].result
    assert result["plans"][0]["duals"]["demand"] == pytest.approx(3)


@pytest.mark.parametrize("method", ["crisp", "alpha_sweep", "parametric", "reliable"])
def test_an_unbounded_model_names_what_runs_off(method):
    found, _ = answer(request("unbounded-names-nothing") | {"method": method})
    assert set(found.result["details"]["runaway"]) == {"buy", "sell"}
    assert "'buy'" in found.prompt["message"]


def test_whole_numbers_are_named_as_the_cause():
    assert (
        "Only whole numbers" in answer(request("integer-conflict-unexplained"))[0].prompt["message"]
    )


def test_a_large_constant_does_not_collapse_the_default_goal():
    problem = {
        "variables": [{"name": "x"}],
        "objectives": [{"name": "z", "sense": "max", "coefficients": {"x": 1}, "constant": 5e7}],
        "constraints": [
            {"name": "cap", "coefficients": {"x": 1}, "sense": "<=", "rhs": 10, "tolerance": 4}
        ],
    }
    assert solve(problem, "max_min")["plans"][0]["min_satisfaction"] == pytest.approx(0.5)


def monthly(**rule):
    problem = read_problem((ANSWERS / "monthly-demand.csv").read_bytes())[0]
    rules = [{"on": "rhs", "rows": "demand *", "spread": 0.15} | rule]
    return answer({"problem": problem, "method": "alpha_sweep", "uncertainty": rules})


def test_uncertain_balances_are_not_called_safe():
    found, warnings = monthly(equalities=True)
    assert found.result["plans"][found.result["recommended"]]["hold_rate"] is None
    assert any("balance" in message and "demand" in message for message in warnings.values())


def test_rows_that_stayed_exact_are_counted():
    warnings = monthly()[1]
    assert "60" in warnings["equalities_skipped"]
    assert "nothing_uncertain" in warnings
