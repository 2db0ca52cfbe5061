"""The best plan that holds in a stated share of random cases, and the price of that safety.

Returns one plan per rate, ascending. Accepts any problem whose uncertain `=` rows have a balance
rule. Options: `rate` or `max_price`, `curve`, `scope`, `objective`, `objective_rate` and `seed`.
"""

from functools import partial

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Status
from alphacut.methods.reliable import messages
from alphacut.methods.reliable.curve import Curve
from alphacut.methods.reliable.one_rate import Setting, plan_for
from alphacut.methods.reliable.options import Options
from alphacut.model.balance import unbalanced_rows
from alphacut.model.problem import Problem
from alphacut.rounds.context import Context
from alphacut.rounds.goals import chosen_objective
from alphacut.rounds.method import Method
from alphacut.rounds.no_plan import without_plan
from alphacut.rounds.result import Result
from alphacut.solving.program import expected_program

# Of the time limit, for the crisp optimum of a problem with integers.
_CRISP_SHARE = 0.3


def check(problem: Problem, options: Options) -> None:
    chosen_objective(problem, options.objective)
    if len(unbalanced_rows(problem)):
        raise InvalidInputError.at(("uncertainty",), messages.needs_balance(problem))


def run(problem: Problem, options: Options, context: Context) -> Result:
    objective = chosen_objective(problem, options.objective)
    program = expected_program(problem, objective)
    share = _CRISP_SHARE if program.has_integers else 1.0
    crisp = context.solve(program, seconds=share * context.deadline.remaining)
    if crisp.status is Status.TIME_LIMIT:
        crisp = context.solve(program)
    if not crisp.status.has_plan:
        return without_plan(problem, objective, program, crisp.status, context)
    each, is_proven = options.scope == "each", crisp.status is Status.OPTIMAL
    setting = Setting(
        problem, objective, each, options.objective_rate, options.seed, crisp.values, is_proven
    )
    curve = Curve(setting, options, crisp.objective, context)
    if options.max_price is not None and options.rate is not None:
        context.warn("rate_ignored", "'max_price' takes the place of 'rate'. Remove one of them.")
    if not is_proven:
        context.warn_unfinished("the crisp optimum was proven, so prices may be too low")
    requests, outcomes = curve.requests(), curve.recalled()
    waiting = [request for request in requests if request not in outcomes]
    context.progress(0, len(waiting))
    for done, (request, outcome) in enumerate(context.apart(plan_for, setting, waiting), 1):
        outcomes[request] = outcome
        context.progress(done, len(waiting))
        if requests[0] in outcomes:
            so_far = {one: outcomes[one] for one in requests if one in outcomes}
            context.best_so_far(partial(curve.result, so_far))
    if any(outcome.is_cut_short for outcome in outcomes.values()):
        curve.warn_unfinished()
    return curve.result({request: outcomes[request] for request in requests})


METHOD = Method("reliable", "Which is the best plan that holds 95 times in 100?", 15, check, run)
