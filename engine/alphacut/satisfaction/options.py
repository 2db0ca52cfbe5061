"""The options that `max_min`, `two_phase`, `average` and `compromise` share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from alphacut.goals import Goal, check_goals
from alphacut.problem import Problem
from alphacut.satisfaction.rows import ToleranceRule


@dataclass(frozen=True)
class SharedOptions:
    goals: Mapping[str, Goal] = field(default_factory=dict)
    tolerance_rule: ToleranceRule = "stretch"


def check(problem: Problem, options: SharedOptions) -> None:
    check_goals(problem, options.goals)
