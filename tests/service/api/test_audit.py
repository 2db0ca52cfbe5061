"""Who may accept, and the record of who did what."""

import pytest

from tests.support.models import capped


def test_a_planner_revises_and_only_a_decider_accepts(keyed_service):
    planner, decider = (keyed_service.client("board", role) for role in ("planner", "decider"))
    with planner, decider:
        job = planner.revise(planner.run(capped(1), interactive=True), options={})
        accept = {"round": 2, "action": "accept"}
        refusal = planner.expect(403, "POST", job["links"]["feedback"], json=accept)
        assert "decider" in refusal["detail"]
        assert planner.again(job) == job
        assert decider.accept(job)["status"] == "succeeded"


def test_the_trail_outlives_the_job_and_keeps_what_was_accepted(keyed_service):
    with keyed_service.client("trail", name="purchasing") as api:
        job = api.run(capped(4), method="alpha_sweep", interactive=True)
        job = api.revise(job, options={"step": 0.5})
        api.expect(
            422, "POST", job["links"]["feedback"], json={"round": 2, "action": "accept", "plan": 9}
        )
        api.accept(job, plan=0, author="someone else", comment="agreed")
        api.expect(204, "DELETE", job["links"]["self"])
        api.expect(204, "DELETE", job["links"]["problem"])
        events = api.read("/v1/audit", job_id=job["id"])["items"]
        assert [event["action"] for event in events] == ["delete", "accept", "revise", "submit"]
        assert {event["actor"] for event in events} == {"purchasing"}
        accepted = api.read(events[1]["links"]["self"])
        assert accepted == events[1]
        assert (accepted["details"]["author"], accepted["details"]["round"]) == ("someone else", 2)
        assert accepted["snapshot"]["plan"]["values"] == pytest.approx({"x": 6, "y": 0})
        assert accepted["snapshot"]["options"] == {"step": 0.5}

        def count(**query):
            return len(api.read("/v1/audit", **query)["items"])

        assert (count(actor="purchasing"), count(actor="someone else")) == (5, 0)
        assert (count(since=accepted["at"]), count(until=accepted["at"])) == (3, 2)


def test_a_repeated_request_is_recorded_once(keyed_service):
    with keyed_service.client("repeats") as api:
        request = {"json": capped(1) | {"interactive": True}, "headers": {"Idempotency-Key": "k"}}
        for _ in range(2):
            job = api.expect(202, "POST", "/v1/jobs", **request)
            api.expect(200, "POST", job["links"]["cancel"])
        actions = [event["action"] for event in api.read("/v1/audit")["items"]]
    assert actions == ["cancel", "submit"]
