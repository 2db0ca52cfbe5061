import pytest

from alphacut.methods import all_methods
from alphacut.methods.catalogue import offer, questions


def size(objectives=1, fuzzy_numbers=0, tolerances=0):
    return {"objectives": objectives, "fuzzy_numbers": fuzzy_numbers, "tolerances": tolerances}


def test_every_method_is_under_exactly_one_question():
    grouped = [name for question in questions().values() for name in question.methods]
    assert sorted(grouped) == sorted(all_methods())


@pytest.mark.parametrize(
    ("given", "question"),
    [
        (size(), "baseline"),
        (size(tolerances=2), "limits"),
        (size(fuzzy_numbers=1, tolerances=2), "safety"),
        (size(objectives=2), "objectives"),
        (size(objectives=2, fuzzy_numbers=5, tolerances=1), "objectives"),
    ],
)
def test_the_advice_is_the_first_choice_for_the_problems_question(given, question):
    advice = offer(given, list(all_methods()))["advice"]
    assert (advice["question"], advice["method"]) == (question, questions()[question].methods[0])


def test_the_advice_says_what_rules_would_change():
    advice = offer(size(), list(all_methods()))["advice"]
    assert advice["with_spreads"] == questions()["safety"].methods[0]
    assert advice["with_tolerances"] == "two_phase"


def test_a_problem_stored_before_a_method_existed_is_offered_it_if_it_takes_any_problem():
    methods = offer(size(), ["crisp", "parametric"])["newer_methods"]
    assert ("two_phase" in methods, "parametric" in methods) == (True, False)
    assert "regions" not in methods
