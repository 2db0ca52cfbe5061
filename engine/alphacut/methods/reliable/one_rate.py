"""The plan for one rate, or for one price. Each is a piece that any worker can take."""

import math
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.core.tolerances import SOLVER_NOISE
from alphacut.methods.reliable.calibration import Calibrated, calibrated, draws_for, standard_error
from alphacut.methods.reliable.chance_rows import ChanceRows
from alphacut.methods.reliable.drivers import drivers
from alphacut.methods.reliable.exact import exact_program
from alphacut.methods.reliable.master import Master
from alphacut.methods.reliable.pooling import Pooling
from alphacut.methods.reliable.search import Search
from alphacut.methods.reliable.whole_search import WholeSearch
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.simulation.exposure import Exposure
from alphacut.simulation.hold_rates import Rates, hold_rates
from alphacut.simulation.outcomes import objective_move
from alphacut.solving.program import Program, expected_program, with_caps, without_integers
from alphacut.solving.verify import rows_hold, tidy

# The part of the time left that a piece's search may take. The rest is for measuring its plan.
_SEARCH_SHARE = 0.75
# For a price: the risk that the search begins with, and the risk that counts as none.
_FIRST_RISK, _NO_RISK = 0.1, 1e-5
_WEAKEST_LISTED = 5


@dataclass(frozen=True, eq=False)
class Setting:
    """`crisp` is the plan at the expected numbers, which `is_proven` to be the best there."""

    problem: Problem
    objective: int
    each: bool
    objective_rate: float | None
    seed: int
    crisp: Floats
    is_proven: bool


@dataclass(frozen=True)
class Request:
    """For a `rate`, or else for the safest plan that loses at most `allowance`."""

    rate: float | None
    allowance: float = 0.0
    with_drivers: bool = False
    share_of_time: float = 1.0


@dataclass(frozen=True, eq=False)
class Outcome:
    """`weakest` has the failure rates of the rows that fail most, by name."""

    status: Status
    rate: float
    values: Floats = field(default_factory=lambda: np.empty(0))
    hold_rate: float = 0.0
    lowest_row_rate: float = 0.0
    weakest: dict[str, float] = field(default_factory=dict)
    falls_short: bool = False
    is_cut_short: bool = False
    at_rate: float | None = None
    drivers: list[dict[str, Any]] = field(default_factory=list)


def plan_for(setting: Setting, request: Request, context: Context) -> Outcome:
    if not context.deadline.remaining:
        return Outcome(Status.TIME_LIMIT, request.rate or 0.0, is_cut_short=True)
    return _Piece(setting, request, context).outcome()


def measured(setting: Setting, exposure: Exposure, outcome: Outcome, context: Context) -> Outcome:
    """With its rates, from draws that no search has seen."""
    values, draws = outcome.values, draws_for(float(np.clip(outcome.rate, 0.5, 0.999)))
    [rates] = hold_rates(exposure, [values], draws, (setting.seed, 0), context.deadline)
    rows = len(setting.problem.constraints)
    failures = exposure.by_owner(rates.failure_rates)
    worst = max(failures[:rows].max(initial=0.0), rates.failure_rates.max(initial=0.0))
    at_rate = None
    if (share := setting.objective_rate) is not None:
        objectives, at = setting.problem.objectives, setting.objective
        share = 1 - share if objectives.maximise[at] else share
        at_rate = float(objectives.expected[at] @ values + objectives.constants[at])
        at_rate += objective_move(exposure, at, values, share, draws_for(0.9), (setting.seed, 0))
    return replace(
        outcome,
        hold_rate=rates.hold_rate,
        lowest_row_rate=1 - float(worst),
        weakest=dict(islice(exposure.worst_first(failures).items(), _WEAKEST_LISTED)),
        at_rate=at_rate,
    )


class _Piece:
    def __init__(self, setting: Setting, request: Request, context: Context) -> None:
        self._setting, self._request, self._context = setting, request, context
        self._exposure = Exposure(setting.problem)
        self._chances = ChanceRows.of(self._exposure, setting.objective, setting.objective_rate)
        self._base = expected_program(setting.problem, setting.objective)
        seconds = _SEARCH_SHARE * request.share_of_time * context.deadline.remaining
        self._time = context.deadline.share(seconds)
        self._streams = count(1)

    def outcome(self) -> Outcome:
        setting, request = self._setting, self._request
        if not len(self._chances):
            status = Status.OPTIMAL if setting.is_proven else Status.FEASIBLE
            return self._measured(Outcome(status, request.rate or 1.0, setting.crisp))
        if request.rate is None:
            outcome, search, found = self._for_price()
        else:
            outcome, search, found = self._for_rate(request.rate)
        is_stopped = search.master.status in (Status.TIME_LIMIT, Status.SOLVER_FAILED)
        outcome = self._measured(
            replace(outcome, is_cut_short=is_stopped or not self._time.remaining)
        )
        if not request.with_drivers or outcome.falls_short:
            return outcome
        if outcome.status is Status.OPTIMAL:
            # The search has not run, and its prices are needed.
            search.cheapest(found.budget)
        return replace(outcome, drivers=drivers(search, found.point, found.budget))

    def _measured(self, outcome: Outcome) -> Outcome:
        return measured(self._setting, self._exposure, outcome, self._context)

    def _measure(self, values: Floats, draws: int) -> Rates:
        seed = (self._setting.seed, next(self._streams))
        return hold_rates(self._exposure, [values], draws, seed, self._context.deadline)[0]

    def _search(self, base: Program, budget: float) -> Search | WholeSearch:
        setting, chances = self._setting, self._chances
        pooling = Pooling.each(chances) if setting.each else Pooling.together(chances)
        master = Master(chances, pooling, base, setting.crisp)
        search = Search(master, without_integers(base), setting.crisp, self._context, self._time)
        search.begin(budget)
        return WholeSearch(search, base, setting.crisp) if base.has_integers else search

    def _for_rate(self, rate: float) -> tuple[Outcome, Search | WholeSearch, Calibrated]:
        setting, budget = self._setting, -math.log(rate)
        search = self._search(self._base, budget)
        if program := exact_program(self._chances, self._base, rate, setting.each):
            solution = self._context.try_solve(program, seconds=self._time.remaining)
            if solution.status.has_plan:
                found = Calibrated(search.master.point(solution.values), budget, True)
                return Outcome(solution.status, rate, solution.values), search, found
        found = calibrated(search, rate, setting.each, self._measure)
        point, floor = found.point, float(search.master.cost @ setting.crisp)
        is_free = (
            point.cost <= floor + SOLVER_NOISE * abs(floor) and self._chances.objective is None
        )
        status = (
            Status.OPTIMAL if is_free and found.holds and setting.is_proven else Status.FEASIBLE
        )
        outcome = Outcome(status, rate, self._checked(point.values), falls_short=not found.holds)
        return outcome, search, found

    def _for_price(self) -> tuple[Outcome, Search | WholeSearch, Calibrated]:
        base, setting = self._base, self._setting
        cost = -base.cost if base.maximise else base.cost
        # A solver may pass a limit by its tolerance, and the price must not.
        most = cost @ setting.crisp + (1 - 100 * SOLVER_NOISE) * self._request.allowance
        capped = with_caps(base, csr_array(cost[None]), np.array([most]))
        search = self._search(capped, _FIRST_RISK)
        point = search.safest(_NO_RISK)
        rates = self._measure(point.values, draws_for(0.8))
        rate = 1 - float(rates.failure_rates.max(initial=0.0)) if setting.each else rates.hold_rate
        rate = max(0.0, math.floor(1000 * (rate - standard_error(rate, rates.draws))) / 1000)
        outcome = Outcome(Status.FEASIBLE, min(rate, 0.999), self._checked(point.values))
        budget = max(search.master.total(point), _NO_RISK)
        return outcome, search, Calibrated(point, budget, True)

    def _checked(self, values: Floats) -> Floats:
        """A blend of two checked plans is checked again, as every plan is."""
        values = tidy(self._base, values)
        if not rows_hold(self._base, values):
            raise SolverError("The search ended on a plan that breaks a row.")
        return values
