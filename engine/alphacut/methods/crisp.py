"""The ordinary program: every number at its expected value, and no tolerances.

Returns one plan, which for a linear program also has `duals` and `reduced_costs`.
Accepts any problem. Its one option, `objective`, picks among several objectives.
"""

from dataclasses import dataclass, replace

import numpy as np

from alphacut.core.status import Status
from alphacut.core.wording import NO_PLAN_IN_TIME, figure, unbounded_advice
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.goals import chosen_objective
from alphacut.rounds.method import Method
from alphacut.rounds.result import Plan, Result, plan_at
from alphacut.solving.diagnosis import describe, diagnose
from alphacut.solving.program import Solution, expected_program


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
    solution = context.solve(program)
    status = solution.status
    if status is Status.INFEASIBLE:
        details = diagnose(problem, program, np.arange(len(problem.constraints)), context)
        message = f"There is no plan with every number at its expected value. {describe(details)}"
        result = Result(status, message.strip(), [Plan(status)], details=details)
    elif status.has_plan:
        result = Result(status, _message(name, solution), [_plan(problem, solution)], recommended=0)
    else:
        message = unbounded_advice(name) if status is Status.UNBOUNDED else NO_PLAN_IN_TIME
        result = Result(status, message, [Plan(status)])
    context.progress(1, 1)
    return result


def _warn_of_unused_fuzziness(problem: Problem, objective: int, context: Context) -> None:
    rows = problem.constraints
    _, costs = problem.objectives.coefficients.row(objective)
    if any(numbers.is_fuzzy.any() for numbers in (costs, rows.coefficients.entries, rows.rhs)):
        context.warn(
            "fuzziness_ignored",
            "Fuzzy numbers were replaced by their expected values. To see what a safer plan "
            "costs, use alpha_sweep.",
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


METHOD = Method("crisp", "What if every number took its expected value?", 10, check, run)
