"""Random regions, each checked by linear programs that share no code with the method."""

import numpy as np
import pytest

from tests.engine.methods.regions.reference import Paper, random_problem
from tests.support.rounds import solve

BOUNDS = ("lower", "lower_upper")


def random_options(seed, problem, bounds):
    random = np.random.default_rng([seed, 1])
    options = {"bounds": bounds, "spreads": [0, 0.05, 0.2], "coherent": seed % 3 > 0}
    if seed % 2:
        options |= {"goals": {}, "weights": {}, "curvature": -float(random.uniform(0.1, 8))}
        for objective in problem["objectives"]:
            options["weights"][objective["name"]] = float(random.uniform(0.2, 3))
            if random.random() < 0.7:
                worst, best = sorted(
                    random.uniform(-400, 900, 2), reverse=objective["sense"] == "min"
                )
                options["goals"][objective["name"]] = {"best": float(best), "worst": float(worst)}
    return options


def check_regions(seed, bounds):
    problem = random_problem(seed)
    options = random_options(seed, problem, bounds)
    paper, inner = Paper(problem, bounds == "lower_upper"), None
    plans = solve(problem, "regions", options)["plans"]
    assert plans[0]["status"] == "optimal"
    for plan in plans:
        rows = paper.rows(plan["spread"], inner)
        if plan["status"] == "infeasible":
            assert paper.maximum(paper.x[0], rows) is None
            continue
        assert plan["status"] == "optimal"
        assert 0 <= plan["gap"] <= 1e-9
        paper.check_safe(plan)
        paper.check_best(plan, rows, options)
        if "goals" not in options:
            paper.check_default_goals(plan, rows)
        for k in paper.shares if inner else ():
            name = paper.names[k]
            assert plan["lower"][name] <= inner["lower"][name] + 1e-7
            assert plan["upper"][name] >= inner["upper"][name] - 1e-7
        inner = plan if options["coherent"] else None


@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize("seed", range(8))
def test_regions_are_safe_exact_nested_and_best(seed, bounds):
    check_regions(seed, bounds)


@pytest.mark.exhaustive
@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize("seed", range(8, 120))
def test_many_more_regions_are_safe_exact_nested_and_best(seed, bounds):
    check_regions(seed, bounds)
