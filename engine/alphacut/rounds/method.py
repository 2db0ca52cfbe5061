"""A method is a pure function from a problem and options to a result."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.result import Result

OptionsT = TypeVar("OptionsT")


@dataclass(frozen=True)
class Method(Generic[OptionsT]):
    """`check` runs at submission and solves nothing. Its faults' paths start at the job's body.

    `fits` says whether any options could make the method work on a problem.
    `position` is the method's place in lists.
    """

    name: str
    question: str
    position: int
    check: Callable[[Problem, OptionsT], None]
    run: Callable[[Problem, OptionsT, Context], Result]
    fits: Callable[[Problem], bool] = lambda problem: True

    def run_round(self, problem: Problem, options: OptionsT, context: Context) -> Result:
        """Run, and add what the context counted."""
        started = time.perf_counter()
        result = self.run(problem, options, context)
        return replace(
            result,
            warnings=(*context.warnings, *result.warnings),
            solves=context.solves,
            seconds=time.perf_counter() - started,
        )
