import numpy as np
import pytest
from scipy.optimize import minimize

from alphacut.core.errors import InvalidInputError
from tests.engine.support.level_problems import problem_of, random_problem
from tests.support.reference import assert_matches, example
from tests.support.rounds import solve

JIMENEZ = example("evaluate-jimenez")
SHARES = problem_of({"a": 1}, ({"a": 1, "b": 1, "c": 1}, "=", 100))
REGION = {
    "values": {"a": 50, "b": 30, "c": 20},
    "lower": {"a": 40, "b": 25, "c": 20},
    "upper": {"a": 55, "b": 40, "c": 35},
}


def evaluate(problem, values, **options):
    (plan,) = solve(problem, "evaluate", {"values": values, **options})["plans"]
    return plan


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def test_the_crisp_plan_is_half_safe_and_the_strictest_nearly_always_holds():
    crisp = evaluate(JIMENEZ["problem"], JIMENEZ["options"]["values"])
    assert crisp["feasibility_degree"] == pytest.approx(0.5, abs=1e-6)
    assert crisp["all_hold_rate"] == pytest.approx(0.26, abs=0.015)
    strictest = solve(JIMENEZ["problem"], "alpha_sweep")["plans"][-1]
    safe = evaluate(JIMENEZ["problem"], strictest["values"])
    assert safe["feasibility_degree"] == 1
    assert safe["all_hold_rate"] == pytest.approx(0.95, abs=0.01)


@pytest.mark.parametrize("seed", range(15))
def test_a_sweeps_plan_is_at_least_as_safe_as_its_level(seed):
    problem = random_problem(seed, miss=0)
    for plan in solve(problem, "alpha_sweep", {"step": 0.25})["plans"]:
        if "values" in plan:
            found = evaluate(problem, plan["values"], samples=10)
            assert found["status"] == "feasible"
            assert found["feasibility_degree"] >= plan["alpha"] - 1e-6


def test_each_kind_of_row_has_its_degree_satisfaction_and_failure_rate():
    rows = [
        ({"x": 1}, "<=", 8, 4),
        ({"x": 1}, ">=", [6, 8, 12]),
        ({"x": [0.5, 1, 2]}, "<=", 12),
        ({"x": 1}, "=", [6, 8, 12]),
        ({"x": 1}, "=", 9),
    ]
    result = solve(
        problem_of({"x": 1}, *rows), "evaluate", {"values": {"x": 9}, "samples": 200_000}
    )
    fields = ("feasibility_degree", "satisfaction", "failure_rate")
    want = [
        (0.75, 0.75, 1),
        (2 / 3, 1, 3 / 8),
        (7 / 9, 1 / 3, 8 / 27),
        (2 / 3, 0.75, None),
        (1, 1, 0),
    ]
    by_row = {f"r{at}": dict(zip(fields, row, strict=True)) for at, row in enumerate(want)}
    assert_matches(result["plans"][0], {"constraints": by_row, "all_hold_rate": 0}, 0.004)
    assert codes(result) == ["equalities_not_simulated"]


@pytest.mark.parametrize(
    "cuts",
    [
        [[0, 2, 10], [1, 2, 10]],
        [[0, 2, 10], [1, 2, 2]],
        [[0, 1, 12], [1, 4, 6]],
        [[0, 2, 14], [0.25, 4.5, 9], [0.75, 5.5, 7], [1, 6, 6]],
        [[0, 2, 14], [0.5, 2, 5], [1, 4, 5]],
    ],
)
def test_draws_follow_the_membership_function(cuts):
    levels, low, high = np.array(cuts).T
    number = {"cuts": cuts} if len(cuts) > 2 else [*low.tolist(), *high[::-1].tolist()]
    z = np.linspace(low[0], high[0], 100_001)
    area = np.cumsum(np.interp(z, [*low, *high[::-1]], [*levels, *levels[::-1]]))
    want = 2 * np.interp([0.05, 0.5, 0.95], area / area[-1], z)
    found = evaluate(problem_of({"x": number}), {"x": 2}, samples=300_000)["objectives"]["z"]
    assert [found["p5"], found["p50"], found["p95"]] == pytest.approx(want, abs=0.08)


def test_a_seed_fixes_the_draws():
    runs = [evaluate(JIMENEZ["problem"], **JIMENEZ["options"], seed=seed) for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]


def test_when_time_runs_out_the_draws_so_far_are_used():
    options = {**JIMENEZ["options"], "samples": 1_000_000}
    result = solve(JIMENEZ["problem"], "evaluate", options, time_limit=0)
    assert 0 < result["details"]["samples"] < 1_000_000
    assert codes(result) == ["time_limit"]


@pytest.mark.parametrize("value", [-1, 2.5, 7])
def test_a_plan_that_holds_at_no_level_is_infeasible(value):
    problem = problem_of({"x": 1}, ({"x": 1}, "<=", 4, 2), x={"type": "integer"})
    result = solve(problem, "evaluate", {"values": {"x": value}})
    assert (result["status"], result["recommended"]) == ("infeasible", None)
    assert codes(result) == ["plan_infeasible"]


def test_a_missing_value_is_zero_with_a_warning():
    result = solve(SHARES, "evaluate", {"values": {"a": 100}})
    assert result["plans"][0]["values"] == {"a": 100, "b": 0, "c": 0}
    assert codes(result) == ["values_missing", "nothing_uncertain"]


@pytest.mark.parametrize(
    ("shares", "membership"),
    [
        ((50, 30, 20), 1),
        ((46, 32, 22), 0.6),
        ((40, 35, 25), 0),
        ((51, 30, 19), 0),
        ((50, 31, 20), 0),
    ],
)
def test_membership_falls_from_the_advised_point_to_the_rim(shares, membership):
    found = evaluate(SHARES, dict(zip("abc", shares, strict=True)), region=REGION)
    assert found["membership"] == pytest.approx(membership)


@pytest.mark.parametrize("seed", range(8))
def test_nearest_is_the_closest_plan_in_the_region(seed):
    given = np.random.default_rng(seed).uniform(10, 60, 3)
    closest = minimize(
        lambda x: ((x - given) ** 2).sum(),
        list(REGION["values"].values()),
        bounds=[(REGION["lower"][name], REGION["upper"][name]) for name in "abc"],
        constraints={"type": "eq", "fun": lambda x: x.sum() - 100},
    )
    found = evaluate(SHARES, dict(zip("abc", given.tolist(), strict=True)), region=REGION)
    assert list(found["nearest"].values()) == pytest.approx(closest.x, abs=1e-2)


@pytest.mark.parametrize(
    ("options", "pointer"),
    [
        ({}, "values"),
        ({"values": {"x3": 1}}, "values/x3"),
        ({"values": {"x1": -1}}, "values/x1"),
        ({"values": {}, "samples": 10**7}, "samples"),
        ({"values": {}, "seed": -1}, "seed"),
        (
            {"values": {}, "region": {"values": {}, "lower": {"x1": 2}, "upper": {}}},
            "region/lower/x1",
        ),
    ],
)
def test_bad_options_are_refused_at_their_place(options, pointer):
    with pytest.raises(InvalidInputError) as refusal:
        solve(JIMENEZ["problem"], "evaluate", options)
    assert [fault.pointer for fault in refusal.value.faults] == [f"/options/{pointer}"]
