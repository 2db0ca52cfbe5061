"""A PuLP model means the same to the service as to PuLP."""

import random

import pulp
import pytest


def solve_with_pulp(model):
    model.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1))
    assert pulp.LpStatus[model.status] == "Optimal"


def random_model(seed):
    """It is feasible where every variable is 1, and its rows keep it bounded."""
    draw = random.Random(seed)
    model = pulp.LpProblem("random", draw.choice([pulp.LpMinimize, pulp.LpMaximize]))
    shapes = [(0, None), (None, None), (None, 4), (-3, 2.5), (1, 1)]
    kinds = [pulp.LpContinuous, pulp.LpInteger, pulp.LpBinary]
    variables = [
        model.add_variable(f"x {j}", *draw.choice(shapes), draw.choice(kinds)) for j in range(6)
    ]

    def expression():
        return pulp.lpSum(draw.randint(-5, 5) * one for one in variables)

    model += expression() + draw.randint(-9, 9)
    for one in variables:
        model += one <= 7
        model += -one <= 6
    for sense, slack in (pulp.LpConstraintLE, 2.5), (pulp.LpConstraintGE, -1.5), (0, 0):
        row = expression()
        inside = sum(row.values())
        model += pulp.LpConstraint(row + 3, sense, rhs=inside + slack + 3)
    return model


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_pulps_own(client, seed):
    model = random_model(seed)
    plan = client.solve(model, "crisp").plan
    solve_with_pulp(model)
    assert plan.objectives["objective"].value == pytest.approx(model.objective.value(), abs=1e-5)
    model.assignVarsVals(plan.values)
    assert model.valid(1e-6)


def test_names_never_clash_and_bounds_and_kinds_carry_over(client, api):
    model = pulp.LpProblem("names", pulp.LpMaximize)
    free, on = model.add_variable("free"), model.add_variable("on", cat=pulp.LpBinary)
    count = model.add_variable("count", 2, 9, pulp.LpInteger)
    model += free + on + count + 7, "total"
    model += free <= 1
    model += free + 2 >= on, "total"
    model += count == 3
    stored = api.read(f"/v1/problems/{client.upload(model).id}")["problem"]
    assert stored["variables"] == [
        {"name": "count", "lower": 2, "upper": 9, "type": "integer"},
        {"name": "free", "lower": None, "upper": None, "type": "continuous"},
        {"name": "on", "lower": 0, "upper": 1, "type": "binary"},
    ]
    assert [(row["name"], row["constant"]) for row in stored["objectives"]] == [("total_", 7)]
    rows = [(row["name"], row["sense"], row["rhs"]) for row in stored["constraints"]]
    assert rows == [("_C1", "<=", 1), ("total", ">=", -2), ("_C2", "=", 3)]


def test_a_model_without_an_objective_is_solved_before_and_after_pulp_has_touched_it(client):
    model = pulp.LpProblem("any")
    model += model.add_variable("x", 0) == 4
    assert client.solve(model, "crisp").plan.values == {"x": 4}
    model.fixObjective()
    assert client.solve(model, "crisp").plan.values == {"x": 4}


def test_special_ordered_sets_are_refused_and_not_dropped(client):
    model = random_model(0)
    model.sos1["choice"] = dict(zip(model.variables(), range(6), strict=True))
    with pytest.raises(ValueError, match="special ordered sets"):
        client.submit(model, "crisp")
