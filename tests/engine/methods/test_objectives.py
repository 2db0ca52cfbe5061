"""`tradeoff` and `pareto`, against worked cases, published fronts and enumeration."""

import json
from itertools import product

import numpy as np
import pytest

from alphacut.core.errors import InvalidInputError
from tests.support.reference import assert_matches, case, case_names, shared
from tests.support.rounds import run_round, solve

CASES = case_names("tradeoffs/*")


def vectors(result):
    return [tuple(one["value"] for one in plan["objectives"].values()) for plan in result["plans"]]


def knapsack(seed, objectives, size=9, kind="binary", digits=0):
    draw = np.random.default_rng(seed)
    names = [f"x{at}" for at in range(size)]
    gains = draw.uniform(1, 30, (objectives, size)).round(digits)
    weights = draw.integers(1, 20, size)
    senses = draw.choice(["max", "min"], objectives)
    problem = {
        "variables": [{"name": name, "type": kind, "upper": 1} for name in names],
        "objectives": [
            {
                "name": f"f{at}",
                "sense": str(sense),
                "coefficients": dict(zip(names, row, strict=True)),
            }
            for at, (sense, row) in enumerate(zip(senses, gains.tolist(), strict=True))
        ],
        "constraints": [
            {"name": name, "coefficients": dict(zip(names, weights.tolist(), strict=True))} | limit
            for name, limit in {
                "most": {"sense": "<=", "rhs": int(0.6 * weights.sum())},
                "least": {"sense": ">=", "rhs": int(0.3 * weights.sum())},
            }.items()
        ],
    }
    plans = np.array(list(product([0, 1], repeat=size)))
    used = plans @ weights
    plans = plans[(used <= int(0.6 * weights.sum())) & (used >= int(0.3 * weights.sum()))]
    signs = np.where(senses == "max", 1, -1)
    reached = np.unique((plans @ gains.T * signs).round(9), axis=0)
    front = np.array([one for one in reached if (reached >= one).all(axis=1).sum() == 1])
    return problem, front[::-1], signs


@pytest.mark.parametrize("name", CASES)
def test_worked_cases(name):
    given = case(f"tradeoffs/{name}")
    request = given["request"]
    result = solve(request["problem"], request["method"], request["options"])
    assert_matches(result, given["expect"], given["tolerance"])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("objectives", "digits"), [(2, 0), (2, 12), (3, 0), (3, 2), (4, 12)])
def test_an_integer_front_is_what_enumeration_finds(seed, objectives, digits):
    problem, front, signs = knapsack(seed, objectives, size=7, digits=digits)
    result = solve(problem, "pareto", {"points": 1000})
    assert (result["status"], result["details"]["complete"]) == ("optimal", True)
    assert np.array(vectors(result)) * signs == pytest.approx(front)


@pytest.mark.parametrize("seed", range(6))
def test_points_that_just_suffice_give_the_whole_front_and_fewer_say_so(seed):
    problem, front, signs = knapsack(seed, 2)
    assert solve(problem, "pareto", {"points": len(front)})["details"]["complete"]
    if len(front) > 3:
        fewer = solve(problem, "pareto", {"points": 3})
        found = (np.array(vectors(fewer)) * signs).tolist()
        assert not fewer["details"]["complete"]
        assert [found[0], found[2]] == front[[0, -1]].tolist()
        assert found[1] in front.tolist()


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("2kp50", 35),
        pytest.param("2kp100", 121, marks=pytest.mark.exhaustive),
        pytest.param("3kp40", 389, marks=pytest.mark.exhaustive),
    ],
)
def test_published_fronts(name, count):
    given = json.loads(shared(f"data/fronts/{name}.json").read_text())
    result = solve(given["problem"], "pareto", {"points": 1000}, time_limit=900)
    assert result["details"]["complete"]
    assert sorted(vectors(result)) == sorted(map(tuple, given["front"]))
    assert len(result["plans"]) == count


def test_a_linear_front_is_its_corners():
    problem = {
        "variables": [{"name": "x", "upper": 4}, {"name": "y", "upper": 4}],
        "objectives": [
            {"name": "a", "sense": "max", "coefficients": {"x": 1}},
            {"name": "b", "sense": "max", "coefficients": {"y": 1}},
        ],
        "constraints": [
            {"name": "p", "coefficients": {"x": 2, "y": 1}, "sense": "<=", "rhs": 9},
            {"name": "q", "coefficients": {"x": 1, "y": 2}, "sense": "<=", "rhs": 9},
        ],
    }
    result = solve(problem, "pareto")
    assert np.array(vectors(result)) == pytest.approx(np.array([(4, 1), (3, 3), (1, 4)]))
    assert (result["details"]["complete"], result["recommended"]) == (True, 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_continuous_front_of_three_is_spread_and_undominated(seed):
    problem, _, signs = knapsack(seed, 3, kind="continuous")
    result = solve(problem, "pareto", {"points": 12})
    found = np.array(vectors(result)) * signs
    assert (len(found), result["details"]["complete"]) == (12, False)
    assert all((found >= one - 1e-6).all(axis=1).sum() == 1 for one in found)
    scaled = found / np.ptp(found, axis=0)
    assert np.sort(np.linalg.norm(scaled[:, None] - scaled, axis=2))[:, 1].mean() > 0.12


@pytest.mark.parametrize("seed", range(8))
def test_a_tradeoff_has_the_best_score_of_all_plans_and_is_efficient(seed):
    problem, front, signs = knapsack(seed, 2 + seed % 2)
    draw = np.random.default_rng(seed)
    names = [one["name"] for one in problem["objectives"]]
    weights, gamma = draw.uniform(0, 1, len(names)), float(draw.choice([0, 0.4, 1]))
    options = {"gamma": gamma, "weights": dict(zip(names, weights.tolist(), strict=True))}
    first = run_round(problem, "tradeoff", options)
    plan = first.result["plans"][-1]
    best, worst = (
        np.array([plan["goals"][n][end] for n in names]) * signs for end in ("best", "worst")
    )
    spans = np.where(best > worst, best - worst, np.nan)
    allowed = front[(front >= worst).all(axis=1)]
    met = np.nan_to_num(np.minimum((allowed - worst) / spans, 1), nan=1.0)
    scores = gamma * met.min(axis=1) + (1 - gamma) * met @ weights / weights.sum()
    assert plan["score"] == pytest.approx(scores.max(), abs=1e-6)
    assert (vectors(first.result)[-1] * signs).tolist() in front.tolist()

    wishes = best + draw.uniform(-1, 1, len(names)) * 20
    options = {"aspiration": dict(zip(names, (wishes * signs).tolist(), strict=True))}
    second = run_round(problem, "tradeoff", options, earlier=first)
    found = vectors(second.result)[-1] * signs
    assert found.tolist() in front.tolist()
    assert second.result["solves"] < first.result["solves"]
    if not np.isnan(spans).any():
        nearest = ((front - wishes) / spans).min(axis=1).max()
        assert second.result["plans"][-1]["score"] == pytest.approx(nearest, abs=1e-6)
    for name, gave in zip(names, found < wishes, strict=True):
        assert (f"'{name}' by" in second.prompt["message"]) == gave


def test_goals_that_cannot_be_reached_are_blamed_and_not_the_rows():
    problem, _, signs = knapsack(0, 2)
    goals = {"f0": {"best": 2000.0 * signs[0], "worst": 1000.0 * signs[0]}}
    found = run_round(problem, "tradeoff", json.loads(json.dumps({"goals": goals})))
    assert found.result["status"] == "infeasible"
    assert "goal's worst value" in found.prompt["message"]


@pytest.mark.parametrize("method", ["tradeoff", "pareto"])
def test_no_plan_is_explained(method):
    problem = knapsack(0, 2)[0]
    problem["constraints"][1]["rhs"] = 1000
    assert solve(problem, method)["details"]["conflict"]["constraints"]
    problem["constraints"] = problem["constraints"][1:]
    problem["variables"] = [{"name": one["name"]} for one in problem["variables"]]
    problem["objectives"][1]["sense"] = "max"
    result = solve(problem, method)
    assert (result["status"], bool(result["details"]["runaway"])) == ("unbounded", True)


def test_an_aspiration_names_every_objective():
    with pytest.raises(InvalidInputError, match="'f1' has none"):
        solve(knapsack(0, 2)[0], "tradeoff", {"aspiration": {"f0": 3}})
