"""The best balance of several objectives, at each level of safety.

Joins the rows of Jiménez et al. to the operator of Torabi and Hassini, "An interactive
possibilistic programming approach for multiple objective supply chain master planning".
Returns one plan per level, ascending. Accepts any problem.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Status
from alphacut.methods.objectives import messages
from alphacut.methods.objectives.no_plan import explain
from alphacut.methods.objectives.scores import Score
from alphacut.model.names import check_names
from alphacut.model.problem import Problem
from alphacut.readings.level_rows import DEFAULT_READING, LevelRows, Reading
from alphacut.rounds.context import Context
from alphacut.rounds.goals import Goal, check_goals, expected_gains
from alphacut.rounds.method import Method
from alphacut.rounds.result import Plan, Result, overall_status, plan_at
from alphacut.solving.payoff import payoff_table


@dataclass(frozen=True)
class Options:
    levels: Sequence[float] = (0.5, 0.75, 1.0)
    reading: Reading = DEFAULT_READING
    gamma: float = 0.5
    weights: Mapping[str, float] = field(default_factory=dict)
    goals: Mapping[str, Goal] = field(default_factory=dict)
    aspiration: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Setting:
    problem: Problem
    options: Options


@dataclass(frozen=True)
class Level:
    """`known` are the default goals that an earlier round found at this level."""

    alpha: float
    known: Mapping[str, Goal]


@dataclass(frozen=True, eq=False)
class Answer:
    plan: Plan
    unbounded: int | None = None


def check(problem: Problem, options: Options) -> None:
    names = problem.objectives.names
    check_goals(problem, options.goals)
    check_names(options.weights, "objective", names, ("options", "weights"))
    check_names(options.aspiration, "objective", names, ("options", "aspiration"))
    if not any(options.weights.get(name, 1.0) for name in names):
        raise InvalidInputError.at(("options", "weights"), "At least one weight must be above 0.")
    if options.aspiration and (lacking := [one for one in names if one not in options.aspiration]):
        raise InvalidInputError.at(
            ("options", "aspiration"), f"Give a value for every objective. '{lacking[0]}' has none."
        )


def solve_level(setting: Setting, level: Level, context: Context) -> Answer:
    problem, options = setting.problem, setting.options
    names, gains = problem.objectives.names, expected_gains(problem)
    program = LevelRows(problem, reading=options.reading).program(0, level.alpha)
    goals = {**level.known, **options.goals}
    worst, spans = gains.of_goals([goals.get(name) for name in names])
    status = Status.OPTIMAL
    if (lacking := np.isnan(worst)).any():
        enough = {at: worst[at] + spans[at] for at in np.flatnonzero(~lacking).tolist()}
        table = payoff_table(program, gains.matrix, context, enough)
        if not (status := table.status).has_plan:
            return Answer(Plan(status, fields={"alpha": level.alpha}), table.unbounded)
        worst, spans = np.where(lacking, table.ranges(gains.matrix), (worst, spans))
        goals = dict(zip(names, gains.to_goals(worst, spans), strict=True)) | goals
    weights = np.array([options.weights.get(name, 1.0) for name in names])
    wishes = options.aspiration
    aspiration = gains.of_values(np.array([wishes[name] for name in names])) if wishes else None
    score = Score(gains.matrix, worst, spans, weights / weights.sum(), options.gamma, aspiration)
    is_default = np.array([name not in options.goals for name in names])
    found = score.maximise(program, is_default * (np.abs(worst) + spans), context)
    if not found.status.has_plan:
        return Answer(Plan(found.status, fields={"alpha": level.alpha}))
    fields: dict[str, Any] = {
        "alpha": level.alpha,
        "score": score.of(found.values),
        "goals": {name: asdict(goals[name]) for name in names},
        "satisfaction": dict(zip(names, score.satisfaction(found.values).tolist(), strict=True)),
    }
    if wishes:
        fields["missed"] = [names[at] for at in np.flatnonzero(score.misses(found.values))]
    status = found.status if status is Status.OPTIMAL else Status.FEASIBLE
    return Answer(plan_at(problem, status, found.values, **fields))


def _known_goals(earlier: Result | None, options: Options) -> dict[float, dict[str, Goal]]:
    """A pay-off table depends on neither weights nor aspirations, so a dialogue solves it once."""
    if not earlier or earlier.details.get("reading") != options.reading:
        return {}
    given = earlier.details.get("goals_given", [])
    return {
        plan.fields["alpha"]: {
            name: Goal(**goal) for name, goal in plan.fields["goals"].items() if name not in given
        }
        for plan in earlier.plans
        if plan.status is Status.OPTIMAL
    }


def run(problem: Problem, options: Options, context: Context) -> Result:
    levels, known = sorted(set(options.levels)), _known_goals(context.earlier, options)
    rows = LevelRows(problem, reading=options.reading)
    pieces = [Level(at, known.get(at, {})) for at in (levels if rows.moves else levels[:1])]
    answers = {at: Answer(Plan(Status.TIME_LIMIT, fields={"alpha": at})) for at in levels}
    context.progress(0, len(pieces))
    solved = context.apart(solve_level, Setting(problem, options), pieces)
    for done, (level, answer) in enumerate(solved, 1):
        for at in [level.alpha] if rows.moves else levels:
            plan = replace(answer.plan, fields={**answer.plan.fields, "alpha": at})
            answers[at] = replace(answer, plan=plan)
        context.progress(done, len(pieces))
        plans = [answer.plan for answer in answers.values()]
        if any(plan.status.has_plan for plan in plans):
            context.best_so_far(partial(_with_plans, plans, options))
    if not all(plan.status.is_settled for plan in plans):
        context.warn_unfinished("every level was solved to the end")
    if any(plan.status.has_plan for plan in plans):
        return _with_plans(plans, options)
    status, lowest = overall_status([plan.status for plan in plans]), answers[levels[0]]
    message, details = explain(problem, rows, levels[0], status, lowest.unbounded, context)
    return Result(status, message, plans, details=details)


def _with_plans(plans: Sequence[Plan], options: Options) -> Result:
    best = max(at for at, plan in enumerate(plans) if plan.status.has_plan)
    message = messages.of_tradeoff(plans, plans[best], options.aspiration)
    details = {"reading": options.reading, "goals_given": list(options.goals)}
    return Result(overall_status([plan.status for plan in plans]), message, plans, best, details)


METHOD = Method(
    "tradeoff", "Which plan balances my objectives best, at each level of safety?", 34, check, run
)
