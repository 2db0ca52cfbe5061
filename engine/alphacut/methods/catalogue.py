"""The few questions that people have, the methods under each, and which one to advise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from alphacut.methods import all_methods
from alphacut.rounds.method import Method


@dataclass(frozen=True)
class Question:
    """The first of `methods` is the first choice."""

    name: str
    text: str
    methods: tuple[str, ...]


_QUESTIONS = (
    Question(
        "safety",
        "Will this plan work, and what does safety cost?",
        ("reliable", "alpha_sweep", "evaluate", "parametric"),
    ),
    Question(
        "objectives", "How do I balance several objectives?", ("tradeoff", "pareto", "ranking")
    ),
    Question(
        "limits",
        "How far should my limits stretch?",
        ("two_phase", "max_min", "weighted", "average", "compromise"),
    ),
    Question("shares", "How do I share out a fixed total?", ("regions",)),
    Question("baseline", "What is the ordinary optimum?", ("crisp",)),
)
_REASONS = {
    "safety": "Some numbers are uncertain.",
    "objectives": "The problem has several objectives.",
    "limits": "Some limits can stretch, and no number is uncertain.",
    "baseline": "No number is uncertain, and no limit can stretch.",
}


@cache
def questions() -> dict[str, Question]:
    known = all_methods()
    return {
        one.name: Question(one.name, one.text, tuple(name for name in one.methods if name in known))
        for one in _QUESTIONS
    }


def offer(size: Mapping[str, int], fitted: Sequence[str]) -> dict[str, Any]:
    """The `newer_methods` and `advice` of a stored problem's reply.

    `fitted` are the methods that fitted when it was stored. The newer ones were added since, and
    take every problem.
    """
    methods = [
        name for name, one in all_methods().items() if name in fitted or one.fits is Method.fits
    ]

    def first_choice(question: str) -> str:
        return next(name for name in questions()[question].methods if name in methods)

    question = _question_for(size)
    advice = {
        "method": first_choice(question),
        "question": question,
        "reason": _REASONS[question],
        "with_spreads": first_choice(_question_for({**size, "fuzzy_numbers": 1})),
        "with_tolerances": first_choice(_question_for({**size, "tolerances": 1})),
    }
    return {"newer_methods": [name for name in methods if name not in fitted], "advice": advice}


def _question_for(size: Mapping[str, int]) -> str:
    if size["objectives"] > 1:
        return "objectives"
    if size["fuzzy_numbers"]:
        return "safety"
    return "limits" if size["tolerances"] else "baseline"
