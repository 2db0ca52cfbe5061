"""The ordinary program: every number at its expected value, and no tolerances.

Returns one plan, which for a linear program also has `duals` and `reduced_costs`.
Accepts any problem. Its one option, `objective`, picks among several objectives.
"""

from dataclasses import dataclass, replace

from alphacut.context import Context
from alphacut.goals import chosen_objective
from alphacut.method import Method
from alphacut.problem import Problem
from alphacut.program import expected_program
from alphacut.result import Plan, Result, plan_at


@dataclass(frozen=True)
class Options:
    objective: str | None = None


def check(problem: Problem, options: Options) -> None:
    chosen_objective(problem, options.objective)


def run(problem: Problem, options: Options, context: Context) -> Result:
    objective = chosen_objective(problem, options.objective)
    context.progress(0, 1)
    solution = context.solve(expected_program(problem, objective))
    context.progress(1, 1)
    if not solution.status.has_plan:
        return Result(solution.status, "There is no plan.", [Plan(solution.status)])
    plan = plan_at(problem, solution.status, solution.values)
    if solution.duals is not None and solution.reduced_costs is not None:
        plan = replace(
            plan,
            vectors={**plan.vectors, "reduced_costs": solution.reduced_costs},
            fields={
                "duals": dict(zip(problem.constraints.names, solution.duals.tolist(), strict=True))
            },
        )
    name = problem.objectives.names[objective]
    message = f"With every number at its expected value, {name} is {solution.objective:.6g}."
    return Result(solution.status, message, [plan], recommended=0)


METHOD = Method("crisp", "What if every number took its expected value?", 10, check, run)
