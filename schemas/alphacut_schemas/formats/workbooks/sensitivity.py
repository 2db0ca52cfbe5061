"""How the outputs' coefficients and constants move with an input cell."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from alphacut.core.arrays import Floats, Ints
from alphacut.core.tolerances import ACCUMULATED_ROUNDING, FEASIBILITY, SOLVER_NOISE
from alphacut.model.parameters import NO_VARIABLE
from alphacut_schemas.formats.workbooks.addresses import Address
from alphacut_schemas.formats.workbooks.probing import STEP, Linear, Prober


@dataclass(eq=False)
class Effect:
    """`slopes` by output and decision. Across the spread, so a curve gets its chord."""

    slopes: dict[tuple[int, int], float] = field(default_factory=dict)
    is_linear: bool = True


class Sensitivity:
    def __init__(self, prober: Prober, outputs: Sequence[Address], base: Linear) -> None:
        self._prober, self._outputs, self._base = prober, outputs, base
        self._width = len(prober.decisions)
        # Between two weightings, a lone decision shows itself by the ratio of its weights.
        self._weights = STEP * prober.random.uniform(1, 2, (2, self._width))
        self._ratios = self._weights[1] / self._weights[0]
        self._sizes = abs(base.matrix)

    def _move(self, point: Floats, numbers: Mapping[Address, float]) -> Floats:
        """How far the outputs at `point` move when cells take these numbers."""
        engine, flow, base = self._prober.engine, self._prober.flow, self._base
        engine.set(numbers)
        found = self._prober.at(point, self._outputs)
        engine.set({cell: float(flow.constant(cell) or 0.0) for cell in numbers})
        moved: Floats = found - base.matrix @ point - base.constants
        size = self._sizes @ point + np.abs(base.constants) + np.abs(found)
        moved[np.abs(moved) <= ACCUMULATED_ROUNDING * size / 10] = 0.0
        return moved

    def of(self, cell: Address, low: float, value: float, high: float) -> Effect:
        point = self._weights[0] / STEP
        down, up = (self._move(point, {cell: end}) for end in (low, high))
        if not np.isfinite([down, up]).all():
            raise ZeroDivisionError
        bend = (high - value) * down + (value - low) * up
        size = (high - low) * (np.abs(down) + np.abs(up))
        effect = Effect(is_linear=bool((np.abs(bend) <= FEASIBILITY * size).all()))
        if effect.is_linear and high > value:
            low = value

        def across(point: Floats) -> Floats:
            below = self._move(point, {cell: low}) if low != value else 0.0
            return (self._move(point, {cell: high}) - below) / (high - low)

        at_zero = across(np.zeros(self._width))
        slopes = [(row, NO_VARIABLE, at_zero[row]) for row in np.flatnonzero(at_zero).tolist()]
        slopes += self._by_halving(
            lambda point: _without_noise(across(point), at_zero),
            np.arange(self._width),
            np.arange(len(self._outputs)),
        )
        effect.slopes = {(row, column): float(f"{slope:.12g}") for row, column, slope in slopes}
        return effect

    def _by_halving(
        self, across: Callable[[Floats], Floats], columns: Ints, rows: Ints
    ) -> Iterator[tuple[int, int, float]]:
        """Those of the `columns` whose coefficients in `rows` move."""
        points = np.zeros_like(self._weights)
        points[:, columns] = self._weights[:, columns]
        first = across(points[0])
        if not len(rows := rows[first[rows] != 0]):
            return
        second = across(points[1]) if len(columns) > 1 else first * self._ratios[columns[0]]
        misses = np.abs((second[rows] / first[rows])[:, None] - self._ratios[columns])
        is_lone = misses.min(axis=1) <= SOLVER_NOISE / 10
        for row, column in zip(rows[is_lone], columns[misses.argmin(axis=1)][is_lone], strict=True):
            yield int(row), int(column), first[row] / points[0, column]
        for half in np.array_split(columns, 2) if not is_lone.all() else ():
            yield from self._by_halving(across, half, rows[~is_lone])

    def add_up(self, effects: Mapping[Address, Effect], steps: Mapping[Address, float]) -> bool:
        """Whether the cells' effects simply add, as they do not if two are multiplied."""
        flow, point = self._prober.flow, self._weights[0] / STEP
        expected, size = np.zeros((2, len(self._outputs)))
        for cell, effect in effects.items():
            for (row, column), slope in effect.slopes.items():
                term = slope * steps[cell] * (1.0 if column == NO_VARIABLE else point[column])
                expected[row], size[row] = expected[row] + term, size[row] + abs(term)
        moved = {cell: float(flow.constant(cell) or 0.0) + steps[cell] for cell in effects}
        return bool((np.abs(self._move(point, moved) - expected) <= 10 * FEASIBILITY * size).all())


def _without_noise(total: Floats, part: Floats) -> Floats:
    """`total - part`. Large weights leave rounding in a constant that they do not touch."""
    rest = total - part
    return np.where(np.abs(rest) <= 2 * np.abs(part), 0.0, rest)
