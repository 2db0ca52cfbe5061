import csv

import pytest

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.common.merge_patch import merge_patch
from tests.support.reference import CASES, assert_matches, example
from tests.support.rounds import run_round, solve

JOB = example("weighted-javadian")
PROBLEM = JOB["problem"]


def test_all_rows_of_the_papers_tables_match():
    rows = list(csv.DictReader((CASES / "weighted-javadian-tables.csv").read_text().splitlines()))
    assert len(rows) == 200
    for row in rows:
        weights = {name: float(row[f"w_{name}"]) for name in ("z", "c1", "c2", "c3")}
        options = {"weights": weights, "m_rule": row["m_rule"], "epsilon": float(row["epsilon"])}
        want = {key: float(row[key]) for key in ("big_m", "nu_max", "gap")}
        assert_matches(solve(PROBLEM, "weighted", options)["details"], want, 1e-5, str(row))


def test_taking_the_suggestion_closes_the_gap():
    first = run_round(PROBLEM, "weighted", JOB["options"])
    details = first.result["details"]
    assert (round(details["gap"], 3), details["converged"]) == (0.022, False)
    assert first.prompt["suggested"] == {"epsilon": details["gap"], "big_m": None}
    assert "0.022" in first.prompt["message"]
    options = merge_patch(JOB["options"], first.prompt["suggested"])
    second = run_round(PROBLEM, "weighted", options, earlier=first)
    details = second.result["details"]
    assert (details["gap"], details["converged"], second.prompt["suggested"]) == (0, True, None)


@pytest.mark.parametrize(
    "options",
    [
        {"big_m": 1, "m_rule": "equal"},
        {"big_m": 1e-9, "m_rule": "equal_tight", "epsilon": 1e-3},
        {"epsilon": 50, "m_rule": "equal_tight"},
        {"epsilon": 1e100, "importance": {"z": 2}, "m_rule": "tight"},
        {"big_m": 1, "weights": dict.fromkeys(["z", "c1", "c2", "c3"], 1e-6)},
        {"big_m": 1e-7, "weights": dict.fromkeys(["z", "c1", "c2", "c3"], 1e6)},
    ],
)
def test_suggestions_lead_to_the_highest_nu_from_any_options(options):
    outcome = run_round(PROBLEM, "weighted", options)
    assert outcome.result["details"]["gap"] > 0
    for _ in range(5):
        if outcome.prompt["suggested"]:
            options = merge_patch(options, outcome.prompt["suggested"])
            outcome = run_round(PROBLEM, "weighted", options, earlier=outcome)
    assert outcome.result["details"]["converged"]


@pytest.mark.parametrize(
    ("options", "big_m"),
    [
        ({}, 41),
        ({"m_rule": "tight"}, 21),
        ({"m_rule": "equal"}, 30),
        ({"m_rule": "equal_tight"}, 15),
        ({"m_rule": "equal", "epsilon": 10}, 1),
        ({"big_m": 7, "epsilon": 0.5}, 7),
    ],
)
def test_m_follows_its_rule(options, big_m):
    assert solve(PROBLEM, "weighted", options)["details"]["big_m"] == pytest.approx(big_m)


@pytest.mark.parametrize("big_m", [1e3, 1e7, 1e9, 1e15, 1e100])
def test_a_large_m_does_not_drown_the_sum(big_m):
    plan = solve(PROBLEM, "weighted", {"big_m": big_m})["plans"][0]
    assert plan["satisfaction"] == pytest.approx({"z": 0.5, "c1": 0.5, "c2": 1, "c3": 0.5})


def test_importance_is_the_inverse_of_weight():
    by_importance = solve(PROBLEM, "weighted", {"importance": {"z": 0.5, "c3": 2}})
    by_weight = solve(PROBLEM, "weighted", {"weights": {"c1": 0.5, "c2": 0.5, "c3": 0.25}})
    assert by_importance["plans"] == by_weight["plans"]
    assert by_importance["details"] == by_weight["details"]


def test_importance_protects_a_row():
    job = example("weighted-surgery")
    plain, protected = (
        solve(job["problem"], "weighted", options)["plans"][0]["satisfaction"]
        for options in ({"epsilon": 0.01}, job["options"])
    )
    assert protected["nurse hours"] > plain["nurse hours"] + 0.1


def test_a_row_that_is_soft_only_by_its_coefficients_does_not_count():
    vague = {"name": "c4", "coefficients": {"x1": [0, 1, 2]}, "sense": "<=", "rhs": 50}
    wider = {**PROBLEM, "constraints": [*PROBLEM["constraints"], vague]}
    result = solve(wider, "weighted")
    assert result["details"]["big_m"] == pytest.approx(41)
    assert [warning["code"] for warning in result["warnings"]] == ["fuzziness_ignored"]
    with pytest.raises(InvalidInputError, match="/options/weights/c4: 'c4' always holds"):
        solve(wider, "weighted", {"weights": {"c4": 2}})


@pytest.mark.parametrize(
    ("options", "pointer"),
    [
        ({"weights": {"c9": 1}}, "/options/weights/c9"),
        ({"importance": {"x1": 1}}, "/options/importance/x1"),
        ({"weights": {"c1": 0}}, "/options/weights/c1"),
        ({"importance": {"z": -1}}, "/options/importance/z"),
        ({"weights": {"z": 1}, "importance": {"z": 1}}, "/options/importance"),
        ({"weights": {"z": 2}, "m_rule": "equal"}, "/options/m_rule"),
        ({"importance": {"z": 2}, "m_rule": "equal_tight", "big_m": 5}, "/options/m_rule"),
        ({"epsilon": 0}, "/options/epsilon"),
        ({"big_m": 0}, "/options/big_m"),
    ],
)
def test_bad_options_name_the_field(options, pointer):
    with pytest.raises(InvalidInputError) as refusal:
        solve(PROBLEM, "weighted", options)
    assert [fault.pointer for fault in refusal.value.faults] == [pointer]
