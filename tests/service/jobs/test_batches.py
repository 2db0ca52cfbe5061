"""Many scenarios on one stored model."""

import csv
import io
import json
import uuid

import pytest
from openpyxl import load_workbook

from benchmarks.models import generated
from tests.support.deployment import eventually
from tests.support.models import capped, endless


def limits(*numbers):
    return [{"name": f"cap {n}", "changes": {"constraints": {"cap": {"rhs": n}}}} for n in numbers]


def run(api, job, scenarios, **kwargs):
    body = {"job": job, "scenarios": scenarios}
    return api.expect(202, "POST", "/v1/batches?wait=60", json=body, **kwargs)


def values(batch):
    return [one["objectives"] and one["objectives"]["z"]["value"] for one in batch["scenarios"]]


def test_scenarios_come_back_in_order_and_one_without_a_plan_leaves_the_others(api):
    safe = {"name": "=safe", "method": "reliable", "uncertainty": [{"on": "rhs", "spread": 0.1}]}
    batch = run(api, capped(10, tolerance=0), [*limits(5, -1, 7), safe])
    assert batch["status"] == "finished"
    assert values(batch) == pytest.approx([15, None, 21, 27.95], abs=0.05)
    assert [one["outcome"] for one in batch["scenarios"]][:2] == ["optimal", "infeasible"]
    assert batch["scenarios"][3]["hold_rate"] == pytest.approx(0.95, abs=0.01)
    jobs = api.read("/v1/jobs", batch_id=batch["id"])["items"]
    assert {job["problem_id"] for job in jobs} == {batch["problem_id"]}

    lines = list(csv.reader(api.get(batch["links"]["self"], params={"format": "csv"}).iter_lines()))
    assert [lines[1][:4], lines[4][0]] == [["cap 5", "succeeded", "optimal", "15.0"], "'=safe"]
    workbook = api.get(batch["links"]["self"], params={"format": "xlsx"}).content
    sheet = load_workbook(io.BytesIO(workbook)).active
    assert (sheet["D4"].value, sheet["A5"].data_type) == (21, "s")


def test_one_mistake_queues_nothing(api):
    name = uuid.uuid4().hex
    scenarios = [{"name": name}, {"changes": {"constraints": {"cup": {"rhs": 1}}}}]
    error = api.expect(422, "POST", "/v1/batches", json={"job": capped(1), "scenarios": scenarios})
    assert error["errors"][0]["pointer"] == "/scenarios/1/changes/constraints/cup"
    assert api.read("/v1/jobs", name=name)["items"] == []
    api.expect(422, "POST", "/v1/batches", json={"job": capped(1), "scenarios": [{}] * 1001})


def test_a_retry_gives_the_same_batch_and_one_webhook_tells_of_its_end(api, receiver):
    job = capped(1) | {"webhook_url": receiver.url}
    key = {"Idempotency-Key": uuid.uuid4().hex}
    first, again = (run(api, job, limits(1, 2, 3), headers=key) for _ in range(2))
    assert first == again
    [(_, _, body)] = eventually(lambda: receiver.received)
    event = json.loads(body)
    assert (event["type"], values(event["data"])) == ("batch.finished", [3, 6, 9])


def test_a_batch_is_listed_cancelled_and_deleted_whole(api):
    batch = api.expect(202, "POST", "/v1/batches", json={"job": endless(), "scenarios": [{}] * 3})
    address, job = batch["links"]["self"], f"/v1/jobs/{batch['scenarios'][0]['job_id']}"
    assert api.read("/v1/batches")["items"][0]["id"] == batch["id"]
    api.expect(409, "DELETE", address)
    ended = api.expect(200, "POST", batch["links"]["cancel"])
    assert {ended["status"], *(one["status"] for one in ended["scenarios"])} == {
        "finished",
        "cancelled",
    }
    assert "batch" in api.expect(409, "DELETE", job)["detail"]
    api.expect(204, "DELETE", address)
    api.expect(404, "GET", job)


def upload(api, status, table):
    form = {"data": {"job": json.dumps(capped(10))}, "files": {"file": ("weeks.csv", table)}}
    return api.expect(status, "POST", "/v1/batches?wait=60", **form)


def test_a_table_of_scenarios_stands_for_the_json(api):
    batch = upload(api, 202, "week;cap;x.upper;z.y\n1;20;;\n2;;4;2,5\n")
    assert [one["name"] for one in batch["scenarios"]] == ["1", "2"]
    assert values(batch) == [60, 27]


@pytest.mark.parametrize(
    ("table", "cell", "cause"),
    [
        ("name,capp\na,1\n", "B1", "Did you mean 'cap'"),
        ("name,cap\na,1\nb,many\n", "B3", "not a number"),
        ("name,cap,cap.tolerance\na,1,-2\n", "C2", "0 or more"),
        ("name,cap\na,1,200\n", "C2", "no heading"),
    ],
)
def test_a_mistake_in_the_table_names_its_cell(api, table, cell, cause):
    [fault] = upload(api, 422, table)["errors"]
    assert (fault["cell"], cause in fault["detail"]) == (cell, True)


def test_a_scenarios_plan_does_not_depend_on_those_before_it(api):
    job = {"problem_id": api.upload("m.mps", generated(500))["id"], "method": "crisp"}
    ties = {"objectives": {"loss": {"coefficients": {f"x{at}": -1 for at in range(100)}}}}
    scenarios = [{"changes": ties | {"constraints": {f"r{at}": {"rhs": 1}}}} for at in range(6)]
    plans = [
        [api.read(f"/v1/jobs/{one['job_id']}/result")["plans"] for one in batch["scenarios"]][::way]
        for way in (1, -1)
        for batch in [run(api, job, scenarios[::way])]
    ]
    assert plans[0] == plans[1]
