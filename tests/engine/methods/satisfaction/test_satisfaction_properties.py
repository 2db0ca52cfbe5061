"""The papers' theorems on seeded random problems, against models that share no code with ours."""

import numpy as np
import pytest

from alphacut.core.status import Status
from alphacut.methods import all_methods
from alphacut.methods.satisfaction.first_phase import first_phase
from alphacut.methods.satisfaction.ratios import improve
from alphacut.rounds.context import Context
from alphacut.solving.backends.bilinear import LevelModel, maximise_mean_level
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.options import load_options
from tests.engine.methods.satisfaction.reference import Reference, random_problem
from tests.support.rounds import solve

SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(4, 60))]


def solved(problem, method, options=None):
    """The result and its reference, once each plan's satisfactions are confirmed from x."""
    result = solve(problem, method, options)
    assert result["status"] == "optimal"
    reference = Reference(problem, result["details"]["goals"])
    for plan in result["plans"]:
        levels = reference.satisfaction(reference.point(plan))[0]
        want = dict(zip(reference.names, levels, strict=True))
        assert plan["satisfaction"] == pytest.approx(want, abs=1e-5)
        assert plan["min_satisfaction"] >= plan.get("floor", 0) - 1e-9
    return result, reference


def levels_of(plan, reference):
    return np.array([plan["satisfaction"][name] for name in reference.names])


def dominated(levels, others):
    no_worse = (others >= levels - 1e-7).all(axis=1)
    return bool((no_worse & (others > levels + 1e-3).any(axis=1)).any())


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fuzzy", [False, True])
def test_the_lowest_satisfaction_matches_bisection_in_few_solves(seed, fuzzy):
    problem = random_problem(seed, fuzzy=fuzzy, width=6, height=6)
    result, reference = solved(problem, "max_min")
    assert result["details"]["max_min"] == pytest.approx(reference.max_min(), abs=2e-6)
    # This count includes the tie-breaks and the Pareto test.
    assert solve(problem, "max_min", {"goals": result["details"]["goals"]})["solves"] <= 15


@pytest.mark.parametrize("seed", SEEDS)
def test_default_goals_span_the_optima_of_the_loosest_and_strictest_level(seed):
    problem = random_problem(seed, fuzzy=True, objectives=1)
    rows, (objective,) = Reference(problem, {}), problem["objectives"]
    sign = 1 if objective["sense"] == "max" else -1
    top = 1.0 if rows.best_at(1.0, rows.gains[0]) is not None else rows.max_min() - 1e-6
    best, worst = (
        sign * rows.best_at(at, rows.gains[0]) + objective["constant"] for at in (0, top)
    )
    goals = solve(problem, "max_min")["details"]["goals"]
    assert goals["z0"] == pytest.approx(
        {"best": best, "worst": worst}, abs=1e-2 if top < 1 else 1e-6
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_linear_means_are_the_highest_and_two_phase_is_not_dominated(seed):
    problem = random_problem(seed)
    result, reference = solved(problem, "compromise")
    for plan in result["plans"]:
        assert levels_of(plan, reference).sum() == pytest.approx(
            reference.best_sum(plan["floor"]), abs=1e-4
        )
    for options in ({}, {"keep_each": True}):
        levels = levels_of(solved(problem, "two_phase", options)[0]["plans"][0], reference)
        assert reference.best_sum(levels) == pytest.approx(levels.sum(), abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_point_of_a_fine_grid_beats_a_mean_of_ratios_which_never_rises_with_the_floor(seed):
    result, reference = solved(random_problem(seed, fuzzy=True, width=2), "compromise")
    grid = reference.satisfaction(reference.grid(200))
    means = [plan["mean_satisfaction"] for plan in result["plans"]]
    assert (np.diff(means) <= 1e-9).all()
    for plan in result["plans"]:
        allowed = grid[grid.min(axis=1) >= plan["floor"]]
        assert plan["gap"] <= 1e-4
        assert allowed.mean(axis=1).max(initial=0) <= plan["mean_satisfaction"] + plan["gap"] + 1e-6
        assert not dominated(levels_of(plan, reference), grid)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fuzzy", [False, True])
def test_integer_problems_match_enumeration(seed, fuzzy):
    problem = random_problem(seed, fuzzy=fuzzy, integer=True, width=3)
    result, reference = solved(problem, "max_min")
    every = reference.satisfaction(reference.grid(8))
    (plan,), level = result["plans"], every.min(axis=1).max()
    assert plan["min_satisfaction"] == pytest.approx(level, abs=1e-6)
    assert plan["efficient"] is not dominated(levels_of(plan, reference), every)
    for plan in solved(problem, "compromise", {"floors": [0, float(level)]})[0]["plans"]:
        best = every[every.min(axis=1) >= plan["floor"] - 1e-9].mean(axis=1).max()
        assert plan["mean_satisfaction"] == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rule", ["simple", "tight", "equal", "equal_tight"])
def test_a_weighted_plan_is_best_not_dominated_and_within_epsilon(seed, rule):
    problem, random = random_problem(seed, integer=seed % 3 == 2), np.random.default_rng(seed)
    names = [each["name"] for each in problem["objectives"]] + Reference(problem, {}).names
    weights = np.ones(len(names)) if "equal" in rule else random.uniform(0.2, 2, len(names))
    epsilon = float(random.choice([0.01, 0.1, 1]))
    options = {
        "weights": dict(zip(names, weights.tolist(), strict=True)),
        "m_rule": rule,
        "epsilon": epsilon,
    }
    result, reference = solved(problem, "weighted", options)
    details, levels = result["details"], levels_of(result["plans"][0], reference)
    assert 0 <= details["gap"] < epsilon
    assert details["nu"] == pytest.approx((weights * levels).min(), abs=1e-5)
    reached = details["big_m"] * details["nu"] + levels.sum()
    assert reached == pytest.approx(reference.best_sum(0, weights, details["big_m"]), rel=1e-5)
    assert reference.best_sum(levels) == pytest.approx(levels.sum(), abs=1e-4)


class CutShort(Context):
    """Gives no time to any solve after the first few, so that the test depends on no clock."""

    def __init__(self, solves):
        super().__init__()
        self._allowed = solves

    def solve(self, program, start=None, **settings):
        if self.solves >= self._allowed:
            settings["seconds"] = 0.0
        return super().solve(program, start, **settings)


@pytest.mark.parametrize(
    ("method", "fuzzy"),
    [
        ("max_min", True),
        ("two_phase", True),
        ("two_phase", False),
        ("compromise", False),
        ("weighted", False),
    ],
)
def test_a_round_cut_short_keeps_its_plan_and_claims_no_more_than_it_proved(method, fuzzy):
    data = random_problem(3, fuzzy=fuzzy, objectives=2)
    problem, whole = load_problem(data), solve(data, method)
    options = load_options(method, {}, problem)
    for solves in range(0, whole["solves"], 1 if whole["solves"] < 20 else 3):
        result = all_methods()[method].run_round(problem, options, CutShort(solves))
        assert result.status.has_plan == (solves > 0)
        if not solves:
            assert result.status is Status.TIME_LIMIT
            continue
        plan = result.plans[result.recommended]
        assert Reference(data, result.details["goals"]).satisfaction(plan.values).min() >= 0
        if plan.status is Status.OPTIMAL:
            want = whole["plans"][whole["recommended"]]["mean_satisfaction"]
            assert plan.fields["mean_satisfaction"] == pytest.approx(want, abs=1e-4)


@pytest.mark.parametrize("seed", [23, 34, 40])
def test_the_bound_holds_where_the_highest_floor_leaves_only_a_ray(seed):
    # At level 0.1 the two new rows meet, so the plans that reach it have no interior.
    problem, ratio = random_problem(seed, fuzzy=True, height=3), 0.7 + seed / 7
    for name, coefficients in (
        ("at most", {"x0": [ratio, ratio, ratio + 1.3], "x1": -1}),
        ("at least", {"x0": -1, "x1": 1 / (ratio + 0.13)}),
    ):
        problem["constraints"].append(
            {"name": name, "coefficients": coefficients, "sense": "<=", "rhs": 0}
        )
    context = Context()
    phase_one = first_phase(load_problem(problem), {}, "stretch", context)
    floors, first = phase_one.rows.each(phase_one.level), phase_one.max_min_plan(context)
    rows = phase_one.rows_over(floors)
    model = LevelModel(rows.base, rows.spread, rows.room, rows.measure, floors)
    bound = maximise_mean_level(model, first.values, first.satisfaction, 1e-5, 60).bound
    assert bound >= improve(rows, floors, first.values, context, 60).mean - 1e-6
