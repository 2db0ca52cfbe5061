"""Goals for the objectives that were given none, from the pay-off tables of levels 0 and 1."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.core.wording import figure
from alphacut.methods.satisfaction.holding import eased
from alphacut.methods.satisfaction.lowest import raise_lowest
from alphacut.methods.satisfaction.rows import SoftRows
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.goals import Goal, expected_gains
from alphacut.solving.payoff import PayoffTable, payoff_table


@dataclass(frozen=True, eq=False)
class Goals:
    """`by_name` is complete if `status` has a plan. `feasible` means that the defaults are rough.

    `seeds` are the tables' plans. `sizes` has the size of each default goal's terms, to which its
    rounding is relative, and 0 for a given goal. `ends` are the goals as `Gains.of_goals` has them,
    with the digits that a large constant would take. `unbounded` is the objective without a best.
    """

    status: Status
    by_name: dict[str, Goal]
    sizes: Floats
    ends: tuple[Floats, Floats]
    seeds: list[Floats] = field(default_factory=list)
    unbounded: int | None = None

    @property
    def details(self) -> dict[str, dict[str, float]]:
        return {name: asdict(goal) for name, goal in self.by_name.items()}

    def applied(self, rows: SoftRows, slack: float = 0.0) -> SoftRows:
        """The rows with these goals, the default ones eased by `slack` of their terms' size."""
        worst, spans = self.ends
        return rows.with_goals(worst - slack * self.sizes, spans)


def settle_goals(
    problem: Problem, rows: SoftRows, given: Mapping[str, Goal], context: Context
) -> Goals:
    """`rows` follow the `stretch` rule and have no goals yet."""
    names, gains = problem.objectives.names, expected_gains(problem)
    ends, sizes = gains.of_goals([given.get(name) for name in names]), np.zeros(len(names))
    if all(name in given for name in names):
        return Goals(Status.OPTIMAL, {name: given[name] for name in names}, sizes, ends)
    enough = {at: ends[0][at] + ends[1][at] for at, name in enumerate(names) if name in given}
    loose = _table(rows, rows.each(0.0), enough, context)
    if not loose.status.has_plan:
        return Goals(loose.status, dict(given), sizes, ends, unbounded=loose.unbounded)
    strict = _strict_table(rows, loose, enough, context)
    proven = loose.status is strict.status is Status.OPTIMAL
    if not proven:
        context.warn(
            "goals_provisional",
            "The search for the default goals did not finish, so they come from the plans found "
            "so far. Give goals of your own to spare that search.",
        )
    both = PayoffTable(
        Status.OPTIMAL if proven else Status.FEASIBLE,
        np.vstack([loose.plans, strict.plans]),
        max(loose.precision, strict.precision),
    )
    lacking = np.isnan(ends[0])
    worst, spans = np.where(lacking, both.ranges(rows.gains), ends)
    defaults = dict(zip(names, gains.to_goals(worst, spans), strict=True))
    worst_plans = both.plans[(both.plans @ rows.gains.T).argmin(axis=0)]
    sizes = np.abs(rows.gains * worst_plans).sum(axis=1) * lacking
    return Goals(both.status, defaults | dict(given), sizes, (worst, spans), list(both.plans))


def _strict_table(
    rows: SoftRows, loose: PayoffTable, enough: Mapping[int, float], context: Context
) -> PayoffTable:
    """The table at level 1, or else at the highest level that has a plan."""
    if len(rows.names) == rows.objective_count:
        return loose
    table = _table(rows, rows.each(1.0), enough, context)
    # Solvers often fail on the very edge of feasibility, so a failure too calls for a lower level.
    if table.status not in (Status.INFEASIBLE, Status.SOLVER_FAILED):
        return table
    highest = raise_lowest(rows, context, loose.plans)
    if table.status is Status.INFEASIBLE or (highest.bound or 0.0) < 1:
        context.warn(
            "level_one_infeasible",
            "No plan satisfies every row fully, so the default goals' worst values come from the "
            f"highest level that has a plan, {figure(highest.objective)}.",
        )
    unproven = highest.values[None, :]
    for levels in eased(rows.each(highest.objective), rows.each(0.0)):
        table = _table(rows, levels, enough, context)
        if table.status is highest.status is Status.OPTIMAL:
            return table
        if table.status.has_plan:
            unproven = table.plans
        if table.status in (Status.OPTIMAL, Status.TIME_LIMIT):
            break
    return PayoffTable(Status.FEASIBLE, unproven)


def _table(
    rows: SoftRows, levels: Floats, enough: Mapping[int, float], context: Context
) -> PayoffTable:
    table = payoff_table(rows.with_common_rise(levels), rows.gains, context, enough)
    return replace(table, plans=table.plans[:, : rows.width])
