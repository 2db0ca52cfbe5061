"""The options that `max_min`, `two_phase`, `average` and `compromise` share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from alphacut.methods.satisfaction.rows import ToleranceRule
from alphacut.model.problem import Problem
from alphacut.rounds.goals import Goal, check_goals


@dataclass(frozen=True)
class SharedOptions:
    goals: Mapping[str, Goal] = field(default_factory=dict)
    tolerance_rule: ToleranceRule = "stretch"


@dataclass(frozen=True)
class MeanOptions(SharedOptions):
    keep_proving: bool = False


def check(problem: Problem, options: SharedOptions) -> None:
    check_goals(problem, options.goals)
