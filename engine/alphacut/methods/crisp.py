"""The ordinary program: every number at its expected value, and no tolerances.

Returns one plan, with `duals` and `reduced_costs` unless every variable is an integer.
Accepts any problem. Its one option, `objective`, picks among several objectives.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from alphacut.core.status import Status
from alphacut.core.wording import figure, quoted
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.goals import chosen_objective
from alphacut.rounds.method import Method, SolvedProgram
from alphacut.rounds.no_plan import without_plan
from alphacut.rounds.result import Plan, Result, plan_at
from alphacut.solving.prices import degenerate_rows, priced_with_integers_fixed
from alphacut.solving.program import Program, Solution, expected_program


@dataclass(frozen=True)
class Options:
    objective: str | None = None


def check(problem: Problem, options: Options) -> None:
    chosen_objective(problem, options.objective)


def run(problem: Problem, options: Options, context: Context) -> Result:
    objective = chosen_objective(problem, options.objective)
    name = problem.objectives.names[objective]
    _warn_of_unused_fuzziness(problem, objective, context)
    program = expected_program(problem, objective)
    context.progress(0, 1)

    def offer(found: Solution) -> None:
        context.best_so_far(lambda: _with_plan(problem, name, found))

    solution = context.solve(program, on_plan=offer)
    status = solution.status
    if status.has_plan:
        result = _with_plan(problem, name, _priced(problem, program, solution, context))
    else:
        result = without_plan(problem, objective, program, status, context)
    context.progress(1, 1)
    return result


def _priced(problem: Problem, program: Program, solution: Solution, context: Context) -> Solution:
    if solution.status is not Status.OPTIMAL:
        context.warn_unfinished("the plan was proven best")
        return solution
    if program.has_integers and not program.integer.all():
        solution = priced_with_integers_fixed(program, solution, context)
    if solution.duals is None or (rows := degenerate_rows(program, solution, context)) is None:
        return solution
    names = [problem.constraints.names[at] for at in rows]
    such = f", such as {'those' if len(names) > 1 else 'that'} of {quoted(names)}," if names else ""
    context.warn(
        "degenerate_prices",
        f"The plan rests on more limits than it needs to, so some prices{such} may hold in one "
        "direction only, or in neither. To learn what a change is worth, make it and solve again.",
    )
    return solution


def _with_plan(problem: Problem, name: str, solution: Solution) -> Result:
    sentences, integer = [_message(name, solution)], problem.variables.integer
    if integer.any() and solution.duals is not None:
        sentences.append("Its prices hold with the whole-number variables fixed at their values.")
    elif integer.all():
        sentences.append("Every variable is a whole number, so the rows have no prices.")
    return Result(solution.status, " ".join(sentences), [_plan(problem, solution)], recommended=0)


def _warn_of_unused_fuzziness(problem: Problem, objective: int, context: Context) -> None:
    rows = problem.constraints
    _, costs = problem.objectives.coefficients.row(objective)
    if any(numbers.is_fuzzy.any() for numbers in (costs, rows.coefficients.entries, rows.rhs)):
        context.warn(
            "fuzziness_ignored",
            "Fuzzy numbers were replaced by their expected values. To see what a safer plan "
            "costs, use reliable.",
        )
    if rows.tolerances.any():
        context.warn(
            "tolerances_ignored",
            "Tolerances were not used: every row holds unstretched. To use them, try two_phase.",
        )


def _plan(problem: Problem, solution: Solution) -> Plan:
    plan = plan_at(problem, solution.status, solution.values)
    if solution.duals is None or solution.reduced_costs is None:
        return plan
    duals = dict(zip(problem.constraints.names, solution.duals.tolist(), strict=True))
    vectors = {**plan.vectors, "reduced_costs": solution.reduced_costs}
    return replace(plan, vectors=vectors, fields={"duals": duals})


def _message(name: str, solution: Solution) -> str:
    opening, value = "With every number at its expected value,", figure(solution.objective)
    if solution.status is Status.OPTIMAL:
        return f"{opening} the best '{name}' is {value}."
    limit = "" if solution.bound is None else f" No plan can beat {figure(solution.bound)}."
    return f"{opening} this plan's '{name}' is {value}. It is not proven best.{limit}"


def program(problem: Problem, options: Options, plan: Mapping[str, Any]) -> SolvedProgram:
    objective = chosen_objective(problem, options.objective)
    rows = np.arange(len(problem.constraints), dtype=np.int32)
    return expected_program(problem, objective), rows, objective


METHOD = Method(
    "crisp",
    "What if every number took its expected value?",
    10,
    check,
    run,
    needs_uncertainty=False,
    program=program,
)
