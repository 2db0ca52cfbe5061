"""The exact cost-of-safety curve when only right-hand sides move (Verdegay).

Returns one plan at each breakpoint, ends included. A mix of two neighbouring plans is optimal
between them. Accepts problems with no integer variables. Its one option is `objective`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Status
from alphacut.core.wording import NO_PLAN_IN_TIME, figure
from alphacut.methods.parametric.level_curve import LevelCurve
from alphacut.model.problem import Problem
from alphacut.readings.level_rows import LevelRows
from alphacut.rounds.context import Context
from alphacut.rounds.goals import chosen_objective
from alphacut.rounds.method import Method, SolvedProgram
from alphacut.rounds.result import MAX_PLAN_VALUES, Plan, Result, plan_at
from alphacut.solving.diagnosis import describe, describe_unbounded, diagnose, diagnose_unbounded

MAX_POINTS = 20_000


@dataclass(frozen=True)
class Options:
    objective: str | None = None


def fits(problem: Problem) -> bool:
    return not problem.variables.integer.any()


def check(problem: Problem, options: Options) -> None:
    if not fits(problem):
        name = problem.variables.names[int(problem.variables.integer.argmax())]
        raise InvalidInputError.at(
            ("method",),
            f"parametric takes no integer variables, and '{name}' is one. Use alpha_sweep.",
        )
    chosen_objective(problem, options.objective)


def run(problem: Problem, options: Options, context: Context) -> Result:
    objective = chosen_objective(problem, options.objective)
    name = problem.objectives.names[objective]
    rows = LevelRows(problem, expected_coefficients=True)
    if problem.constraints.coefficients.entries.is_fuzzy.any():
        context.warn(
            "fuzziness_ignored",
            "The rows' fuzzy coefficients were replaced by their expected values. "
            "To let them move with the level too, use alpha_sweep.",
        )
    most_points = min(MAX_POINTS, MAX_PLAN_VALUES // len(problem.variables))
    curve = LevelCurve(rows, objective, context, most_points)
    context.progress(0, 100)
    at_zero = context.solve(curve.loosest)
    if at_zero.status is Status.OPTIMAL:
        points = curve.breakpoints(at_zero)
        plans = [plan_at(problem, Status.OPTIMAL, one.values, alpha=one.level) for one in points]
        result = _with_curve(name, plans, curve, rows.moves, context)
    elif at_zero.status is Status.FEASIBLE:
        plan = plan_at(problem, Status.FEASIBLE, at_zero.values, alpha=0.0)
        context.warn_unfinished("the plan at level 0 was proven best")
        message = "The search ended at level 0, with a plan that is not proven best."
        result = Result(Status.FEASIBLE, message, [plan], 0, {"highest_feasible_alpha": None})
    else:
        result = _without_curve(problem, name, at_zero.status, rows, curve, context)
    context.progress(100, 100)
    return result


def _without_curve(
    problem: Problem,
    name: str,
    status: Status,
    rows: LevelRows,
    curve: LevelCurve,
    context: Context,
) -> Result:
    """Limits do not change the directions in which a plan can run off, so level 0 tells all."""
    highest, diagnosis, message = None, {}, NO_PLAN_IN_TIME
    if status is Status.UNBOUNDED:
        diagnosis = diagnose_unbounded(problem, curve.loosest, context)
        highest, message = curve.highest_feasible_level(), describe_unbounded(name, diagnosis)
    elif status is Status.INFEASIBLE:
        diagnosis = diagnose(problem, curve.loosest, rows.owners, context)
        message = f"There is no plan, even at level 0. {describe(diagnosis)}".strip()
    details = {"highest_feasible_alpha": highest, **diagnosis}
    return Result(status, message, [Plan(status, fields={"alpha": 0.0})], details=details)


def _with_curve(
    name: str, plans: Sequence[Plan], curve: LevelCurve, moves: bool, context: Context
) -> Result:
    first, last = (figure(plan.objectives[name].value) for plan in (plans[0], plans[-1]))
    top = plans[-1].fields["alpha"]
    end_known = curve.complete or len(plans) > 1
    change = f"stays at {first}" if first == last else f"goes from {first} to {last}"
    sentences = [f"As the level rises from 0 to {top:.6g}, '{name}' {change}."]
    if len(plans) == 1:
        sentences = [f"At level 0, '{name}' is {first}."]
    if not moves:
        sentences.append("No right-hand side is fuzzy or has a tolerance, so nothing moves.")
    if len(plans) > 2:
        slope = (plans[-1].objectives[name].value - plans[-2].objectives[name].value) / (
            top - plans[-2].fields["alpha"]
        )
        sentences.append(
            f"The curve has {len(plans) - 1:,} straight pieces. Safety costs most on the last, "
            f"from level {plans[-2].fields['alpha']:.6g}: {figure(abs(slope) / 100)} for each 0.01."
        )
    if end_known and top < 1:
        sentences.append(f"There is no plan above level {top:.6g}.")
    if curve.complete:
        sentences.append("Accept a plan, or mix two neighbours for a level between them.")
    else:
        sentences.append("The curve is not complete, so a mix of two plans may not be the best.")
        if context.failure:
            context.warn_unfinished("the curve was complete")
        context.warn(
            "curve_incomplete",
            "The search ended early, on the time limit, the limit on plans or the solver's "
            "precision. Each plan is best at its level, but breakpoints may be missing.",
        )
    status = Status.OPTIMAL if curve.complete else Status.FEASIBLE
    details = {"highest_feasible_alpha": top if end_known else None}
    return Result(status, " ".join(sentences), plans, len(plans) - 1, details)


def program(problem: Problem, options: Options, plan: Mapping[str, Any]) -> SolvedProgram:
    rows, objective = (
        LevelRows(problem, expected_coefficients=True),
        chosen_objective(problem, options.objective),
    )
    return rows.program(objective, plan["alpha"]), rows.owners, objective


METHOD = Method(
    "parametric",
    "What is the exact cost of safety, when only right-hand sides move?",
    30,
    check,
    run,
    fits,
    program=program,
)
