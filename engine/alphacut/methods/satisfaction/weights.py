"""Model (21) of Javadian et al.: maximise `Mν + Σ α` with `w·α >= ν`.

Here ν and M are measured against the least weight, so that ν lies in [0, 1] whatever the weights.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import SOLVER_NOISE
from alphacut.methods.satisfaction.holding import Rated, rated, solve_holding, warn_of_unbounded
from alphacut.methods.satisfaction.rows import SoftRows, with_columns
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import Found, optimise_in_order
from alphacut.solving.program import Program


def best_weighted(
    rows: SoftRows, shares: Floats, big_m: float, known: Rated, context: Context
) -> Rated:
    """`shares` are the least weight over each weight. `known` has the highest ν.

    Ties go to the higher ν. `Σ α` is then maximised once more on its own, so that the plan is not
    dominated however small its part in the sum was.
    """
    count, program = len(shares), _program(rows, shares)
    total = program.cost
    nu = np.append(np.zeros(len(total) - 1), rows.level_cost)
    # M keeps ν within (m + 1) / M of its maximum. Where that is noise, no solver can see `Σ α`
    # beside `Mν`, and the model is the same as maximising ν first.
    both = [] if count < SOLVER_NOISE * big_m else [(big_m * nu + total) / max(1.0, big_m / 1e3)]
    gains = np.vstack([*both, nu, total, np.pad(rows.gains, ((0, 0), (0, count + 1)))])
    start = np.concatenate([known.values, known.satisfaction, [lowest_of(known, shares)]])

    def solve(_: Floats) -> Found:
        return optimise_in_order(program, gains, context, start)

    answer = solve_holding(rows, rows.each(0.0), rows.each(0.0), solve)
    if not answer.status.has_plan:
        return known.unproven
    warn_of_unbounded(rows, [index - len(both) - 2 for index in answer.unbounded], context)
    found = rated(rows, answer.values, 0.0, answer.status)
    if found.status is Status.OPTIMAL:
        return found
    better = max(found, known, key=lambda plan: big_m * lowest_of(plan, shares) + plan.mean * count)
    return better.unproven


def lowest_of(found: Rated, shares: Floats) -> float:
    return float((found.satisfaction / shares).min())


def _program(rows: SoftRows, shares: Floats) -> Program:
    """The columns are x, α and ν. The cost is on `Σ α` alone."""
    count = len(shares)
    program = rows.with_own_rises(rows.each(0.0), rows.room)
    program = with_columns(program, csr_array((len(rows.room), 1)), np.zeros(1), np.ones(1))
    links = hstack([csr_array((count, rows.width)), -eye_array(count), csr_array(shares[:, None])])
    return replace(
        program,
        matrix=csr_array(vstack([program.matrix, links], format="csr")),
        row_lower=np.concatenate([program.row_lower, np.full(count, -np.inf)]),
        row_upper=np.concatenate([program.row_upper, np.zeros(count)]),
    )
