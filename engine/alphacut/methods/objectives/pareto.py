"""The efficient plans at one level of safety: those that no plan beats on every objective.

Returns at most `points` plans, from the best first objective to the worst. Accepts any problem.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Status
from alphacut.core.tolerances import LEVEL_NOISE
from alphacut.methods.objectives import messages
from alphacut.methods.objectives.front import Front, efficient
from alphacut.methods.objectives.no_plan import explain
from alphacut.methods.objectives.probes import Space, space_of
from alphacut.methods.objectives.spacing import evenly
from alphacut.model.problem import Problem
from alphacut.readings.level_rows import DEFAULT_READING, LevelRows, Reading
from alphacut.rounds.context import Context
from alphacut.rounds.goals import expected_gains
from alphacut.rounds.method import Method
from alphacut.rounds.result import MAX_PLAN_VALUES, Plan, Result, plan_at
from alphacut.solving.corners.criteria import Criteria
from alphacut.solving.corners.frontier import Stop, efficient_frontier
from alphacut.solving.payoff import payoff_table
from alphacut.solving.program import Solution

# So many corners are sought for each that is shown, so that those shown can lie evenly.
_CORNERS_PER_POINT = 4


@dataclass(frozen=True)
class Options:
    level: float = 0.5
    reading: Reading = DEFAULT_READING
    points: int = 25


def check(problem: Problem, options: Options) -> None:
    if options.points > (most := MAX_PLAN_VALUES // len(problem.variables)):
        raise InvalidInputError.at(
            ("options", "points"),
            f"With {len(problem.variables):,} variables, ask for at most {most:,} points.",
        )


def run(problem: Problem, options: Options, context: Context) -> Result:
    rows, gains = LevelRows(problem, reading=options.reading), expected_gains(problem).matrix
    program = rows.program(0, options.level)
    context.progress(0, options.points)
    table = payoff_table(program, gains, context)
    if not table.status.has_plan:
        why, details = explain(problem, rows, options.level, table.status, table.unbounded, context)
        plan = Plan(table.status, fields={"alpha": options.level})
        return Result(table.status, why, [plan], details=details | {"complete": False})
    space = space_of(program, gains, table.plans)
    plans = efficient([Solution(table.status, values) for values in table.plans], space)
    result = partial(_result, problem, options, space)
    complete = finished = table.status is Status.OPTIMAL
    if finished and len(plans) > 1 and _has_corners(space):
        most = _CORNERS_PER_POINT * options.points
        frontier = efficient_frontier(program, Criteria(gains, 1 / space.spans), most, context)
        plans = efficient([*plans, *frontier.corners], space)
        complete = frontier.status is Status.OPTIMAL
        finished = complete or frontier.stop is Stop.MAX_PLANS
    elif finished and len(plans) > 1:
        front = Front(space, plans, context)

        def show() -> None:
            context.progress(min(len(front.plans), options.points), options.points)
            context.best_so_far(partial(result, front.plans, False, False))

        show()
        front.search(options.points, show)
        plans, complete = front.plans, front.is_complete
        finished = complete or len(plans) >= options.points
    if not finished:
        context.warn_unfinished("the front was complete")
    context.progress(options.points, options.points)
    return result(plans, complete, finished)


def _has_corners(space: Space) -> bool:
    return len(space.gains) == 2 and not space.program.has_integers


def _result(
    problem: Problem,
    options: Options,
    space: Space,
    found: Sequence[Solution],
    complete: bool,
    finished: bool,
) -> Result:
    reached = np.array([one.values for one in found]) @ space.gains.T
    shown, spans = evenly(reached, options.points), np.ptp(reached, axis=0)
    met = np.ones_like(reached)
    np.divide(reached - reached.min(axis=0), spans, out=met, where=spans > space.resolution)
    if options.points == 1:
        shown = met.min(axis=1).argmax(keepdims=True)
    plans = [
        plan_at(
            problem,
            found[at].status,
            found[at].values,
            alpha=options.level,
            satisfaction=dict(zip(problem.objectives.names, met[at].tolist(), strict=True)),
        )
        for at in shown.tolist()
    ]
    lowest, mean = met[shown].min(axis=1), met[shown].mean(axis=1)
    best = int(np.where(lowest >= lowest.max() - LEVEL_NOISE, mean, -1.0).argmax())
    complete &= len(plans) == len(found)
    proven = finished and all(plan.status is Status.OPTIMAL for plan in plans)
    message = messages.of_front(plans, plans[best], options.level, complete, _has_corners(space))
    status = Status.OPTIMAL if proven else Status.FEASIBLE
    return Result(status, message, plans, best, {"complete": complete})


METHOD = Method("pareto", "What are all the best choices between my objectives?", 36, check, run)
