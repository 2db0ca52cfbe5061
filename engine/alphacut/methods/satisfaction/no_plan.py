"""Results without a plan: why there is none, and what to change."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from alphacut.core.status import Status
from alphacut.core.wording import NO_PLAN_IN_TIME, figure, listed, quoted
from alphacut.methods.satisfaction.default_goals import Goals
from alphacut.methods.satisfaction.rows import SoftRows, ToleranceRule
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.goals import Goal
from alphacut.rounds.result import Plan, Result
from alphacut.solving.diagnosis import describe, diagnose, diagnose_unbounded


def without_plan(
    problem: Problem,
    rows: SoftRows,
    goals: Goals,
    given: Mapping[str, Goal],
    rule: ToleranceRule,
    status: Status,
    context: Context,
) -> Result:
    """`rows` have no goals yet."""
    result = Result(status, NO_PLAN_IN_TIME, [Plan(status)], details={"goals": goals.details})
    if status is Status.UNBOUNDED:
        at = goals.unbounded or 0
        name = problem.objectives.names[at]
        found = diagnose_unbounded(problem, replace(rows.base, cost=rows.gains[at]), context)
        message = (
            f"'{name}' can improve without end, so it has no default goal. Give it a "
            "'best' and a 'worst' value in the option 'goals', or add the limit that is missing. "
        )
        details = {**result.details, **found}
        return replace(result, message=(message + describe(found)).strip(), details=details)
    if status is not Status.INFEASIBLE:
        return result
    if goals.status.has_plan and context.try_solve(rows.base).status is not Status.INFEASIBLE:
        if goals.status is not Status.OPTIMAL:
            # Rough default goals may ask too much, so missing them says nothing of the model.
            cause = Status.SOLVER_FAILED if context.deadline.remaining else Status.TIME_LIMIT
            return replace(result, status=cause, plans=[Plan(cause)])
        return _goals_out_of_reach(problem, rows, goals, given, result, context)
    found = diagnose(problem, rows.base, rows.owner, context)
    opening = "There is no plan, even with every soft row at satisfaction 0."
    result = replace(result, details={**result.details, **found})
    if rule == "tighten" and goals.seeds:
        opening += " The rule 'tighten' lets no row pass its right-hand side; 'stretch' has plans."
        result = replace(result, suggested={"tolerance_rule": "stretch"})
    return replace(result, message=f"{opening} {describe(found)}".strip())


def _goals_out_of_reach(
    problem: Problem,
    rows: SoftRows,
    goals: Goals,
    given: Mapping[str, Goal],
    result: Result,
    context: Context,
) -> Result:
    beyond = _beyond_reach(problem, rows, goals.by_name, context)
    if beyond:
        reasons = [
            f"'{name}' can be {figure(value)} at best, against a 'worst' of "
            f"{figure(goals.by_name[name].worst)}"
            for name, value in beyond.items()
        ]
        cause = f"No plan meets the goals at all: {listed(reasons)}."
    else:
        cause = f"No plan reaches the 'worst' values of {quoted(list(goals.by_name))} together."
    dropped = [name for name in given if name in beyond or not beyond]
    suggested: dict[str, Any] = {"goals": dict.fromkeys(dropped)}
    advice = "Ask for less in 'goals'. The suggestion goes back to the default goals."
    if not dropped:
        # Default goals come from the stretched rows, so only the other rule can miss them.
        suggested = {"tolerance_rule": "stretch"}
        advice = "Ask for less in 'goals', or use the tolerance rule 'stretch'."
    found = diagnose(problem, goals.applied(rows).base, rows.owner, context)
    # These rows and bounds clash only together with the goals.
    found["conflict"]["goals"] = list(goals.by_name)
    return replace(
        result,
        message=f"{cause} {advice}",
        details={**result.details, **found},
        suggested=suggested,
    )


def _beyond_reach(
    problem: Problem, rows: SoftRows, goals: Mapping[str, Goal], context: Context
) -> dict[str, float]:
    """The best value of each objective that cannot reach its `worst` even alone."""
    objectives, beyond = problem.objectives, {}
    for index, name in enumerate(objectives.names):
        best = context.try_solve(replace(rows.base, cost=rows.gains[index]))
        if best.status is Status.OPTIMAL:
            value = float(objectives.expected[index] @ best.values + objectives.constants[index])
            worst = goals[name].worst
            if value < worst if objectives.maximise[index] else value > worst:
                beyond[name] = value
    return beyond
