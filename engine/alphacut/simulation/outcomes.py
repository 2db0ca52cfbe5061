"""What happens to a plan when every fuzzy number is drawn at random, each on its own."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Floats
from alphacut.model.fuzzy import FuzzyMatrix
from alphacut.model.problem import Problem, Sense
from alphacut.simulation.sampling import Sampler
from alphacut.solving.session import Session

# Numbers drawn at a time. This bounds the memory, and keeps the work in the processor's cache.
_BATCH = 2**17


@dataclass(frozen=True, eq=False)
class Simulation:
    """`percentiles` has p5, p50 and p95 for each objective."""

    samples: int
    failure_rates: Floats
    all_hold_rate: float
    percentiles: Floats


class _Sums:
    """The `chosen` rows of a fuzzy matrix times a plan. Terms with a zero value are not drawn."""

    def __init__(self, matrix: FuzzyMatrix, values: Floats, chosen: Bools) -> None:
        entries, weights = matrix.entries, values[matrix.columns]
        drawn = np.flatnonzero(entries.is_fuzzy & (weights != 0) & chosen[matrix.rows])
        self.size = len(drawn)
        self._sampler = Sampler(entries, drawn)
        self._fixed = (matrix.filled(entries.expected * ~entries.is_fuzzy) @ values)[chosen]
        place = (np.cumsum(chosen) - 1)[matrix.rows[drawn]]
        self._weights = csr_array(
            (weights[drawn], (place, np.arange(self.size))), shape=(len(self._fixed), self.size)
        )

    def draw(self, uniform: Floats) -> Floats:
        sums: Floats = (self._weights @ self._sampler.draw(uniform).T).T + self._fixed
        return sums


def fuzzy_equalities(problem: Problem) -> Bools:
    """The rows that a simulation leaves out, since no draw would balance them."""
    rows, matrix = problem.constraints, problem.constraints.coefficients
    fuzzy = rows.rhs.is_fuzzy.copy()
    fuzzy[matrix.rows[matrix.entries.is_fuzzy]] = True
    left_out: Bools = fuzzy & (rows.senses == Sense.EQUAL)
    return left_out


def simulate(
    problem: Problem, values: Floats, allowed: Floats, samples: int, seed: int, session: Session
) -> Simulation:
    """Stops early, after at least one batch, when time runs out."""
    rows, objectives = problem.constraints, problem.objectives
    always_fails, in_doubt = _sort_rows(problem, values, allowed)
    left = _Sums(rows.coefficients, values, in_doubt)
    goals = _Sums(objectives.coefficients, values, np.ones(len(objectives), dtype=np.bool_))
    limits, senses = rows.rhs.expected[in_doubt], rows.senses[in_doubt]
    fuzzy_limit = rows.rhs.is_fuzzy[in_doubt]
    right = Sampler(rows.rhs, np.flatnonzero(in_doubt & rows.rhs.is_fuzzy))

    sizes = np.cumsum([left.size, fuzzy_limit.sum(), goals.size])
    batch = max(1, _BATCH // int(sizes[-1] + len(limits) + len(objectives)))
    generator = np.random.default_rng(seed)
    failures = np.zeros(len(limits))
    outcomes = np.empty((samples, len(objectives)))
    done = all_hold = 0
    while done < samples and (not done or session.deadline.remaining):
        count = min(batch, samples - done)
        for_left, for_right, for_goals = np.hsplit(generator.random((count, sizes[-1])), sizes[:2])
        excess = left.draw(for_left) - limits * ~fuzzy_limit
        excess[:, fuzzy_limit] -= right.draw(for_right)
        fails = excess * senses > allowed[in_doubt]
        failures += fails.sum(axis=0)
        all_hold += count - int(fails.any(axis=1).sum())
        outcomes[done : done + count] = goals.draw(for_goals) + objectives.constants
        done += count
        session.progress(done, samples)

    rates = always_fails.astype(np.float64)
    rates[in_doubt] = failures / done
    percentiles = np.percentile(outcomes[:done], [5, 50, 95], axis=0).T
    return Simulation(done, rates, 0.0 if always_fails.any() else all_hold / done, percentiles)


def _sort_rows(problem: Problem, values: Floats, allowed: Floats) -> tuple[Bools, Bools]:
    """The rows that fail in every draw, and those that only draws can decide."""
    rows, matrix = problem.constraints, problem.constraints.coefficients
    least = matrix.filled(matrix.entries.corners[:, 0]) @ values - rows.rhs.corners[:, 3]
    most = matrix.filled(matrix.entries.corners[:, 3]) @ values - rows.rhs.corners[:, 0]
    capped, floored = rows.senses != Sense.AT_LEAST, rows.senses != Sense.AT_MOST
    counted = ~fuzzy_equalities(problem)
    always = counted & ((capped & (least > allowed)) | (floored & (most < -allowed)))
    at_times = counted & ((capped & (most > allowed)) | (floored & (least < -allowed)))
    return always, at_times & ~always
