"""Where a front has its gaps, and which of its points to show."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from alphacut.core.arrays import Floats, Ints

_PARTS = (0.5, 0.25, 0.75)
_NEIGHBOURS_PER_AXIS = 4


def emptiest(points: Floats, count: int, is_open: Callable[[Floats], bool]) -> list[Floats]:
    """Up to `count` open places between the points, each as far as can be from all the others."""
    tree, axes = KDTree(points), points.shape[1]
    # On a curve, the sorted order gives each point's neighbours however far off they are.
    pairs = np.column_stack([np.arange(len(points) - 1), np.arange(1, len(points))])
    if axes > 2:
        near = tree.query(points, min(len(points), _NEIGHBOURS_PER_AXIS * axes))[1]
        own = np.repeat(np.arange(len(points)), np.shape(near)[1])
        pairs = np.unique(np.sort([*pairs, *np.column_stack([own, np.ravel(near)])]), axis=0)
    starts, ends = points[pairs[pairs[:, 0] != pairs[:, 1]].T]
    places = np.vstack([starts + part * (ends - starts) for part in _PARTS])
    room = np.asarray(tree.query(places)[0])
    chosen: list[Floats] = []
    while len(chosen) < count and room.max() > 0:
        place, room[room.argmax()] = places[room.argmax()], 0.0
        if is_open(place):
            chosen.append(place)
            room = np.minimum(room, np.linalg.norm(places - place, axis=1))
    return chosen


def evenly(points: Floats, count: int) -> Ints:
    """The positions of `count` of the sorted points: the ends, and others far from each other."""
    if len(points) <= count:
        return np.arange(len(points))
    points = (points - points.min(axis=0)) / np.where((spans := np.ptp(points, 0)) > 0, spans, 1.0)
    if points.shape[1] == 2:
        along = np.append(0.0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        marks = np.linspace(0.0, along[-1], count)
        chosen = list(dict.fromkeys(np.abs(along - marks[:, None]).argmin(axis=1).tolist()))
    else:
        chosen = list(dict.fromkeys(points.argmax(axis=0).tolist()))[:count]
    distances = np.linalg.norm(points[:, None] - points[chosen], axis=2).min(axis=1)
    while len(chosen) < count:
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return np.sort(chosen)
