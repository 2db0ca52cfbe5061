"""λ*: the highest level at which all rows hold together.

Each step solves for the rise s that all rows allow from a trial level, with their spans frozen:
`(a + λd)·x + s·t <= c - λp`. With d = 0, the first step is the answer. Otherwise the sign of s says
on which side of λ* the trial lies, and Newton's method picks the next trial inside that bracket.
Without dual values, as with integers, the next trial is just above the best plan's own level, which
is the Dinkelbach method for the least of several ratios.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.tolerances import (
    ACCUMULATED_ROUNDING,
    LEVEL_NOISE,
    LEVEL_OVERSHOOT,
    LEVEL_RESOLUTION,
)
from alphacut.methods.satisfaction.rows import SoftRows
from alphacut.rounds.context import Context
from alphacut.solving.lexicographic import Found, optimal_face
from alphacut.solving.program import Program, Solution

_MOST_STEPS = 100


def raise_lowest(rows: SoftRows, context: Context, seeds: Iterable[Floats] = ()) -> Found:
    """Maximise the lowest satisfaction. `seeds` are plans to start from, or to fall back on.

    The plan reaches the level `objective`, and none passes `bound`. That level counts as proven
    once one that is higher by `LEVEL_RESOLUTION` has no plan.
    """
    search = _Search(rows, context)
    for values in seeds:
        search.offer(values)
    return search.run()


class _Search:
    def __init__(self, rows: SoftRows, context: Context) -> None:
        self._rows, self._context = rows, context
        self._integer = rows.base.has_integers
        self._values: Floats | None = None
        self._level = 0.0
        self._steps: list[tuple[float, Program, Solution]] = []
        # The bracket. `_failed` is the lowest trial that gave no plan, proven or not.
        self._passed, self._failed, self._ceiling = 0.0, np.inf, 1.0

    def offer(self, values: Floats, claimed: float = 0.0) -> None:
        if not self._rows.allows(values, 0.0):
            return
        level = float(self._rows.satisfaction(values).min())
        # An integer solver rounds a level up. The plan then keeps its own, exact level.
        if level < claimed - LEVEL_OVERSHOOT * self._integer:
            level = float(self._rows.satisfaction(values, claimed).min())
        if self._values is None or level > self._level:
            self._values, self._level = values, level
        self._passed = max(self._passed, level, claimed)

    def run(self) -> Found:
        if self._level >= 1:
            return self._outcome(proven=True)
        spans = self._rows.room if self._values is None else self._rows.spans(self._values)
        first = self._step(0.0, spans, least_rise=0.0)
        if not first.status.has_plan:
            if self._values is None:
                return Found.of(first)
            # Rounding alone can shut out a seed. Then nothing lies above its level.
            self._ceiling = self._level if first.is_proven_infeasible else 1.0
            return self._outcome(proven=first.is_proven_infeasible)
        if self._rows.is_linear:
            self.offer(first.values[:-1], float(first.values[-1]))
            if first.status is Status.OPTIMAL:
                self._ceiling = self._level
            return self._outcome(proven=first.status is Status.OPTIMAL)
        self.offer(first.values[:-1])
        proven = self._close_in(first)
        if proven and self._steps and self._level < 1 and self._face() is None:
            # One more step, at λ* itself, yields the face.
            self._step(self._level, self._rows.spans(self._steps[-1][2].values[:-1]))
        return self._outcome(proven)

    def _outcome(self, proven: bool) -> Found:
        assert self._values is not None
        status = Status.OPTIMAL if proven else Status.FEASIBLE
        ceiling, face = max(self._level, self._ceiling), self._face() if proven else None
        return Found(status, self._values, self._level, ceiling, face=face)

    def _face(self) -> Program | None:
        """The plans that reach λ* are the optimal ones of a step that ended exactly there."""
        for trial, program, answer in reversed(self._steps):
            rise = answer.values[-1]
            estimated = 0.0 if self._rows.is_linear else abs(rise)
            if abs(trial + rise - self._level) + estimated <= 10 * LEVEL_NOISE:
                return optimal_face(program, answer)
        return None

    def _step(self, trial: float, spans: Floats, least_rise: float = -np.inf) -> Solution:
        program = self._rows.with_common_rise(trial, spans)
        program = replace(
            program,
            cost=np.append(program.cost[:-1], self._rows.level_cost),
            offset=self._rows.offset_for(trial),
            lower=np.append(program.lower[:-1], least_rise),
            upper=np.append(program.upper[:-1], 1 - trial),
        )
        start = None if self._values is None else np.append(self._values, self._level - trial)
        answer = self._context.try_solve(program, start)
        if answer.duals is not None:
            self._steps = [*self._steps[-2:], (trial, program, answer)]
        return answer

    @property
    def _resolution(self) -> float:
        return max(LEVEL_RESOLUTION, self._context.mip_gap * self._level * self._integer)

    def _close_in(self, latest: Solution) -> bool:
        trial, values, crawls = 0.0, latest.values[:-1], 0
        for _ in range(_MOST_STEPS):
            if self._level >= 1 or latest.status in (Status.FEASIBLE, Status.TIME_LIMIT):
                return self._level >= 1
            following = self._next_trial(trial, latest, bisect=crawls > 1)
            if following is None:
                return self._ceiling - self._passed <= 2 * self._resolution
            trial, before = following, (self._passed, self._failed)
            latest = self._try(trial, self._rows.spans(values))
            if latest.status.has_plan:
                values = latest.values[:-1]
            moved = self._passed - before[0] > 3 * self._resolution or (
                self._failed < before[1] - 3 * self._resolution
            )
            crawls = 0 if moved else crawls + 1
        return False

    def _try(self, trial: float, spans: Floats) -> Solution:
        answer = self._step(trial, spans)
        passes = answer.status.has_plan and answer.values[-1] >= -LEVEL_NOISE / 10
        if answer.status.has_plan:
            self.offer(answer.values[:-1], trial if passes else 0.0)
        if not passes and (answer.status is Status.OPTIMAL or answer.is_proven_infeasible):
            self._failed = self._ceiling = trial
        elif answer.status in (Status.INFEASIBLE, Status.SOLVER_FAILED):
            self._failed = trial
        return answer

    def _next_trial(self, trial: float, latest: Solution, bisect: bool) -> float | None:
        """None once the bracket is closed and the plan in hand is as good as Newton expects."""
        root, low, high = self._newton(trial, latest), self._passed, min(self._failed, 1.0)
        if low >= 1 or self._failed - low <= 2 * self._resolution:
            polish = root is not None and low + LEVEL_NOISE < root < high and not bisect
            return root if polish else None
        if bisect or not latest.status.has_plan:
            return max((low + high) / 2, min(low + self._resolution, 1.0))
        if root is not None and root >= self._failed:
            return (low + high) / 2
        return min(max(root or 0.0, low + self._resolution), 1.0)

    def _newton(self, trial: float, latest: Solution) -> float | None:
        """Where the rise would be 0. Its slope is the spans, weighted by the dual values."""
        if latest.duals is None:
            return None
        rise = float(latest.values[-1])
        spans = self._rows.spans(latest.values[:-1])
        slope = float(np.abs(latest.duals) @ spans) / self._rows.level_cost
        return trial + rise / slope if slope > ACCUMULATED_ROUNDING else None
