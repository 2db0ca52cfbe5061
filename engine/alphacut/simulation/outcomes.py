"""All that happens to one plan in random cases: to each row, and to each objective."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Bools, Floats
from alphacut.model.balance import unbalanced_rows
from alphacut.simulation.cases import Cases, Seed
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.hold_rates import batch_size, moves, sources_of, worst_moves
from alphacut.solving.session import Session


@dataclass(frozen=True, eq=False)
class Simulation:
    """Only `hold_rate` lets rows use their tolerances. Unbalanced rows count in no rate.

    `failure_rates` and `misses`, the mean excess of a failure, are by the exposure's owners.
    `percentiles` has p5, p50 and p95 for each objective.
    """

    samples: int
    failure_rates: Floats
    misses: Floats
    all_hold_rate: float
    hold_rate: float
    percentiles: Floats


class _Stream:
    """Draws of some sources, and how far they move the rows and the objectives."""

    def __init__(
        self, exposure: Exposure, values: Floats, rows: Bools, chosen: Bools, seed: Seed
    ) -> None:
        drawn, self._cases = np.flatnonzero(chosen), None
        if len(drawn):
            self._cases = Cases(exposure.sources, drawn, seed, quick=False)
        every_objective = np.arange(exposure.objectives.height)
        self._maps: list[csr_array] = [
            moves(terms, terms.weights(values) * chosen[terms.sources], at, drawn, len(chosen))
            for terms, at in (
                (exposure.rows, np.flatnonzero(rows)),
                (exposure.objectives, every_objective),
            )
        ]

    def draw(self, count: int) -> list[Floats]:
        drawn = self._cases.draw(count) if self._cases else np.empty((0, count))
        return [matrix @ drawn for matrix in self._maps]


def simulate(
    exposure: Exposure, values: Floats, samples: int, seed: int, session: Session
) -> Simulation:
    """Stops early, after at least one batch, when time runs out."""
    problem, terms, goals = exposure.problem, exposure.rows, exposure.objectives
    limits, sources, weights = exposure.limits, exposure.sources, terms.weights(values)
    start, allowed = exposure.excess(values) + limits.tolerances, exposure.allowances(values)
    live = start + worst_moves(terms, weights, sources) > allowed
    live &= ~np.isin(limits.owners, unbalanced_rows(problem))
    in_doubt = live & (start - worst_moves(terms, -weights, sources) <= allowed)

    # A seed's draws go to the rows in doubt and to the objectives, as they have in every release.
    first = sources_of(terms, weights, in_doubt, len(sources))
    first |= sources_of(goals, goals.weights(values), np.ones(goals.height, np.bool_), len(sources))
    rest = sources_of(terms, weights, live, len(sources)) & ~first
    if sources.correlations[rest].any():
        first, rest = first | rest, np.zeros_like(rest)
    streams = [
        _Stream(exposure, values, live, chosen, own_seed)
        for chosen, own_seed in ((first, seed), (rest, (seed, 1)))
    ]

    batch = batch_size(int(first.sum() + rest.sum() + live.sum()) + goals.height)
    failures, missed = np.zeros((2, terms.height))
    outcomes = np.empty((goals.height, samples))
    done = broken = past_tolerance = 0
    while done < samples and (not done or session.deadline.remaining):
        count = min(batch, samples - done)
        (moved, gained), (more, _) = (stream.draw(count) for stream in streams)
        excess = moved + more + start[live, None]
        fails = excess > allowed[live, None]
        failures[live] += np.count_nonzero(fails, axis=1)
        missed[live] += (excess * fails).sum(axis=1)
        broken += int(fails.any(axis=0).sum())
        past_tolerance += int(
            (excess > (allowed + limits.tolerances)[live, None]).any(axis=0).sum()
        )
        outcomes[:, done : done + count] = gained
        done += count
        session.progress(done, samples)

    expected = problem.objectives.expected @ values + problem.objectives.constants
    percentiles = np.percentile(outcomes[:, :done], [5, 50, 95], axis=1).T + expected[:, None]
    failures, missed = exposure.by_owner(failures), exposure.by_owner(missed)
    rates = ((done - broken) / done, (done - past_tolerance) / done)
    return Simulation(done, failures / done, missed / np.maximum(failures, 1), *rates, percentiles)


def objective_move(
    exposure: Exposure, objective: int, values: Floats, share: float, draws: int, seed: Seed
) -> float:
    """The quantile at `share` of how far a case moves an objective from its expected value."""
    terms, count = exposure.objectives.taken(np.array([objective])), len(exposure.sources)
    weights = terms.weights(values)
    drawn = np.flatnonzero(sources_of(terms, weights, np.ones(1, np.bool_), count))
    if not len(drawn):
        return 0.0
    cases, batch = Cases(exposure.sources, drawn, seed), batch_size(len(drawn))
    matrix = moves(terms, weights, np.arange(1), drawn, count)
    moved = [matrix @ cases.draw(batch) for _ in range(0, draws, batch)]
    return float(np.quantile(np.concatenate(moved, axis=1), share))
