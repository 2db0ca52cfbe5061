"""Uncertainty rules."""

import pytest

from alphacut.core.errors import InvalidInputError
from alphacut.model.rules import apply_rules
from alphacut_schemas.api.problem import dump_problem, load_problem

CURVE = {"cuts": [[0, 2, 14], [0.5, 5, 8], [1, 6, 6]]}
PROBLEM = {
    "variables": [{"name": "x"}, {"name": "y"}, {"name": "free", "lower": None}],
    "objectives": [{"name": "cost", "sense": "min", "coefficients": {"x": 8, "y": -4}}],
    "constraints": [
        {"name": "cap", "coefficients": {"x": 2, "free": 1}, "sense": "<=", "rhs": -40},
        {"name": "balance", "coefficients": {"x": 4}, "sense": "=", "rhs": 8},
        {
            "name": "written",
            "coefficients": {"x": [3, 3, 3], "y": CURVE},
            "sense": ">=",
            "rhs": [1, 2],
            "tolerance": 7,
        },
    ],
}


def applied(*rules, problem=PROBLEM):
    """The rows by name, and the warnings by code."""
    result, notices = apply_rules(load_problem(problem | {"uncertainty": list(rules)}))
    dumped = dump_problem(result)
    assert dumped["uncertainty"] == []
    rows = {row["name"]: row for row in dumped["objectives"] + dumped["constraints"]}
    return rows, {notice.code: notice.message for notice in notices}


def test_a_spread_is_a_share_of_the_size_of_the_number():
    rows, warnings = applied({"on": "objective", "spread": [0.25, 0.5]})
    assert rows["cost"]["coefficients"] == {"x": [6, 8, 12], "y": [-5, -4, -2]}
    assert not warnings


def test_an_absolute_spread_fills_in_no_absent_coefficient():
    rows, _ = applied({"on": "coefficients", "spread": 1, "absolute": True, "variables": "?"})
    assert rows["cap"]["coefficients"] == {"x": [1, 2, 3], "free": 1}


def test_a_later_rule_replaces_an_earlier_one():
    rows, _ = applied(
        {"on": "objective", "spread": 0.5},
        {"on": "objective", "spread": 0.25, "variables": "x"},
        {"on": "objective", "spread": 0, "variables": "y"},
    )
    assert rows["cost"]["coefficients"] == {"x": [6, 8, 10], "y": -4}


def test_a_tolerance_is_a_share_of_the_crisp_right_hand_side():
    rows, _ = applied({"on": "rhs", "spread": [0, 0.5]}, {"on": "tolerance", "spread": 0.25})
    assert (rows["cap"]["rhs"], rows["cap"]["tolerance"]) == ([-40, -40, -20], 10)


def test_what_was_written_and_equalities_stay_as_they_are():
    rows, _ = applied(*({"on": on, "spread": 0.5} for on in ("coefficients", "rhs", "tolerance")))
    assert rows["written"] == PROBLEM["constraints"][2]
    assert rows["balance"] == PROBLEM["constraints"][1] | {"tolerance": 0}


def test_equalities_are_covered_on_request():
    rows, _ = applied({"on": "rhs", "spread": 0.5, "equalities": True})
    assert rows["balance"]["rhs"] == [4, 8, 12]


@pytest.mark.parametrize(
    ("rule", "code", "named"),
    [
        ({"on": "coefficients", "rows": "cap"}, "negative_variables_skipped", "'free'"),
        ({"on": "rhs", "rows": ["cap", "balance"]}, "equalities_skipped", "'balance'"),
        ({"on": "rhs", "rows": "written"}, "rule_without_effect", "Rule 1"),
    ],
)
def test_what_a_rule_passes_over_is_reported(rule, code, named):
    rows, warnings = applied(rule | {"spread": 0.5})
    assert rows["cap"]["coefficients"]["free"] == 1
    assert list(warnings) == [code]
    assert named in warnings[code]


NAMES = ["x[1]", "x1", "x[2]", "a*", "ab", "a.b", "A\nb", "a" * 255]


@pytest.mark.parametrize(
    ("pattern", "matched"),
    [
        ("x[1]", ["x[1]"]),
        ("x[?]", ["x[1]", "x[2]"]),
        ("a*", ["a*"]),
        ("a.*", ["a.b"]),
        ("A*", ["A\nb"]),
        (["x?", "a?"], ["x1", "a*", "ab"]),
        ("*a" * 100 + "*", ["a" * 255]),
    ],
)
def test_only_the_star_and_the_question_mark_are_special(pattern, matched):
    problem = {
        "variables": [{"name": name} for name in NAMES],
        "objectives": [{"name": "z", "sense": "min", "coefficients": dict.fromkeys(NAMES, 1)}],
    }
    rows, _ = applied({"on": "objective", "spread": 1, "variables": pattern}, problem=problem)
    assert [name for name, one in rows["z"]["coefficients"].items() if one != 1] == matched


@pytest.mark.parametrize(
    ("rule", "field"),
    [
        ({"on": "rhs", "rows": ["cap", "cpa"]}, "rows"),
        ({"on": "rhs", "rows": "cost"}, "rows"),
        ({"on": "objective", "variables": "X*"}, "variables"),
        ({"on": "objective", "spread": 1e30}, "spread"),
    ],
)
def test_a_rule_that_cannot_be_applied_is_refused_with_its_place(rule, field):
    with pytest.raises(InvalidInputError) as caught:
        applied({"on": "rhs", "spread": 0}, {"spread": 0.1} | rule)
    assert caught.value.faults[0].path == ("uncertainty", 1, field)
