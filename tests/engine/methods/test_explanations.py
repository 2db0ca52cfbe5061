"""A result says why it has no best plan, and how far its prices can be trusted."""

from dataclasses import replace

import numpy as np
import pytest

from alphacut.core.status import Status
from alphacut.rounds.context import Context
from alphacut.solving.prices import degenerate_rows
from tests.engine.support.level_problems import problem_of
from tests.engine.support.random_programs import random_program
from tests.support.reference import assert_matches, case, example
from tests.support.rounds import run_round, solve

every_solver = pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])


def problem(name):
    return case(f"answers/{name}")["problem"]


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize(
    "method", ["crisp", "alpha_sweep", "parametric", "two_phase", "weighted", "ranking"]
)
def test_an_unbounded_result_names_the_variables_that_run_off(method):
    found = run_round(problem("unbounded-names-nothing"), method)
    assert found.result["details"]["runaway"] == {"sell": 1, "buy": 1}
    assert "Nothing stops 'sell' and 'buy' from rising together." in found.prompt["message"]


def test_a_variable_that_runs_off_may_fall_and_an_idle_one_is_not_named():
    free = {"lower": None}
    endless = problem_of({"x": -1, "idle": 0}, ({"x": 2, "y": 1}, "=", 3), x=free, idle=free)
    assert solve(endless, "crisp")["details"] == {"runaway": {"x": -0.5, "y": 1}}


@pytest.mark.parametrize("method", ["crisp", "alpha_sweep", "max_min", "ranking"])
def test_whole_numbers_are_blamed_only_when_fractions_would_give_a_plan(method):
    pallets = problem("integer-conflict-unexplained")
    found = run_round(pallets, method)
    assert found.result["details"]["whole_numbers"] == ["pallets"]
    assert "Only whole numbers cause this" in found.prompt["message"]
    pallets["constraints"][1]["rhs"] = 25
    assert "whole_numbers" not in solve(pallets, method)["details"]


@every_solver
def test_an_integer_plan_has_prices_with_its_integers_fixed(solver):
    found = run_round(problem("no-prices-with-integers"), "crisp", solver=solver)
    want = {"duals": {"demand": 3, "link_b": 0}, "values": {"b": 50, "open_b": 1}}
    assert_matches(found.result["plans"], [want])
    assert "whole-number variables fixed" in found.prompt["message"]


@every_solver
def test_degenerate_prices_are_warned_of(solver):
    shop = problem("degenerate-dual")
    assert codes(solve(shop, "crisp", solver=solver)) == ["degenerate_prices"]
    shop["constraints"][2]["rhs"] = 11
    assert codes(solve(shop, "crisp", solver=solver)) == []


def test_prices_that_are_not_warned_of_hold_both_ways():
    seen = set()
    for seed in range(250):
        given, context = random_program(seed), Context()
        given = replace(
            given, row_lower=np.where(given.row_upper < np.inf, -np.inf, given.row_lower)
        )
        if (best := context.solve(given)).status is not Status.OPTIMAL:
            continue
        wrong = set()
        for step in np.vstack([np.eye(len(best.duals)), -np.eye(len(best.duals))]) / 1024:
            lower, upper = given.row_lower + step, given.row_upper + step
            moved = context.solve(replace(given, row_lower=lower, row_upper=upper))
            if abs(moved.objective - best.objective - best.duals @ step) > 1e-7:
                wrong.add(int(np.abs(step).argmax()))
        solves = context.deadline.calls
        warned = (rows := degenerate_rows(given, best, context)) is not None
        if warned and context.deadline.calls == solves:
            assert set(rows) <= wrong, seed
            seen.add("without a solve")
        assert warned or not wrong, seed
        seen.add((bool(wrong), warned))
    assert seen >= {(False, False), (True, True), "without a solve"}


@pytest.mark.parametrize("method", ["max_min", "two_phase", "average", "weighted"])
@pytest.mark.parametrize("constant", [5e7, 1e13])
def test_a_large_constant_does_not_collapse_the_default_goals(method, constant):
    plain = problem_of({"x": 1}, ({"x": 1}, "<=", 10, 4))
    plain["objectives"][0]["constant"] = constant
    details = solve(plain, method)["details"]
    assert details.get("max_min", details.get("nu_max")) == pytest.approx(0.5)
    assert details["goals"] == {"z": {"best": constant + 14, "worst": constant + 10}}


def test_a_regions_message_gives_the_utility_beside_the_share_of_the_way():
    farm = example("regions-farm")
    found = run_round(farm["problem"], "regions", farm.get("options"))
    assert "41% of the way" in found.prompt["message"]
    assert "for a utility of 0.671" in found.prompt["message"]
