"""A round's pieces, and the form in which they travel."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from alphacut.core.status import Status
from alphacut.rounds.context import Context
from alphacut.rounds.parcels import NotDataError, name_of, pack, unpack, work_named
from alphacut.solving.program import expected_program
from alphacut_schemas.api.problem import load_problem
from tests.engine.support.failing_solver import failing_after
from tests.support.models import capped

PROBLEM = load_problem(capped(1)["problem"])
PROGRAM = expected_program(PROBLEM, 0)


def optimum(program, limit, context):
    context.warn("noted", "Once.")
    return context.try_solve(replace(program, row_upper=np.array([float(limit)]))).objective


def test_every_piece_and_all_that_follow_from_it_are_answered_once():
    def halves(limit, answer):
        return [limit // 2] if answer > 3 else []

    context = Context()
    answers = sorted(context.apart(optimum, PROGRAM, [8, 3], halves))
    assert answers == [(1, 3), (1, 3), (2, 6), (3, 9), (4, 12), (8, 24)]
    assert (context.solves, [notice.code for notice in context.warnings]) == (6, ["noted"])


def test_a_failure_in_a_piece_reaches_the_round():
    context = Context(solver=failing_after(0))
    [(_, answer)] = context.apart(optimum, PROGRAM, [1])
    assert np.isnan(answer)
    assert context.failure is not None


def test_pieces_are_still_answered_once_time_is_up():
    def status(program, piece, context):
        return context.solve(program).status

    answers = dict(Context(time_limit=0).apart(status, PROGRAM, "ab"))
    assert answers == {"a": Status.TIME_LIMIT, "b": Status.TIME_LIMIT}


def test_a_parcel_opens_to_what_was_packed_and_does_not_depend_on_its_use():
    fresh = load_problem(capped(1)["problem"])
    assert pack(fresh) == pack(PROBLEM)
    plain = {"a": (Status.OPTIMAL, np.float64(np.inf), None, [np.bool_(True), 2**70])}
    problem, program, opened = unpack(pack([PROBLEM, PROGRAM, plain]))
    assert opened == plain
    assert Context().solve(program).objective == 3
    assert Context().solve(expected_program(problem, 0)).objective == 3
    assert work_named(*name_of(expected_program)) is expected_program


@pytest.mark.parametrize("value", [print, Context(), np.array([None]), lambda: 1, Context])
def test_only_data_is_packed(value):
    with pytest.raises(NotDataError):
        pack([value])


@pytest.mark.parametrize("value", [print, expected_program, Context, np.zeros(1)])
def test_only_data_is_opened(value):
    with pytest.raises(NotDataError):
        unpack(pickle.dumps(value))
