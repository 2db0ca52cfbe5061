import pytest

from tests.engine.support.level_problems import problem_of
from tests.support.reference import assert_matches, example
from tests.support.rounds import run_round, solve


def test_fuzzy_numbers_take_their_expected_values_and_a_warning_says_so():
    result = solve(problem_of({"x": [1, 2, 7]}, ({"x": [1, 3]}, "<=", [4, 8, 8, 12], 5)), "crisp")
    want = {"values": {"x": 4}, "objectives": {"z": {"value": 12, "fuzzy": [4, 8, 8, 28]}}}
    assert_matches(result["plans"], [want])
    assert [one["code"] for one in result["warnings"]] == [
        "fuzziness_ignored",
        "tolerances_ignored",
    ]


def test_a_dual_is_what_one_more_unit_is_worth():
    problem = example("crisp-joinery")["problem"]
    result = solve(problem, "crisp")
    assert result["warnings"] == []
    (before,) = result["plans"]
    problem["constraints"][1]["rhs"] += 1
    (after,) = solve(problem, "crisp")["plans"]
    gain = after["objectives"]["profit"]["value"] - before["objectives"]["profit"]["value"]
    assert before["duals"]["machining"] == pytest.approx(gain)
    assert before["reduced_costs"]["chairs"] < 0 < gain


def test_an_integer_plan_has_no_duals():
    problem = problem_of({"x": 1}, ({"x": 2}, "<=", 5), x={"type": "integer"})
    (plan,) = solve(problem, "crisp")["plans"]
    assert plan["values"] == {"x": 2}
    assert plan.keys().isdisjoint({"duals", "reduced_costs"})


@pytest.mark.parametrize(
    ("seconds", "status", "words"),
    [(60, "unbounded", "without end"), (0, "time_limit", "Time ran")],
)
def test_without_a_plan_the_message_says_why(seconds, status, words):
    found = run_round(problem_of({"x": 1}), "crisp", time_limit=seconds)
    assert (found.result["status"], found.result["recommended"]) == (status, None)
    assert words in found.prompt["message"]


def test_an_expected_value_that_cancels_is_zero_and_not_a_tiny_coefficient():
    nothing = [-0.3, 0.1, 0.1]
    assert solve(problem_of({"x": nothing}), "crisp")["status"] == "optimal"
    assert solve(problem_of({"x": 1}, ({"x": nothing}, "<=", 1)), "crisp")["status"] == "unbounded"
