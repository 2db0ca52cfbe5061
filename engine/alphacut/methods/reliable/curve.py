"""The rates that a round asks for, and the result that their plans make."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from alphacut.core.status import Status
from alphacut.core.tolerances import CANCELLATION
from alphacut.methods.reliable import messages
from alphacut.methods.reliable.one_rate import Outcome, Request, Setting, measured
from alphacut.methods.reliable.options import DEFAULT_RATE, Options
from alphacut.rounds.context import Context
from alphacut.rounds.result import ObjectiveValue, Plan, Result, plan_at
from alphacut.simulation.exposure import Exposure

# Of the time left, for the recommended plan.
_RECOMMENDED_SHARE = 0.8


@dataclass(frozen=True)
class _ValueAtRate(ObjectiveValue):
    at_rate: float


class Curve:
    """Makes the result from the pieces' outcomes, of which the first is the one asked for."""

    def __init__(self, setting: Setting, options: Options, crisp: float, context: Context) -> None:
        self._setting, self._options, self._context = setting, options, context
        problem, at = setting.problem, setting.objective
        self._name = problem.objectives.names[at]
        self._sign = -1.0 if problem.objectives.maximise[at] else 1.0
        size = np.abs(problem.objectives.expected[at] * setting.crisp).sum()
        self._crisp = 0.0 if abs(crisp) <= CANCELLATION * size else crisp
        self._ordinary = measured(
            setting, Exposure(problem), Outcome(Status.FEASIBLE, 0.95, setting.crisp), context
        )
        self._settings = {
            "objective": self._name,
            "scope": options.scope,
            "objective_rate": options.objective_rate,
            "seed": options.seed,
        }

    def requests(self) -> list[Request]:
        options = self._options
        if options.max_price is None:
            first = Request(options.rate or DEFAULT_RATE)
        else:
            first = Request(None, options.max_price * abs(self._crisp))
        others = sorted(set(options.curve) - {first.rate}, reverse=True)
        share = _RECOMMENDED_SHARE if others else 1.0
        return [
            replace(first, with_drivers=True, share_of_time=share),
            *(
                Request(rate, share_of_time=2 / (len(others) - at + 1))
                for at, rate in enumerate(others)
            ),
        ]

    def recalled(self) -> dict[Request, Outcome]:
        """The curve's plans that the round before found to the end, with the same settings."""
        earlier = self._context.earlier
        if not earlier or self._options.objective_rate or self._context.simulate:
            return {}
        is_same = all(earlier.details.get(key) == one for key, one in self._settings.items())
        if not is_same or not earlier.details.get("complete"):
            return {}
        known = {
            plan.fields["rate"]: Outcome(
                plan.status,
                values=plan.values,
                falls_short=plan.fields.get("falls_short", False),
                **{key: plan.fields[key] for key in ("rate", "hold_rate", "lowest_row_rate")},
            )
            for at, plan in enumerate(earlier.plans)
            if at != earlier.recommended or earlier.details.get("max_price") is None
        }
        return {one: known[one.rate] for one in self.requests()[1:] if one.rate in known}

    def warn_unfinished(self) -> None:
        before = "the search had ended for every rate, so a cheaper or safer plan may exist"
        if self._context.failure:
            self._context.warn_unfinished(before)
        else:
            self._context.warn("time_limit", f"Time ran out before {before}.")

    def result(self, outcomes: dict[Request, Outcome]) -> Result:
        asked = next(iter(outcomes.values()))
        ordered = sorted(outcomes.values(), key=lambda outcome: outcome.rate)
        recommended = next(at for at, outcome in enumerate(ordered) if outcome is asked)
        if not asked.status.has_plan:
            ordered[recommended] = replace(
                self._ordinary, rate=asked.rate, falls_short=True, is_cut_short=True
            )
        ordered = self._never_dearer(ordered)
        plans = [self._plan(outcome) for outcome in ordered]
        best, ordinary = ordered[recommended], self._ordinary
        details: dict[str, Any] = {
            **self._settings,
            "max_price": self._options.max_price,
            "crisp": {
                "value": self._crisp,
                "hold_rate": ordinary.hold_rate,
                "lowest_row_rate": ordinary.lowest_row_rate,
            },
            "weakest_rows": best.weakest,
            "drivers": asked.drivers,
            "complete": len(outcomes) == len(self.requests())
            and not any(outcome.is_cut_short for outcome in ordered),
        }
        is_proven = all(plan.status is Status.OPTIMAL for plan in plans)
        reached = best.lowest_row_rate if self._setting.each else best.hold_rate
        lower_rate = np.floor(100 * reached - 0.5) / 100
        can_lower = best.falls_short and not best.is_cut_short and lower_rate >= 0.5
        return Result(
            Status.OPTIMAL if is_proven else Status.FEASIBLE,
            messages.summary(self._name, plans[recommended], best, details),
            plans,
            recommended,
            details,
            {"rate": float(lower_rate)} if can_lower else None,
            messages.shortfalls(ordered, self._setting.each),
        )

    def _never_dearer(self, ordered: list[Outcome]) -> list[Outcome]:
        """A safer plan serves a lower rate too, if it happens to be better."""
        mended: list[Outcome] = []
        safer = None
        for outcome in reversed(ordered):
            is_sound = outcome.status.has_plan and not outcome.falls_short
            if safer and (not is_sound or self._cost(safer) < self._cost(outcome)):
                if outcome.status is not Status.OPTIMAL:
                    rate, cut = outcome.rate, outcome.is_cut_short
                    outcome = replace(safer, status=Status.FEASIBLE, rate=rate, is_cut_short=cut)
            elif is_sound:
                safer = outcome
            mended.append(outcome)
        return mended[::-1]

    def _cost(self, outcome: Outcome) -> float:
        objectives, at = self._setting.problem.objectives, self._setting.objective
        expected = float(objectives.expected[at] @ outcome.values + objectives.constants[at])
        return self._sign * (expected if outcome.at_rate is None else outcome.at_rate)

    def _plan(self, outcome: Outcome) -> Plan:
        if not outcome.status.has_plan:
            return Plan(outcome.status, fields={"rate": outcome.rate})
        plan = plan_at(self._setting.problem, outcome.status, outcome.values)
        own = plan.objectives[self._name]
        price = max(self._sign * (own.value - self._crisp), 0.0)
        fields = {
            "rate": outcome.rate,
            "hold_rate": outcome.hold_rate,
            "lowest_row_rate": outcome.lowest_row_rate,
            "price": price,
            "price_share": price / abs(self._crisp) if self._crisp else None,
        } | ({"falls_short": True} if outcome.falls_short else {})
        if outcome.at_rate is not None:
            own = _ValueAtRate(own.value, own.fuzzy, outcome.at_rate)
        return replace(plan, objectives={**plan.objectives, self._name: own}, fields=fields)
