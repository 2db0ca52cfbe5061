"""Goals for the objectives that were given none, from the pay-off tables of levels 0 and 1."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.core.wording import figure
from alphacut.methods.satisfaction.holding import eased
from alphacut.methods.satisfaction.lowest import raise_lowest
from alphacut.methods.satisfaction.rows import SoftRows
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.goals import Goal
from alphacut.solving.lexicographic import Lexicographic, Ordered
from alphacut.solving.program import Program

# Some solvers give eight digits. Ends closer than this share of what differs between their plans
# are one value.
_SAME_VALUE = 1e-7


@dataclass(frozen=True, eq=False)
class Goals:
    """`by_name` is complete if `status` has a plan. `feasible` means that the defaults are rough.

    `seeds` are the tables' plans. `sizes` has the size of each default goal's terms, to which its
    rounding is relative, and 0 for a given goal. `unbounded` names the objective without a best.
    """

    status: Status
    by_name: dict[str, Goal]
    sizes: Floats
    seeds: list[Floats] = field(default_factory=list)
    unbounded: str | None = None

    @property
    def details(self) -> dict[str, dict[str, float]]:
        return {name: asdict(goal) for name, goal in self.by_name.items()}

    def applied(self, problem: Problem, rows: SoftRows, give: float = 0.0) -> SoftRows:
        """The rows with these goals, the default ones eased by `give` of their terms' size."""
        objectives = problem.objectives
        best, worst = np.array([(goal.best, goal.worst) for goal in self.by_name.values()]).T
        least = np.where(objectives.maximise, 1.0, -1.0) * (worst - objectives.constants)
        return rows.with_goals(least - give * self.sizes, np.abs(best - worst))


@dataclass(frozen=True, eq=False)
class _Table:
    status: Status
    plans: list[Floats]
    unbounded: int | None = None


def settle_goals(
    problem: Problem, rows: SoftRows, given: Mapping[str, Goal], context: Context
) -> Goals:
    """`rows` follow the `stretch` rule and have no goals yet."""
    objectives = problem.objectives
    names, sizes = objectives.names, np.zeros(len(objectives))
    if all(name in given for name in names):
        return Goals(Status.OPTIMAL, {name: given[name] for name in names}, sizes)
    signs = np.where(objectives.maximise, 1.0, -1.0)
    enough = {
        index: signs[index] * (given[name].best - objectives.constants[index])
        for index, name in enumerate(names)
        if name in given
    }
    loose = _table(rows, rows.with_common_rise(0.0), enough, context)
    if not loose.plans or loose.unbounded is not None:
        unbounded = None if loose.unbounded is None else names[loose.unbounded]
        return Goals(loose.status, dict(given), sizes, unbounded=unbounded)
    strict = _strict_table(rows, loose, enough, context)
    plans = np.array(loose.plans + strict.plans)
    by_name = {}
    for index, name in enumerate(names):
        if name in given:
            by_name[name] = given[name]
            continue
        best, worst, sizes[index] = _ends(rows.gains[index], plans)
        constant = objectives.constants[index]
        by_name[name] = Goal(*(float(signs[index] * end + constant) + 0.0 for end in (best, worst)))
    proven = loose.status is strict.status is Status.OPTIMAL
    if not proven:
        context.warn(
            "goals_provisional",
            "The search for the default goals did not finish, so they come from the plans found "
            "so far. Give goals of your own, or try a longer time limit.",
        )
    return Goals(Status.OPTIMAL if proven else Status.FEASIBLE, by_name, sizes, list(plans))


def _ends(gains: Floats, plans: Floats) -> tuple[float, float, float]:
    reached = plans @ gains
    best, worst = plans[reached.argmax()], plans[reached.argmin()]
    terms = np.abs(gains * worst)
    noise = _SAME_VALUE * terms[best != worst].sum() + 1e-12 * terms.sum()
    top = reached.max() if reached.max() - reached.min() > noise else reached.min()
    return float(top), float(reached.min()), float(terms.sum())


def _strict_table(
    rows: SoftRows, loose: _Table, enough: Mapping[int, float], context: Context
) -> _Table:
    """The table at level 1, or else at the highest level that has a plan."""
    if len(rows.names) == rows.objective_count:
        return _Table(Status.OPTIMAL, [])
    table = _table_near(rows, [rows.each(1.0)], enough, context)
    if table.status is not Status.INFEASIBLE:
        return table
    highest = raise_lowest(rows, context, loose.plans)
    context.warn(
        "level_one_infeasible",
        "No plan satisfies every row fully, so the default goals' worst values come from the "
        f"highest level that has a plan, {figure(highest.level)}.",
    )
    levels = list(eased(rows.each(highest.level), rows.each(0.0)))
    table = _table_near(rows, levels, enough, context)
    if table.plans and highest.status is Status.OPTIMAL:
        return table
    return _Table(Status.FEASIBLE, table.plans or [highest.values])


def _table_near(
    rows: SoftRows, levels: list[Floats], enough: Mapping[int, float], context: Context
) -> _Table:
    unproven = _Table(Status.INFEASIBLE, [])
    for each in levels:
        try:
            table = _table(rows, rows.with_common_rise(each), enough, context)
        except SolverError:
            # Solvers often fail on the very edge of feasibility.
            continue
        if table.status is Status.OPTIMAL:
            return table
        if table.status is not Status.INFEASIBLE and not unproven.plans:
            unproven = table
    return unproven


def _table(
    rows: SoftRows, program: Program, enough: Mapping[int, float], context: Context
) -> _Table:
    """A pay-off table in which an unbounded objective with a given goal stops at its `best`."""
    count = rows.objective_count
    maximise = np.full(count, True)
    model = Lexicographic(program, rows.gains, maximise)
    answers: list[Ordered] = []
    for index in range(count):
        others = [other for other in range(count) if other != index]
        answer = model.optimise([index, *others], context)
        if answer.status is Status.UNBOUNDED and index in enough:
            row_upper = program.row_upper.copy()
            row_upper[index] = -enough[index]
            satisfied = Lexicographic(replace(program, row_upper=row_upper), rows.gains, maximise)
            others.sort(key=lambda other: other in enough)
            answer = satisfied.optimise(others, context)
        if lacking := [other for other in answer.unbounded if other not in enough]:
            return _Table(Status.UNBOUNDED, [], lacking[0])
        if not answer.status.has_plan:
            status = Status.FEASIBLE if answers else answer.status
            return _Table(status, [each.values[: rows.width] for each in answers])
        answers.append(answer)
    proven = all(each.status is Status.OPTIMAL for each in answers)
    plans = [each.values[: rows.width] for each in answers]
    return _Table(Status.OPTIMAL if proven else Status.FEASIBLE, plans)
