"""A solver that fails part way is named as the cause, and the plans found until then are kept."""

import pytest

from alphacut.core.errors import SolverError
from tests.engine.support.failing_solver import failing_after
from tests.engine.support.level_problems import random_problem
from tests.support.reference import example
from tests.support.rounds import run_round

EXAMPLES = [
    "alpha_sweep-jimenez",
    "average-dadashzadeh",
    "compromise-dadashzadeh",
    "crisp-joinery",
    "max_min-zimmermann",
    "parametric-joinery",
    "pareto-energy",
    "reliable-feed-mill",
    "tradeoff-energy",
    "ranking-portfolio",
    "ranking-zangiabadi",
    "regions-farm",
    "two_phase-brewery",
    "weighted-surgery",
]
REQUESTS = {name: example(name) for name in EXAMPLES} | {
    "integer sweep": {"problem": random_problem(4, True, True), "method": "alpha_sweep"},
    "refined sweep": example("alpha_sweep-jimenez") | {"options": {"refine": True}},
}


def values_of(plan):
    return [objective["value"] for objective in plan["objectives"].values()]


@pytest.mark.parametrize("name", REQUESTS)
@pytest.mark.parametrize("crashes", [True, pytest.param(False, marks=pytest.mark.exhaustive)])
def test_a_failure_is_not_called_a_time_limit_or_a_proof(name, crashes):
    request = [REQUESTS[name].get(part) for part in ("problem", "method", "options")]
    whole, had_plans = run_round(*request).result, False
    for solves in sorted({0, 1, 2, 3, whole["solves"] // 2, whole["solves"] - 1}):
        try:
            found = run_round(*request, solver=failing_after(solves, crashes))
        except SolverError:
            assert not had_plans, f"{solves} solves lose the plans that fewer kept"
            continue
        result, had_plans = found.result, True
        codes = {warning["code"] for warning in result["warnings"]}
        assert result["status"] in ("optimal", "feasible"), solves
        assert "time_limit" not in codes | {plan["status"] for plan in result["plans"]}
        assert "Time ran out" not in found.prompt["message"]
        if result["status"] == "feasible":
            assert "solver_failed" in codes, solves
        else:
            for plan, right in zip(result["plans"], whole["plans"], strict=True):
                assert plan["status"] == right["status"]
                assert "values" not in plan or values_of(plan) == pytest.approx(values_of(right))
    assert had_plans


def test_default_goals_that_a_failure_left_rough_do_not_make_a_model_infeasible():
    request = [REQUESTS["average-dadashzadeh"].get(at) for at in ("problem", "method", "options")]
    with pytest.raises(SolverError):
        run_round(*request, solver=failing_after(1, crashes=False))
