"""Changes, repairs, reopened decisions, and finding jobs again."""

import uuid

import pytest

from tests.support.models import capped


def value(job):
    return job["objectives"]["z"]["value"]


def limit(rhs):
    return {"constraints": {"cap": {"rhs": rhs}}}


def test_changes_hold_for_one_job_and_leave_the_stored_problem(api):
    stored = api.expect(201, "POST", "/v1/problems", json=capped(10)["problem"])
    body = {"problem_id": stored["id"], "method": "crisp"}
    added = {"variables": {"w": {"upper": 2}}, "objectives": {"z": {"coefficients": {"w": 50}}}}
    for changes, optimum in [
        (limit(20), 60),
        ({"variables": {"x": {"upper": 4}}}, 24),
        ({"variables": {"x": None}}, 20),
        ({"constraints": {"cap": {"coefficients": {"x": 2}}}}, 20),
        ({"constraints": {"few": {"coefficients": {"x": 1}, "sense": "<=", "rhs": 1}}}, 21),
        (added, 130),
        ({}, 30),
    ]:
        assert value(api.run(body, changes=changes)) == pytest.approx(optimum), changes


def test_a_slip_in_the_changes_gets_a_pointer_and_the_name_meant(api):
    body = capped(1) | {"changes": {"constraints": {"capp": {"rhs": 2}}}}
    [fault] = api.expect(422, "POST", "/v1/jobs", json=body)["errors"]
    assert fault["pointer"] == "/changes/constraints/capp"
    assert "Did you mean 'cap'" in fault["detail"]


def test_each_round_records_what_it_ran_with_and_reuses_nothing_stale(api):
    job = api.run(capped(10), method="alpha_sweep", options={"levels": [1]}, interactive=True)
    job = api.revise(job, changes=limit(20))
    assert (value(job), job["options"]) == (60, {"levels": [1]})
    rules = [{"on": "rhs", "spread": 0.5}]
    job = api.revise(job, uncertainty=rules, changes={"variables": {"y": {"upper": 1}}})
    assert value(job) == pytest.approx(45)
    job = api.revise(job, from_round=1, options={})
    assert value(job) == 30
    rounds = api.read(job["links"]["rounds"])["items"]
    both = limit(20) | {"variables": {"y": {"upper": 1}}}
    assert [one["changes"] for one in rounds] == [None, limit(20), both, None]
    assert [one["uncertainty"] for one in rounds] == [None, None, rules, None]


@pytest.mark.parametrize("method", ["crisp", "alpha_sweep", "two_phase", "reliable", "tradeoff"])
@pytest.mark.parametrize("rhs", [30.123456789, [28, 30, 33]])
def test_a_repair_is_taken_in_one_step(api, method, rhs):
    body = capped(10) | {"method": method, "uncertainty": [{"on": "rhs", "spread": 0.1}]}
    body["problem"]["variables"] = [{"name": "x", "upper": 3}, {"name": "y", "upper": 3}]
    body["problem"]["constraints"][0] |= {"sense": ">=", "rhs": rhs}
    job = api.run(body, interactive=True)
    assert job["outcome"] == "infeasible"
    assert list(job["prompt"]["suggested_changes"]["constraints"]) == ["cap"]
    assert api.revise(job)["outcome"] in ("optimal", "feasible")


def test_a_finished_decision_reopens_from_its_accepted_round(api):
    job = api.run(capped(10), method="alpha_sweep", options={"levels": [1]}, interactive=True)
    job = api.revise(api.revise(job, changes=limit(20)), changes=limit(30))
    job = api.accept(job, from_round=2)
    late = {"round": 3, "action": "revise", "options": {}}
    assert "from_job" in api.expect(409, "POST", job["links"]["feedback"], json=late)["detail"]
    again = api.run({"from_job": job["id"], "options": {"t_norm": "min"}})
    assert (again["from_job"], again["from_job_round"], again["status"]) == (
        job["id"],
        2,
        "succeeded",
    )
    assert (value(again), again["options"]) == (60, {"levels": [1], "t_norm": "min"})
    other = {"method": "crisp", "changes": {"variables": {"x": {"upper": 0}}}}
    assert value(api.run({"from_job": job["id"]} | other)) == 40


def test_another_tenant_cannot_reopen_a_job(keyed_service):
    with keyed_service.client("one") as one, keyed_service.client("two") as two:
        two.expect(404, "POST", "/v1/jobs", json={"from_job": one.run(capped(1))["id"]})


def test_lists_filter_by_name_problem_metadata_author_and_date(api):
    mark = uuid.uuid4().hex
    body = capped(2)
    body["problem"]["name"] = f"Mill {mark}"
    first = api.run(
        body, name=f"Week 12 {mark}", metadata={"order": {"id": mark}}, interactive=True
    )
    second = api.run(body, name=f"Week 13 {mark}")
    api.accept(first, author=f"Planner {mark}")

    def found(**query):
        return [job["id"] for job in api.read("/v1/jobs", **query)["items"]]

    assert found(problem_name=f"mill {mark}") == found(search=mark) == [second["id"], first["id"]]
    assert found(name=f"week 12 {mark}") == found(search=f"{mark} 12") == [first["id"]]
    assert found(metadata=f"order.id:{mark}") == found(author=f"Planner {mark}") == [first["id"]]
    assert found(search=mark, since=second["created_at"]) == [second["id"]]
    assert found(search=mark, until=second["created_at"]) == [first["id"]]
    assert found(search=mark, cursor=second["id"]) == [first["id"]]
    assert found(name=mark) == []
