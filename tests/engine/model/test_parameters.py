"""Numbers that move together: shared parameters, and correlated rules."""

import pytest

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.api.problem import dump_problem, load_problem
from alphacut_schemas.stored.problem import restore_problem, store_problem
from tests.support.rounds import solve


def two_rows(rhs, **more):
    return {
        "variables": [{"name": "x"}, {"name": "y"}],
        "objectives": [{"name": "z", "sense": "max", "coefficients": {"x": 1, "y": 1}}],
        "constraints": [
            {"name": f"{name} cap", "coefficients": {name: 1}, "sense": "<=", "rhs": rhs}
            for name in "xy"
        ],
    } | more


SHARED = two_rows(
    {"parameters": {"yield": 2}, "constant": 4}, parameters=[{"name": "yield", "value": [2, 3, 4]}]
)


@pytest.mark.parametrize(
    ("problem", "rate"),
    [
        (two_rows([8, 10, 12]), 1 / 4),
        (SHARED, 1 / 2),
        (two_rows(10, uncertainty=[{"on": "rhs", "spread": 0.2, "correlation": 1}]), 1 / 2),
        # Sheppard's formula: 1/4 + asin(0.5) / 2π.
        (two_rows(10, uncertainty=[{"on": "rhs", "spread": 0.2, "correlation": 0.5}]), 1 / 3),
    ],
)
def test_rows_that_share_their_luck_hold_together_more_often(problem, rate):
    [plan] = solve(problem, "crisp", simulate=40_000)["plans"]
    assert plan["hold_rate"] == pytest.approx(rate, abs=0.01)
    assert solve(problem, "crisp")["plans"][0]["hold_rate"] == pytest.approx(rate, abs=0.05)


def test_the_papers_methods_see_a_sum_as_its_fuzzy_number():
    plans = [solve(one, "alpha_sweep")["plans"] for one in (SHARED, two_rows([8, 10, 12]))]
    assert [plan["values"] for plan in plans[0]] == [plan["values"] for plan in plans[1]]


def test_parameters_are_stored_and_come_back_as_written():
    document = dump_problem(restore_problem(store_problem(load_problem(SHARED))))
    assert document["parameters"] == SHARED["parameters"]
    assert document["constraints"][1]["rhs"] == SHARED["constraints"][1]["rhs"]


def test_an_unknown_parameter_is_refused_with_the_one_meant():
    with pytest.raises(InvalidInputError, match="Did you mean 'yield'"):
        load_problem(two_rows({"parameters": {"yeild": 1}}, parameters=SHARED["parameters"]))
