"""A method is a pure function from a problem and options to a result."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from alphacut.core.arrays import Ints
from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.model.problem import Problem
from alphacut.model.rule_notices import nothing_uncertain
from alphacut.rounds.context import Context
from alphacut.rounds.result import Result
from alphacut.rounds.safety import with_hold_rates
from alphacut.solving.program import Program

OptionsT = TypeVar("OptionsT")
# With the constraint that each of its rows is, and the objective that it optimises.
SolvedProgram = tuple[Program, Ints, int]


@dataclass(frozen=True)
class Method(Generic[OptionsT]):
    """`check` runs at submission and solves nothing. Its faults' paths start at the job's body.

    `fits` says whether any options could make the method work on a problem.
    `position` is the method's place in lists. One that `needs_uncertainty` has nothing to weigh
    in an exact problem with one objective, and says so.
    `program` gives, from a plan's fields, the one program that it solves, if there is just one.
    """

    name: str
    question: str
    position: int
    check: Callable[[Problem, OptionsT], None]
    run: Callable[[Problem, OptionsT, Context], Result]
    fits: Callable[[Problem], bool] = lambda problem: True
    needs_uncertainty: bool = True
    program: Callable[[Problem, OptionsT, Mapping[str, Any]], SolvedProgram] | None = None

    def run_round(self, problem: Problem, options: OptionsT, context: Context) -> Result:
        """Run, and add how often the plans hold and what the context counted."""
        started = time.perf_counter()
        result = self.run(problem, options, context)
        if result.status is Status.SOLVER_FAILED:
            raise context.failure or SolverError("The solver failed before it found a plan.")
        result = with_hold_rates(problem, result, context)
        if self.needs_uncertainty and len(problem.objectives) == 1:
            for notice in nothing_uncertain(problem):
                context.warn(notice.code, notice.message)
        return replace(
            result,
            warnings=(*context.warnings, *result.warnings),
            solves=context.solves,
            seconds=time.perf_counter() - started,
        )
