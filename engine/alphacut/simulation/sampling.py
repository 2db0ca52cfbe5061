"""Draws of fuzzy numbers, each with density proportional to its membership."""

import numpy as np

from alphacut.core.arrays import Floats, Ints
from alphacut.model.fuzzy import FuzzyArray


class Sampler:
    """Turns uniform numbers into draws of the `chosen` fuzzy numbers, by inverting their areas.

    None of them may be crisp.
    """

    def __init__(self, numbers: FuzzyArray, chosen: Ints) -> None:
        corners = numbers.corners[chosen]
        self._lowest = corners[:, 0]
        self._rise, self._flat, self._fall = np.diff(corners).T.copy()
        self._curved = np.flatnonzero(np.isin(chosen, list(numbers.curves)))
        # Every curve's outline, cut into straight pieces and laid end to end: curve k takes up
        # the areas from k to k + 1.
        pieces = [
            _pieces(numbers.curves[at], k) for k, at in enumerate(chosen[self._curved].tolist())
        ]
        self._pieces = np.concatenate([np.empty((6, 0)), *pieces], axis=1)

    def draw(self, uniform: Floats) -> Floats:
        """`uniform` has a column for each number and a row for each draw."""
        rise, flat, fall = self._rise, self._flat, self._fall
        # Twice the area to the left of the draw, and to its right.
        whole = rise + 2 * flat + fall
        left = uniform * whole
        drawn: Floats = np.sqrt(np.minimum(left, rise) * rise)
        drawn += np.clip((left - rise) / 2, 0.0, flat)
        drawn += fall - np.sqrt(np.minimum(whole - left, fall) * fall)
        drawn += self._lowest
        if len(self._curved):
            drawn[:, self._curved] = self._draw_curved(uniform[:, self._curved])
        return drawn

    def _draw_curved(self, uniform: Floats) -> Floats:
        place = np.minimum(uniform, 1 - 1e-9) + np.arange(len(self._curved))
        piece = np.searchsorted(self._pieces[0], place, side="right") - 1
        before, share, start, width, first, second = self._pieces[:, piece]
        part = np.clip((place - before) / share, 1e-18, 1.0)
        height = np.sqrt(first**2 + part * (second**2 - first**2))
        drawn: Floats = start + width * part * (first + second) / np.maximum(first + height, 1e-300)
        return drawn


def _pieces(cuts: Floats, offset: int) -> Floats:
    """Per piece: the share of area before it, its own share, start, width and two heights."""
    values = np.concatenate([cuts[:, 1], cuts[::-1, 2]])
    heights = np.concatenate([cuts[:, 0], cuts[::-1, 0]])
    widths = np.maximum(np.diff(values), 0.0)
    areas = widths * (heights[:-1] + heights[1:])
    if not areas.any():
        return np.array([[offset], [1.0], [cuts[-1, 1]], [0.0], [1.0], [1.0]])
    shares = areas / areas.sum()
    before = offset + np.concatenate([[0.0], np.cumsum(shares[:-1])])
    return np.array([before, shares, values[:-1], widths, heights[:-1], heights[1:]])[:, shares > 0]
