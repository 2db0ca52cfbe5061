"""No tenant holds up another. The shared service has one worker."""

from contextlib import contextmanager

import pytest

from tests.support.deployment import eventually
from tests.support.models import capped, endless


@contextmanager
def long_job(api):
    """It keeps the worker, and must come through undisturbed."""
    job = api.submit(endless(priority=9))
    try:
        eventually(lambda: api.again(job)["status"] == "running")
        yield job
        assert (api.again(job)["status"], api.again(job)["attempts"]) == ("running", 1)
    finally:
        api.post(job["links"]["cancel"])


def test_small_rounds_are_answered_beside_a_long_one(keyed_service):
    with keyed_service.client("large") as large, keyed_service.client("small") as small:
        dialogue = large.run(capped(1), interactive=True)
        with long_job(large) as long:
            own = large.submit(capped(2))
            assert small.run(capped(3), priority=0)["outcome"] == "optimal"
            assert large.revise(dialogue, options={})["round"] == 2
            assert large.again(own)["status"] == "queued"
            assert str(keyed_service.command.log_lines_for(long)).count("round started") == 1
        assert large.settled(own)["outcome"] == "optimal"


@pytest.mark.exhaustive
def test_a_round_that_proves_long_makes_way_and_loses_no_attempt(keyed_service):
    first, second, third = (keyed_service.client(name) for name in ("one", "two", "three"))
    with first, second, third:
        with long_job(first):
            guest = second.submit(endless(time_limit=6))
            eventually(lambda: second.again(guest)["status"] == "running")
            assert third.run(capped(3))["outcome"] == "optimal"
            assert second.again(guest)["status"] == "queued"
        guest = second.settled(guest)
        assert (guest["outcome"], guest["attempts"]) == ("feasible", 1)
        assert second.result(guest)["seconds"] > 5
