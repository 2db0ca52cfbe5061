"""`reliable`, with every rate checked by a simulation that shares no code with it."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.api.rules import load_rules
from alphacut_schemas.formats import read_problem
from alphacut_schemas.rounds.preparation import prepared
from benchmarks.models import generated
from benchmarks.robust import Budgeted
from benchmarks.sweeps import COEFFICIENTS
from tests.support.reference import CASES, assert_matches, case, case_names, example, shared
from tests.support.rounds import run_round, solve

ALONE = {"curve": []}


def ruled(content, rules=COEFFICIENTS):
    return replace(read_problem(content)[0], rules=load_rules(rules))


def best(result):
    return result["plans"][result["recommended"]]


def true_rate(problem, plan):
    values = np.array(list(plan["values"].values()))
    return Budgeted(prepared(problem)[0]).hold_rate(values, 100_000, seed=7)


@pytest.mark.parametrize("name", case_names("safety/*"))
def test_worked_cases(name):
    given = case(f"safety/{name}")
    request = given["request"]
    problem = request["problem"] | {key: request[key] for key in request.keys() & {"uncertainty"}}
    result = solve(problem, request["method"], request["options"])
    assert_matches(result, given["expect"], given["tolerance"])


@pytest.mark.parametrize(
    ("integer", "solver"), [(False, "highs"), (False, "cbc"), (False, "scip"), (True, "highs")]
)
def test_rates_are_true_and_prices_rise_with_them(integer, solver):
    problem = ruled(generated(100, integer), [{"on": "rhs", "spread": 0.4}, COEFFICIENTS[1]])
    result = solve(problem, "reliable", {"curve": [0.6, 0.99]}, solver=solver)
    assert [plan["rate"] for plan in result["plans"]] == [0.6, 0.95, 0.99]
    for plan in result["plans"]:
        found = true_rate(problem, plan)
        assert found == pytest.approx(plan["hold_rate"], abs=0.01)
        assert plan["rate"] - 0.005 <= found <= (1 if integer else plan["rate"] + 0.015)
    prices = [plan["price"] for plan in result["plans"]]
    assert prices == sorted(prices)


@pytest.mark.parametrize("seed", range(4))
def test_an_integer_plan_is_near_the_best_that_enumeration_finds(seed):
    draw, names = np.random.default_rng(seed), [f"x{at}" for at in range(8)]
    gains, weights = draw.integers(10, 60, 8), draw.integers(10, 40, (2, 8))
    problem = {
        "variables": [{"name": name, "type": "binary"} for name in names],
        "objectives": [
            {
                "name": "z",
                "sense": "max",
                "coefficients": dict(zip(names, gains.tolist(), strict=True)),
            }
        ],
        "constraints": [
            {
                "name": f"r{at}",
                "coefficients": dict(zip(names, row, strict=True)),
                "sense": "<=",
                "rhs": 100,
            }
            for at, row in enumerate(weights.tolist())
        ],
        "uncertainty": [{"on": "coefficients", "spread": 0.4}],
    }
    plans = np.array(list(product([0, 1], repeat=8)))
    cases = weights * draw.triangular(0.6, 1, 1.4, (10_000, 2, 8))
    rates = (cases @ plans.T <= 100).all(axis=1).mean(axis=0)
    value = best(solve(problem, "reliable", ALONE))["objectives"]["z"]["value"]
    assert (
        0.97 * (plans @ gains)[rates >= 0.96].max() <= value <= (plans @ gains)[rates >= 0.94].max()
    )


@pytest.mark.parametrize(
    "position",
    [0, 8, 9, *(pytest.param(at, marks=pytest.mark.exhaustive) for at in (*range(1, 8), 10, 11))],
)
def test_safety_costs_no_more_than_by_a_tuned_budget(position):
    given = json.loads(shared("cases/safety/prices.jsonl").read_text().splitlines()[position])
    problem = ruled(shared(f"data/netlib/{given['model']}.mps.gz").read_bytes())
    plan = best(solve(problem, "reliable", ALONE))
    assert true_rate(problem, plan) >= 0.945
    assert plan["price"] <= 1.02 * (min(given["budget"], given["flat_budget"]) - given["crisp"])


def test_a_price_buys_the_rate_that_costs_as_much():
    problem = ruled(generated(100), [{"on": "rhs", "spread": 0.4}])
    at_rate = best(solve(problem, "reliable", {"rate": 0.9} | ALONE))
    plan = best(solve(problem, "reliable", {"max_price": at_rate["price_share"]} | ALONE))
    assert plan["price_share"] <= at_rate["price_share"]
    assert true_rate(problem, plan) == pytest.approx(0.9, abs=0.015)


def test_a_rate_out_of_reach_gives_the_safest_plan_and_names_the_rows():
    row = {"coefficients": {"x": 1}}
    problem = {
        "variables": [{"name": "x"}],
        "objectives": [{"name": "z", "sense": "min"} | row],
        "constraints": [
            {"name": "need", "sense": ">=", "rhs": [80, 100, 120]} | row,
            {"name": "room", "sense": "<=", "rhs": [100, 120, 140]} | row,
        ],
    }
    found = run_round(problem, "reliable", ALONE)
    plan = best(found.result)
    assert (plan["falls_short"], plan["hold_rate"]) == (True, pytest.approx(0.875**2, abs=0.01))
    assert all(name in found.prompt["message"] for name in ("'need'", "'room'"))
    assert not best(solve(problem, "reliable", found.prompt["suggested"])).get("falls_short")


def test_uncertain_balances_need_a_rule_and_the_likely_one_is_proposed():
    content = (CASES / "answers/monthly-demand.csv").read_bytes()
    rules = [{"on": "rhs", "rows": "demand *", "spread": 0.15, "equalities": True}]
    options = {"rate": 0.9, "scope": "each"} | ALONE
    with pytest.raises(InvalidInputError, match=r"demand.*absorbed_by.*stock"):
        solve(ruled(content, rules), "reliable", options)
    rules.append({"on": "balance", "rows": "demand *", "absorbed_by": "stock *"})
    [cost] = best(solve(ruled(content, rules), "reliable", options))["objectives"].values()
    assert cost["value"] == pytest.approx(105_187, rel=5e-4)


def test_a_drivers_saving_is_that_of_solving_again_with_its_number_exact():
    problem = example("reliable-feed-mill")["problem"]
    result = solve(problem, "reliable", ALONE)
    drivers = [one for one in result["details"]["drivers"] if one["kind"] == "coefficient"][:2]
    assert len(drivers) == 2
    for driver in drivers:
        exact = json.loads(json.dumps(problem))
        [row] = (row for row in exact["constraints"] if row["name"] == driver["row"])
        expected = prepared(load_problem(problem))[0].constraints.coefficients.expected
        column = [one["name"] for one in exact["variables"]].index(driver["variable"])
        number = float(expected[exact["constraints"].index(row), column])
        row["coefficients"][driver["variable"]] = [number] * 3
        saved = best(result)["price"] - best(solve(exact, "reliable", ALONE))["price"]
        assert driver["saving"] == pytest.approx(saved, abs=0.04 * best(result)["price"])


@pytest.mark.exhaustive
def test_a_time_limit_gives_a_checked_plan_with_its_true_rate():
    problem = ruled(shared("data/netlib/25fv47.mps.gz").read_bytes())
    result = solve(problem, "reliable", time_limit=1.5)
    for plan in (plan for plan in result["plans"] if "values" in plan):
        assert true_rate(problem, plan) == pytest.approx(plan["hold_rate"], abs=0.03)
        assert plan.get("falls_short") or plan["hold_rate"] >= plan["rate"] - 0.02
    assert result["status"] in ("feasible", "time_limit")
