"""The result of a round whose program at the expected numbers has no best plan."""

import numpy as np

from alphacut.core.status import Status
from alphacut.core.wording import NO_PLAN_IN_TIME
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.result import Plan, Result
from alphacut.solving.diagnosis import describe, describe_unbounded, diagnose, diagnose_unbounded
from alphacut.solving.program import Program


def without_plan(
    problem: Problem, objective: int, program: Program, status: Status, context: Context
) -> Result:
    details, message = {}, NO_PLAN_IN_TIME
    if status is Status.INFEASIBLE:
        details = diagnose(problem, program, np.arange(len(problem.constraints)), context)
        message = f"There is no plan with every number at its expected value. {describe(details)}"
    elif status is Status.UNBOUNDED:
        details = diagnose_unbounded(problem, program, context)
        message = describe_unbounded(problem.objectives.names[objective], details)
    return Result(status, message.strip(), [Plan(status)], details=details)
