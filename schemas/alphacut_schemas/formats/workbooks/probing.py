"""Finds the outputs as linear functions of the decisions, and makes sure that they are."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Floats
from alphacut.core.tolerances import CANCELLATION, ROUNDING
from alphacut_schemas.formats.workbooks.addresses import Address, Area
from alphacut_schemas.formats.workbooks.book import Value
from alphacut_schemas.formats.workbooks.engine import Engine
from alphacut_schemas.formats.workbooks.flow import Flow
from alphacut_schemas.formats.workbooks.functions import BLIND, STEERING

# A power of two loses no digit, and one this large keeps a big constant from hiding a coefficient.
STEP = 2.0**24
_SCALES = (1.0, 1e3)
_ADVICE = "Alphacut solves linear models only."


@dataclass(frozen=True, eq=False)
class Linear:
    """The outputs are `matrix @ decisions + constants`."""

    matrix: csr_array
    constants: Floats


def tidied(numbers: Floats) -> Floats:
    """Without the noise in their last digits."""
    return np.array([float(f"{one:.15g}") for one in numbers.tolist()])


class Prober:
    """`reach` has, for each cell that decisions can flow into, a bit for each of them."""

    def __init__(self, flow: Flow, decisions: Sequence[Address], engine: Engine) -> None:
        self.flow, self.decisions, self.engine = flow, decisions, engine
        self.reach = {cell: 1 << at for at, cell in enumerate(decisions)}
        by_area: dict[Area, int] = {}
        for cell in flow.order:
            bits = 0
            for area, way in flow.reads[flow.formulas[cell]]:
                if way != BLIND and area not in by_area:
                    by_area[area] = 0
                    for one in flow.cells_in(area):
                        by_area[area] |= self.reach.get(one, 0)
                bits |= by_area[area] if way != BLIND else 0
            if bits:
                self.reach[cell] = bits
        self.random = np.random.default_rng(0)

    def at(self, point: Floats, cells: Sequence[Address]) -> Floats:
        self.engine.set(dict(zip(self.decisions, point.tolist(), strict=True)))
        return self.engine.numbers(cells)

    def check(self) -> None:
        """Refuses the first formula in which the decisions stop being linear."""
        cells = [cell for cell in self.flow.order if cell in self.reach]
        varies, bends = np.zeros((2, len(cells)), dtype=np.bool_)
        for scale in _SCALES:
            start, end = scale * self.random.uniform(0.1, 1, (2, len(self.decisions)))
            low, middle, high = (self.at(one, cells) for one in (start, (start + end) / 2, end))
            varies |= (low != high) & ~(np.isnan(low) & np.isnan(high))
            noise = CANCELLATION * (np.abs(low) + np.abs(high) + scale)
            bends |= varies & ~(np.abs(low + high - 2 * middle) <= noise)
        # A lookup in a table that also holds decisions may give plain data.
        moving = {*self.decisions, *(cell for cell, one in zip(cells, varies, strict=True) if one)}
        for cell, is_bent in zip(cells, bends, strict=True):
            for area, way in self.flow.reads[self.flow.formulas[cell]]:
                if way not in (None, BLIND) and not moving.isdisjoint(self.flow.cells_in(area)):
                    through = "picks its cells by" if way == STEERING else f"applies {way} to"
                    raise self.flow.fault(
                        cell, f"is not linear: it {through} a decision. {_ADVICE}"
                    )
            if is_bent:
                raise self.flow.fault(
                    cell,
                    f"is not linear: it multiplies or divides by a decision. {_ADVICE} For a "
                    "limit on a ratio, multiply both sides by the divisor.",
                )

    def linear(self, outputs: Sequence[Address]) -> Linear:
        width = len(self.decisions)
        constants = self.at(np.zeros(width), outputs)
        fixed = {
            cell: self.engine.value(cell) for cell in self.flow.order if cell not in self.reach
        }
        # Outputs that most decisions reach would keep any two from being tried at once.
        groups: dict[bool, list[int]] = defaultdict(list)
        for row, cell in enumerate(outputs):
            if bits := self.reach.get(cell):
                groups[bits.bit_count() ** 2 > 16 * width].append(row)
        entries = [
            entry
            for rows in groups.values()
            for entry in self._entries({row: outputs[row] for row in rows}, constants, fixed)
        ]
        rows, columns, slopes = np.array(entries).reshape(-1, 3).T
        largest = np.zeros(len(outputs))
        np.maximum.at(largest, rows.astype(int), np.nan_to_num(np.abs(slopes)))
        kept = ~(np.abs(slopes) <= ROUNDING * np.minimum(largest[rows.astype(int)], 1.0))
        places = rows[kept].astype(np.int32), columns[kept].astype(np.int32)
        matrix = csr_array((tidied(slopes[kept]), places), shape=(len(outputs), width))
        return Linear(matrix, tidied(constants))

    def _entries(
        self, outputs: dict[int, Address], constants: Floats, fixed: dict[Address, Value | None]
    ) -> Iterator[tuple[int, int, float]]:
        """Decisions that share no output are moved together."""
        reached: dict[int, list[int]] = defaultdict(list)
        for row, cell in outputs.items():
            for column in _positions(self.reach[cell]):
                reached[column].append(row)
        teams: list[tuple[list[int], set[int]]] = []
        for column, rows in reached.items():
            team = next((one for one in teams if one[1].isdisjoint(rows)), None)
            if team is None:
                teams.append(team := ([], set()))
            team[0].append(column)
            team[1].update(rows)
        engine = self.flow.engine(self.flow.precedents(outputs.values(), fixed), fixed)
        engine.set(dict.fromkeys(self.decisions, 0.0))
        for columns, _ in teams:
            cells = [self.decisions[column] for column in columns]
            engine.set(dict.fromkeys(cells, STEP))
            for column in columns:
                rows = reached[column]
                moved = engine.numbers([outputs[row] for row in rows]) - constants[rows]
                slopes = zip(rows, (moved / STEP).tolist(), strict=True)
                yield from ((row, column, slope) for row, slope in slopes if slope)
            engine.set(dict.fromkeys(cells, 0.0))

    def confirm(self, outputs: Sequence[Address], found: Linear) -> None:
        """At fresh points, of either sign, the formulas must give what was found."""
        for scale in (*_SCALES, -1.0):
            point = scale * self.random.uniform(0, 1, len(self.decisions))
            miss = np.abs(self.at(point, outputs) - found.matrix @ point - found.constants)
            size = abs(found.matrix) @ np.abs(point) + np.abs(found.constants) + abs(scale)
            for row in np.flatnonzero(~(miss <= CANCELLATION * size)).tolist():
                if outputs[row] in self.flow.formulas:
                    raise self.flow.fault(
                        outputs[row], f"is not linear in the decisions. {_ADVICE}"
                    )


def _positions(bits: int) -> list[int]:
    octets = np.frombuffer(bits.to_bytes((bits.bit_length() + 7) // 8, "little"), np.uint8)
    return [int(at) for at in np.flatnonzero(np.unpackbits(octets, bitorder="little"))]
