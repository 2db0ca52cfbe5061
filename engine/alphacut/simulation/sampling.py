"""Draws of fuzzy numbers, each with density proportional to its membership."""

import numpy as np
from numpy.typing import DTypeLike

from alphacut.core.arrays import Floats, Ints
from alphacut.core.tolerances import LEVEL_NOISE, TINY
from alphacut.model.fuzzy import FuzzyArray


class Sampler:
    """Turns uniform numbers into draws of the `chosen` fuzzy numbers, by inverting their areas.

    None of them may be crisp.
    """

    def __init__(self, numbers: FuzzyArray, chosen: Ints, dtype: DTypeLike = np.float64) -> None:
        corners = numbers.corners[chosen].astype(dtype)
        noise = np.finfo(corners.dtype).eps * (corners[:1, 3:] - corners[:1, :1]) / 2
        if is_alike := len(chosen) and (np.abs(corners - corners[:1]) <= noise).all():
            # Arithmetic with one number is quicker than with a column of equal ones.
            corners = corners[:1]
        self._lowest = corners[:, 0]
        self._rise, self._flat, self._fall = (corners[:, 1:] - corners[:, :-1]).T.copy()
        self._has_flat = bool(self._flat.any())
        self._curved = np.flatnonzero(
            np.isin(chosen, list(numbers.curves)) if numbers.curves else ()
        )
        # The corners that all share to the precision of `dtype`, if they do and none is curved.
        self.shape = tuple(corners[0].tolist()) if is_alike and not len(self._curved) else None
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
        right = whole - left
        drawn: Floats = _width(np.minimum(left, rise), rise)
        drawn -= _width(np.minimum(right, fall, out=right), fall)
        if self._has_flat:
            drawn += np.clip((left - rise) / 2, 0.0, flat)
        drawn += self._lowest + fall
        if len(self._curved):
            drawn[:, self._curved] = self._draw_curved(uniform[:, self._curved])
        return drawn

    def _draw_curved(self, uniform: Floats) -> Floats:
        place = np.minimum(uniform, 1 - LEVEL_NOISE, dtype=np.float64) + np.arange(
            len(self._curved)
        )
        piece = np.searchsorted(self._pieces[0], place, side="right") - 1
        before, share, start, width, first, second = self._pieces[:, piece]
        part = np.clip((place - before) / share, TINY, 1.0)
        height = np.sqrt(first**2 + part * (second**2 - first**2))
        drawn: Floats = start + width * part * (first + second) / np.maximum(first + height, TINY)
        return drawn


def _width(areas: Floats, slope_widths: Floats) -> Floats:
    """How far along a slope twice its area comes to `areas`, which is overwritten."""
    areas *= slope_widths
    return np.sqrt(areas, out=areas)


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
