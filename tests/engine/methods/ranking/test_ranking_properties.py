"""Random problems for `ranking`, checked by quadrature, vertex enumeration and SciPy."""

import numpy as np
import pytest

from alphacut.methods.ranking.functions import Function
from alphacut_schemas.api.problem import load_problem
from tests.engine.methods.ranking.reference import NAMES, Case, rank
from tests.support.rounds import solve

KINDS = {"bounded": {}, "unbounded": {"bounded": False}, "integer": {"integer": True}}


@pytest.mark.parametrize("name", NAMES)
def test_every_function_matches_its_definition_on_every_shape(name):
    random = np.random.default_rng(1)
    numbers = [[3, 3, 3, 3], [1, 1, 4, 4], [-2, 1, 1, 9], [5, 5, 5, 8], [5, 6, 7, 20]]
    for count in (3, 4, 7):
        levels = [0, *np.sort(random.uniform(0, 1, count - 2)), 1]
        ends = np.sort(random.uniform(-10, 30, 2 * count))
        cuts = np.column_stack([levels, ends[:count], ends[: count - 1 : -1]])
        numbers.insert(count - 3, {"cuts": cuts.tolist()})
    coefficients = {f"x{k}": number for k, number in enumerate(numbers)}
    problem = {
        "variables": [{"name": variable} for variable in coefficients],
        "objectives": [{"name": "z", "sense": "max", "coefficients": coefficients}],
        "constraints": [],
    }
    entries = load_problem(problem).objectives.coefficients.entries
    for settings in ({}, {"level": 0.3, "optimism": 0.8, "t": 3.5}, {"level": 1, "t": 0.5}):
        want = [rank(number, name, **settings) for number in numbers]
        assert Function(name, **settings).of(entries) == pytest.approx(want, abs=1e-8)


def check_frontier(seed, kind, count, **settings):
    case = Case(seed, count, **KINDS[kind])
    options = {"functions": case.functions, "frontier": True}
    result = solve(case.problem, "ranking", options, **settings)
    if np.isinf(case.best(np.ones(count), np.zeros(count))):
        assert result["status"] == "unbounded"
        return
    assert result["status"] == "optimal"
    got, want = np.array([case.gains_of(plan) for plan in result["plans"]]), case.corners()
    assert len(got) == len(want)
    assert all(np.isclose(got, point, atol=1e-5).all(axis=1).any() for point in want)
    ranks = [np.round(plan["ranks"], 9).tolist() for plan in result["plans"]]
    assert ranks == sorted(ranks) or settings
    assert got[result["recommended"]] @ case.weights == pytest.approx((got @ case.weights).max())
    for weights in np.random.default_rng(seed).dirichlet(np.full(count, 0.5), 5):
        best = case.best(weights)
        assert np.isinf(best) or (got @ weights).max() == pytest.approx(best, abs=1e-5)
    ideal = [case.best(alone) for alone in np.eye(count)]
    assert result["details"]["complete_optimum"] == np.allclose(got[0], ideal, atol=1e-5)

    if len(want) > 2:
        part = solve(case.problem, "ranking", options | {"max_plans": 2}, **settings)
        some = np.array([case.gains_of(plan) for plan in part["plans"]])
        assert (len(some), part["status"]) == (2, "feasible")
        assert all(np.isclose(got, point, atol=1e-5).all(axis=1).any() for point in some)
        best = case.best(case.weights)
        reached = some[part["recommended"]] @ case.weights
        assert np.isinf(best) or reached == pytest.approx(best, abs=1e-5)


def check_one_plan(seed, kind, count, **settings):
    case = Case(seed, count, **KINDS[kind])
    ideal = np.array([case.best(alone) for alone in np.eye(count)])
    for operator in ("weighted_sum", "max_min"):
        options = {"functions": case.functions, "operator": operator}
        result = solve(case.problem, "ranking", options, **settings)
        best = case.best(case.weights) if operator == "weighted_sum" else ideal.max()
        assert result["status"] == ("unbounded" if np.isinf(best) else "optimal")
        if np.isinf(best):
            continue
        (plan,) = result["plans"]
        got = case.gains_of(plan)
        improved = case.best(np.ones(count), got - 1e-6 * bool(settings))
        assert plan["efficient"] == np.isfinite(improved)
        assert np.isinf(improved) or improved == pytest.approx(got.sum(), abs=1e-3)
        assert result["details"]["complete_optimum"] == np.allclose(got, ideal, atol=1e-5)
        if operator == "weighted_sum":
            assert got @ case.weights == pytest.approx(best, abs=1e-5)
        else:
            check_no_plan_stands_higher(case, got, ideal)


def check_no_plan_stands_higher(case, got, ideal):
    points = np.round(case.candidates() @ case.gains.T, 8)
    table = [max(points, key=lambda point: (point[at], *point)) for at in range(len(got))]
    worst = np.min(table, axis=0)
    spans = np.where(ideal - worst > 1e-6, ideal - worst, 0)
    assert (got >= worst - 1e-5).all()
    if spans.any():
        level = ((got - worst)[spans > 0] / spans[spans > 0]).min()
        with pytest.raises(AssertionError, match="infeasible"):
            case.best(np.zeros(len(got)), worst + (level + 1e-4) * spans - 1e-8)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(10))
def test_the_frontier_has_every_efficient_corner_once_and_nothing_else(seed, kind):
    check_frontier(seed, kind, count=2 + seed % 5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_either_operator_gives_an_efficient_plan_that_is_best_by_its_measure(seed, kind):
    check_one_plan(seed, kind, count=1 + seed % 4)


@pytest.mark.exhaustive
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(10, 120))
def test_many_more_frontiers_and_plans(seed, kind):
    check_frontier(seed, kind, count=1 + seed % 8)
    check_one_plan(seed, kind, count=1 + seed % 8)
