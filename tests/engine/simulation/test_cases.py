"""Random cases follow the fuzzy numbers, and the rough rate keeps its promise."""

import numpy as np
import pytest

from alphacut.simulation.cases import Cases
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.hold_rates import rough_hold_rate
from alphacut_schemas.api.problem import load_problem


def exposure_of(limits):
    """One variable under one cap for each of these fuzzy numbers."""
    rows = [
        {"name": f"cap {at}", "coefficients": {"x": 1}, "sense": "<=", "rhs": limit}
        for at, limit in enumerate(limits)
    ]
    goal = {"name": "z", "sense": "max", "coefficients": {"x": 1}}
    problem = {"variables": [{"name": "x"}], "objectives": [goal], "constraints": rows}
    return Exposure(load_problem(problem))


BULGING = {"cuts": [[0, 0, 10], [0.9, 0.5, 9.5], [1, 5, 5]]}


@pytest.mark.parametrize(
    ("limits", "shares"),
    [
        ([[0, 5, 10], [0.1, 0.4, 0.7], [1e6, 2e6, 3e6]], [1 / 8] * 3),
        ([[0, 1, 10], [20, 22, 40]], [3 / 8] * 2),
        ([[0, 10], [3, 4]], [1 / 4] * 2),
        ([[0, 5, 10], [0, 1, 10], [0, 10]], [1 / 8, 3 / 8, 1 / 4]),
        ([[0, 5, 10], BULGING], [1 / 8, 2.0694 / 9]),
    ],
    ids=["even", "lopsided", "flat", "of several shapes", "alike but for a curve"],
)
def test_the_lowest_quarter_of_a_range_gets_its_share_of_the_area(limits, shares):
    sources = exposure_of(limits).sources
    drawn = Cases(sources, np.arange(len(limits)), seed=1).draw(200_000)
    lowest = sources.standard.corners[:, :1]
    assert (drawn < lowest + 0.25).mean(axis=1) == pytest.approx(shares, abs=0.004)
    assert np.abs(np.corrcoef(drawn)[0, 1:]).max() < 0.01


@pytest.mark.parametrize("caps", [1, 3, 200])
@pytest.mark.parametrize("rate", [0.02, 0.5, 0.8, 0.99])
def test_the_rough_rate_is_within_five_points(caps, rate):
    plan = np.array([1 - rate ** (1 / caps)])
    assert rough_hold_rate(exposure_of([[0, 1]] * caps), plan) == pytest.approx(rate, abs=0.05)
