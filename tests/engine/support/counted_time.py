"""A round whose time runs out after a number of solves, so that no test depends on a clock."""

from alphacut.methods import all_methods
from alphacut.rounds.context import Context
from alphacut.solving.deadline import Deadline
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.options import load_options
from alphacut_schemas.stored.result import result_document, store_result


def solve_within(solves, problem, method, options):
    class Counted(Deadline):
        @property
        def remaining(self):
            return 100.0 if self.calls < solves else 0.0

    problem, context = load_problem(problem), Context()
    context.deadline.__class__ = Counted
    result = all_methods()[method].run_round(
        problem, load_options(method, options, problem), context
    )
    return result_document(store_result(result, problem.variables.names))
