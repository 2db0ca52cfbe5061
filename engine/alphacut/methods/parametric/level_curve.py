"""The optimum as a function of the level, when only the rows' limits move.

Written as a cost it is convex and piecewise linear, and a solve's duals give a tangent to it.
Between two solved levels the curve lies under their chord and over both tangents. Where those
leave room, the next solve is at the tangents' crossing: that is either a breakpoint or a point
on a new piece (Eisner and Severance). So each breakpoint takes about two solves.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array, hstack

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.core.tolerances import LEVEL_NOISE, LEVEL_OVERSHOOT, slacks
from alphacut.readings.level_rows import LevelRows
from alphacut.rounds.context import Context
from alphacut.solving.program import Program, Solution


@dataclass(frozen=True, eq=False)
class Point:
    """`cost` is the objective less its constant, negated if maximised. `noise` is its rounding."""

    level: float
    values: Floats
    cost: float
    slope: float
    noise: float


class LevelCurve:
    """`complete` turns false once anything is left unproven."""

    def __init__(self, rows: LevelRows, objective: int, context: Context, most_points: int) -> None:
        self._rows, self._objective, self._context = rows, objective, context
        self._most_points = most_points
        self.loosest = rows.program(objective, 0.0)
        self.complete = True

    def highest_feasible_level(self) -> float | None:
        """One linear program with the level as a variable. Level 0 must be feasible."""
        program = _with_level_column(self.loosest, *self._rows.limit_slopes)
        solution = self._context.try_solve(program)
        if solution.status is not Status.OPTIMAL:
            self.complete = False
            return None
        return round(float(solution.values[-1]), 12)

    def breakpoints(self, at_zero: Solution) -> list[Point]:
        """The ends of the curve and the levels at which it bends, ascending."""
        first = self._point(0.0, at_zero)
        last = self._last_point() if self._rows.moves else replace(first, level=1.0)
        if last is None or last.level < LEVEL_NOISE:
            return [first]
        # A rough curve comes first, so that one cut short is still good along its whole length.
        rough = self._filled_in([first, last], 1e-3 * abs(last.cost - first.cost))
        return _without_straight_runs(self._filled_in(rough, 0.0))

    def _solve(self, level: float) -> Solution:
        # If the solver fails, the points found so far still count.
        return self._context.try_solve(self._rows.program(self._objective, level))

    def _point(self, level: float, solution: Solution) -> Point:
        if solution.duals is None:
            raise SolverError("This solver gave no dual values, which parametric needs. Use highs.")
        sign = -1.0 if self.loosest.maximise else 1.0
        duals, terms = sign * solution.duals, sign * self.loosest.cost * solution.values
        slope = duals @ np.where(duals > 0, *self._rows.limit_slopes)
        noise = self._context.precision * np.abs(terms).sum()
        return Point(level, solution.values, float(terms.sum()), float(slope), float(noise))

    def _last_point(self) -> Point | None:
        level, solution = 1.0, self._solve(1.0)
        if solution.status is Status.INFEASIBLE:
            highest = self.highest_feasible_level()
            # That level is on the edge, where rounding can leave no plan.
            for step in slacks(LEVEL_OVERSHOOT) if highest is not None else ():
                level = max(0.0, (highest or 0.0) - step)
                if (solution := self._solve(level)).status is Status.OPTIMAL:
                    break
        if solution.status is Status.OPTIMAL:
            return self._point(level, solution)
        self.complete = False
        return None

    def _filled_in(self, points: list[Point], allowance: float) -> list[Point]:
        """Add points until no chord is over `allowance` from the curve.

        It works from left to right, so that each solve starts near the one before.
        """
        done, ahead = points[:1], points[:0:-1]
        while ahead and self.complete:
            level = _crossing(done[-1], ahead[-1], allowance)
            if level is None:
                done.append(ahead.pop())
                if not allowance:
                    self._context.progress(int(99 * done[-1].level / points[-1].level), 100)
            elif len(done) + len(ahead) >= self._most_points:
                self.complete = False
            elif (solution := self._solve(level)).status is Status.OPTIMAL:
                ahead.append(self._point(level, solution))
            else:
                self.complete = False
        return done + ahead[::-1]


def _crossing(left: Point, right: Point, allowance: float) -> float | None:
    """Where the tangents cross, or None if the chord is as good as the curve."""
    width = right.level - left.level
    chord = (right.cost - left.cost) / width
    under_left, under_right = chord - left.slope, right.slope - chord
    if width <= 2 * LEVEL_NOISE or min(under_left, under_right) <= 0:
        return None
    along = width * under_right / (under_left + under_right)
    if along * under_left <= max(allowance, left.noise, right.noise):
        return None
    return round(left.level + min(max(along, LEVEL_NOISE), width - LEVEL_NOISE), 13)


def _without_straight_runs(points: list[Point]) -> list[Point]:
    """Keep the ends, and again and again the point farthest under its chord (Douglas-Peucker).

    A piece parallel to the chord is all equally far, so a last pass drops points inside a piece.
    """
    levels, costs, noise = np.array([(one.level, one.cost, one.noise) for one in points]).T

    def sag(left: int, right: int) -> Floats:
        inner = slice(left + 1, right)
        chord = np.interp(levels[inner], levels[[left, right]], costs[[left, right]])
        beyond_noise: Floats = chord - costs[inner] - noise[[left, right]].max()
        return beyond_noise

    bends, spans = [len(points) - 1], [(0, len(points) - 1)]
    for left, right in spans:
        if (depths := sag(left, right)).max(initial=0.0) > 0:
            bends.append(left + 1 + int(depths.argmax()))
            spans += [(left, bends[-1]), (bends[-1], right)]
    bends.sort()
    kept = [0]
    for bend, following in pairwise(bends):
        if sag(kept[-1], following).max() > 0:
            kept.append(bend)
    return [points[at] for at in [*kept, bends[-1]]]


def _with_level_column(loosest: Program, lower_slope: Floats, upper_slope: Floats) -> Program:
    """Maximise the level. A row whose two limits move apart becomes two rows."""
    split = np.isfinite(loosest.row_lower) & np.isfinite(loosest.row_upper)
    split &= lower_slope != upper_slope
    rows = np.concatenate([np.arange(len(split)), np.flatnonzero(split)])
    first_slope = np.where(np.isfinite(loosest.row_lower), lower_slope, upper_slope)
    column = csr_array(-np.concatenate([first_slope, upper_slope[split]])[:, None])
    return Program(
        cost=np.append(np.zeros_like(loosest.cost), 1.0),
        maximise=True,
        matrix=csr_array(hstack([loosest.matrix[rows], column], format="csr")),
        row_lower=np.concatenate([loosest.row_lower, np.full(split.sum(), -np.inf)]),
        row_upper=np.concatenate(
            [np.where(split, np.inf, loosest.row_upper), loosest.row_upper[split]]
        ),
        lower=np.append(loosest.lower, 0.0),
        upper=np.append(loosest.upper, 1.0),
        integer=np.append(loosest.integer, False),
    )
