"""Max-min with weights, and a share 1/M for the sum of the satisfactions (Javadian et al.).

Returns one plan, which is not dominated. While its ν lies under the highest possible, the prompt
suggests the next ε of the paper's Algorithms 2 and 3. Accepts any problem; coefficients take their
expected values. Options: `goals`, `weights` or `importance`, and `epsilon`, `m_rule` or `big_m`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.errors import InvalidInputError
from alphacut.core.tolerances import LEVEL_RESOLUTION
from alphacut.core.wording import figure
from alphacut.methods.satisfaction.first_phase import first_phase
from alphacut.methods.satisfaction.report import describe_plan, plan_of, steps
from alphacut.methods.satisfaction.rows import soft_rows
from alphacut.methods.satisfaction.weights import best_weighted, lowest_of
from alphacut.model.names import check_names
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.goals import Goal, check_goals
from alphacut.rounds.method import Method
from alphacut.rounds.result import Result

# M from the weights, the highest ν and ε. The paper's m is one less than the number of weights.
M_RULES: Mapping[str, Callable[[Floats, float, float], float]] = {
    "simple": lambda w, nu, epsilon: len(w) / epsilon + 1,
    "tight": lambda w, nu, epsilon: (len(w) - nu * float((1 / w).sum())) / epsilon + 1,
    "equal": lambda w, nu, epsilon: (len(w) - 1) / epsilon,
    "equal_tight": lambda w, nu, epsilon: (len(w) - 1) * (1 - nu) / epsilon,
}


@dataclass(frozen=True)
class Options:
    goals: Mapping[str, Goal] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    importance: Mapping[str, float] = field(default_factory=dict)
    epsilon: float = 0.1
    m_rule: str = "simple"
    big_m: float | None = None


def check(problem: Problem, options: Options) -> None:
    check_goals(problem, options.goals)
    if options.weights and options.importance:
        raise InvalidInputError.at(
            ("options", "importance"),
            "Give 'weights' or 'importance', not both. In feedback, null removes an option.",
        )
    option = "importance" if options.importance else "weights"
    named = options.importance or options.weights
    if not named:
        return
    names = _names(problem)
    hard = set(problem.constraints.names).difference(names)
    if name := next((name for name in named if name in hard), None):
        raise InvalidInputError.at(
            ("options", option, name),
            f"'{name}' always holds in full, so it has no satisfaction to weigh. Give it a "
            "tolerance or a fuzzy right-hand side, or leave it out here.",
        )
    check_names(named, "objective or soft row", names, ("options", option))
    if options.m_rule.startswith("equal") and (_weights(names, options) != 1).any():
        raise InvalidInputError.at(
            ("options", "m_rule"),
            f"The rule '{options.m_rule}' holds only when every weight is 1. Use 'simple' or "
            f"'tight', or remove '{option}'.",
        )


def _names(problem: Problem) -> tuple[str, ...]:
    return soft_rows(problem, expected_coefficients=True).names


def _weights(names: tuple[str, ...], options: Options) -> Floats:
    given = options.importance or options.weights
    numbers = np.array([given.get(name, 1.0) for name in names])
    return numbers.min() / numbers if options.importance else numbers


def run(problem: Problem, options: Options, context: Context) -> Result:
    advance = steps(context, 2)
    weights = _weights(_names(problem), options)
    phase_one = first_phase(problem, options.goals, "stretch", context, weights)
    if isinstance(phase_one, Result):
        return phase_one
    advance()
    least, highest = float(weights.min()), phase_one.level
    shares = least / weights
    big_m = options.big_m or max(
        1.0, M_RULES[options.m_rule](weights, least * highest, options.epsilon)
    )
    known = phase_one.any_plan(highest * shares)
    found = best_weighted(phase_one.rows, shares, big_m * least, known, context)
    advance()
    # Rounding in a row with a large weight would be magnified, so levels are compared, not ν.
    closed = (
        phase_one.rows.satisfaction(found.values) >= highest * shares - LEVEL_RESOLUTION
    ).all()
    reached = lowest_of(found, shares)
    nu_max = least * max(highest, reached if reached > highest + LEVEL_RESOLUTION else 0.0)
    nu = nu_max if closed else least * reached
    plan = plan_of(phase_one, found, context)
    details = {
        "goals": phase_one.goals.details,
        "big_m": big_m,
        "nu": nu,
        "nu_max": nu_max,
        "gap": nu_max - nu,
        "converged": bool(closed) and phase_one.proven,
    }
    if closed:
        suggested = None
        verdict = f"The lowest weighted satisfaction is {figure(nu)}"
        verdict += ", the highest possible." if phase_one.proven else "."
    else:
        suggested = {"epsilon": nu_max - nu, "big_m": None}
        verdict = (
            f"The lowest weighted satisfaction is {figure(nu)}. It could be {figure(nu_max)}, "
            f"a gap of {nu_max - nu:.2g}, at some loss to the total of all satisfactions. Take the "
            "suggestion to narrow the gap."
        )
    lever = (
        "Raise a row's 'importance' to protect it more."
        if not options.weights
        else "Lower a row's weight to protect it more: a larger weight makes it matter less."
    )
    message = f"{describe_plan(phase_one, plan)} {verdict} {lever}"
    return Result(plan.status, message, [plan], 0, details, suggested)


METHOD = Method(
    "weighted", "Which plan is best when some goals and limits matter more?", 80, check, run
)
