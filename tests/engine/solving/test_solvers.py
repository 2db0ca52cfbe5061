"""The solver layer: every kind of program on every solver."""

import threading
from dataclasses import replace
from types import SimpleNamespace

import highspy
import numpy as np
import pytest
from scipy.sparse import csr_array

from alphacut.core.status import Status
from alphacut.rounds.context import Context
from alphacut.solving.backends.backend import Attempt, Inconclusive, Search
from alphacut.solving.backends.highs import WarmHiGHS
from alphacut.solving.deadline import Deadline
from alphacut.solving.program import Solution
from alphacut.solving.proofs import prove_optimal, proves_endless, proves_infeasible, recession_cone
from alphacut.solving.verified_solve import Verifier
from alphacut.solving.verify import rows_hold
from tests.engine.support.random_programs import in_other_units, program, random_program, reference

INF = np.inf
every_solver = pytest.mark.parametrize("solver", ["highs", "cbc", "scip"])
MIX = program([3, 2], [[1, 1], [1, 3]], [-INF, -INF], [4, 6], upper=3, maximise=True)


def assert_agrees(solution, plain, cost_unit=1.0):
    status, optimum = reference(plain)
    assert solution.status == status
    if optimum is not None:
        assert solution.objective / cost_unit == pytest.approx(optimum, rel=1e-5, abs=1e-5)


@every_solver
@pytest.mark.parametrize("integers", [False, True])
@pytest.mark.parametrize(
    "seeds", [range(9), pytest.param(range(9, 300), marks=pytest.mark.exhaustive)]
)
def test_random_programs_get_the_right_answer_in_any_units(solver, integers, seeds):
    for seed in seeds:
        plain = random_program(seed, integers)
        changed, cost_unit = in_other_units(plain, seed, powers=(0, 3, 6)[seed % 3])
        assert_agrees(Context(solver).solve(changed), plain, cost_unit)


@pytest.mark.parametrize(("solver", "count"), [("highs", 60), ("cbc", 10), ("scip", 10)])
def test_a_live_model_answers_as_a_fresh_one_whatever_changes(solver, count):
    context, random = Context(solver), np.random.default_rng(0)
    others = [
        one
        for seed in range(900)
        if (one := random_program(seed, seed % 4 == 0)).matrix.shape == (4, 4)
    ]
    parts = [
        ("cost",),
        ("maximise",),
        ("matrix",),
        ("row_lower", "row_upper"),
        ("lower", "upper", "integer"),
    ]
    current = others[0]
    for _ in range(count):
        other = others[random.integers(len(others))]
        current = replace(
            current, **{name: getattr(other, name) for name in parts[random.integers(5)]}
        )
        assert_agrees(context.solve(current), current)


@every_solver
@pytest.mark.parametrize("sign", [1, -1])
def test_duals_and_reduced_costs_are_the_objectives_rates_of_change(solver, sign):
    rows = [[1, 1, 1], [2, 0, 0], [0, 1, 0]]
    mix = program(sign * np.array([3, 2, 1]), rows, [4, -INF, 0.5], [4, 6, INF], maximise=sign > 0)
    solution = Context(solver).solve(mix)
    assert solution.values == pytest.approx([3, 1, 0])
    assert solution.duals == pytest.approx(sign * np.array([2, 0.5, 0]))
    assert solution.reduced_costs == pytest.approx(sign * np.array([0, 0, -1]))


@every_solver
def test_plans_come_in_full_precision(solver):
    solution = Context(solver).solve(program([1], [[7]], [1], [INF]))
    assert solution.values[0] == pytest.approx(1 / 7, rel=1e-12)


@every_solver
@pytest.mark.parametrize("big", [1e4, 1e7, 1e10, 1e13])
def test_a_big_m_does_not_let_a_closed_site_supply(solver, big):
    rows = [[1, 1, 0, 0], [1, 0, -big, 0], [0, 1, 0, -big]]
    sites = program(
        [1, 2, 100, 30], rows, [5, -INF, -INF], [INF, 0, 0], 0, [INF, INF, 1, 1], [0, 0, 1, 1]
    )
    solution = Context(solver).solve(sites)
    assert solution.status is Status.OPTIMAL
    assert solution.values == pytest.approx([0, 5, 0, 1])


@every_solver
def test_a_tiny_cost_counts_beside_a_large_one(solver):
    rows = [[1, 0, 0], [0, 1, 1], [1, 1, -1]]
    wide = program([1, 1e-9, 0], rows, [-INF] * 3, [1, 1e9, 1e9], maximise=True)
    assert Context(solver).solve(wide).objective == pytest.approx(2)


@every_solver
def test_whole_numbers_can_make_an_unbounded_relaxation_infeasible(solver):
    halves = program([0, 1], [[2, 0]], [1], [1], upper=[5, INF], integer=[1, 0], maximise=True)
    assert Context(solver).solve(halves).status is Status.INFEASIBLE


def market_split(slack):
    """Far too hard to prove in a test, though it has a plan (Cornuéjols and Dawande)."""
    random = np.random.default_rng(1)
    rows = random.integers(0, 100, (6, 50))
    totals = rows @ random.integers(0, 2, 50)
    matrix = np.hstack([rows, np.eye(6), -np.eye(6)])
    upper = [1] * 50 + [INF if slack else 0] * 12
    return program([0] * 50 + [1] * 12, matrix, totals, totals, 0, upper, [1] * 50 + [0] * 12)


@every_solver
@pytest.mark.parametrize("seconds", [0.02, 0.2])
@pytest.mark.parametrize("slack", [True, False])
def test_a_stopped_search_is_neither_optimal_nor_infeasible(solver, slack, seconds):
    """The round's own limit is far off, so a solver that overran would end the test instead."""
    hard = market_split(slack)
    solution = Context(solver, time_limit=10_000).solve(hard, seconds=seconds)
    assert solution.status in (Status.FEASIBLE, Status.TIME_LIMIT)
    assert solution.status is Status.TIME_LIMIT or rows_hold(hard, solution.values)


def test_stopping_a_round_keeps_the_best_plan_that_was_shown():
    context, hard, shown = Context(time_limit=10_000), market_split(slack=True), []

    def stop(solution):
        shown.append(solution)
        context.deadline.end_now()

    solution = context.solve(hard, on_plan=stop)
    assert (solution.status, context.deadline.remaining) == (Status.FEASIBLE, 0)
    assert all(rows_hold(hard, one.values) for one in [*shown, solution])
    assert solution.objective <= shown[-1].objective + 1e-6


@pytest.mark.parametrize("integer", [False, True])
def test_time_spent_on_earlier_solves_does_not_count_against_a_later_one(integer):
    """HiGHS counts a linear program's limit from the model's first run, and a search's afresh."""
    backend, least = WarmHiGHS(), replace(MIX, cost=-MIX.cost, maximise=False)
    least = replace(least, integer=np.full(2, integer))
    minute = Attempt(0, SimpleNamespace(remaining=60.0, is_stopped=False))
    backend.run(least, minute)
    spent = backend._live.getRunTime()
    backend.run(least, minute)
    assert spent > 0
    assert backend._live.getOptionValue("time_limit")[1] == 60 + (0 if integer else spent)


def test_once_time_is_up_nothing_is_solved():
    context = Context(time_limit=0)
    assert (context.solve(MIX).status, context.solves) == (Status.TIME_LIMIT, 0)


def test_a_solver_that_ignores_its_limit_is_abandoned(monkeypatch):
    deadline, released = Deadline(60), threading.Event()
    monkeypatch.setattr("alphacut.solving.deadline.GRACE_SECONDS", 0)
    assert deadline.call(lambda: deadline.end_now() or released.wait()) is None
    assert deadline.abandoned
    assert deadline.solving
    released.set()


@pytest.mark.parametrize("punctual", [False, True])
def test_a_deadline_says_while_a_solver_runs(punctual):
    deadline = Deadline(60)
    assert deadline.call(lambda: deadline.solving, punctual) is True
    assert not deadline.solving


def test_highs_answers_after_other_code_ran_it_with_more_threads():
    other = highspy.Highs()
    other.silent()
    other.resetGlobalScheduler(True)
    other.setOptionValue("threads", 2)
    other.addVar(0, 1)
    other.run()
    assert Context().solve(MIX).objective == pytest.approx(11)


def test_a_later_attempts_options_do_not_linger():
    backend, least = WarmHiGHS(), replace(MIX, cost=-MIX.cost, maximise=False)
    names = ("solver", "presolve", "simplex_strategy", "primal_feasibility_tolerance")
    settings = []
    for number in [*range(backend.attempts), 0]:
        backend.run(least, Attempt(number, Deadline(60).share(60)))
        settings.append([backend._live.getOptionValue(name)[1] for name in names])
    assert settings[-1] == settings[0] != settings[-2]


class WrongAtFirst:
    """A solver whose first attempt says something false."""

    attempts = 2

    def __init__(self, says):
        self.says = says

    def run(self, given, attempt):
        return WarmHiGHS().run(given, replace(attempt, number=0)) if attempt.number else self.says


LEAST = program([1, 2], [[1, 1]], [2], [INF])


@pytest.mark.parametrize(
    "says",
    [
        *Inconclusive,
        Solution(Status.OPTIMAL, np.array([1.0, 0]), duals=np.array([1.0])),
        Solution(Status.OPTIMAL, np.array([0, 2.0]), duals=np.array([2.0])),
        Solution(Status.OPTIMAL, np.array([np.nan, 2.0])),
    ],
)
def test_a_false_claim_is_not_believed(says):
    def holds(values, tolerance):
        return rows_hold(LEAST, values, tolerance)

    found = Verifier(WrongAtFirst(says), Deadline(60).share(60), holds).answer(LEAST, Search())
    assert (found.status, found.objective) == (Status.OPTIMAL, 2)


def test_a_plan_far_dearer_than_the_last_is_still_found():
    context = Context()
    steep = program([1, 1e6], [[1, 0], [1, 1]], [-INF, 1], [2, INF])
    assert context.solve(steep).objective == pytest.approx(1)
    far = context.solve(replace(steep, row_lower=np.array([-INF, 1e6 + 2])))
    assert (far.status, far.objective) == (Status.OPTIMAL, pytest.approx(1e12))


def test_only_true_evidence_proves_anything():
    assert prove_optimal(LEAST, np.array([2.0, 0]), np.array([1.0])).tolist() == [0, 1]
    assert prove_optimal(LEAST, np.array([3.0, 0]), np.array([1.0])) is None
    assert proves_infeasible(replace(LEAST, upper=np.array([1, 0.9])), np.array([1.0]))
    assert not proves_infeasible(replace(LEAST, upper=np.array([1, 1.0])), np.array([1.0]))
    assert not proves_infeasible(LEAST, np.array([1.0]))
    cone = recession_cone(program([-1, 0], [[1, -1e8], [0, 1]], [-INF, -INF], [0, 1]))
    assert not proves_endless(cone, np.array([1, 1e-8]))
    assert proves_endless(replace(cone, matrix=csr_array([[1.0, -1], [0, 0]])), np.ones(2))
