"""The parts run apart, as in Compose, on servers of their own that these tests kill."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from alphacut_services.runtime.broker import Broker
from alphacut_services.runtime.settings import Settings
from alphacut_workers.duties.stall import StallWatch
from tests.support.cluster import cluster
from tests.support.deployment import eventually
from tests.support.models import capped, endless

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("cluster")) as started:
        yield started


def insist(api, verb, path, key=None, **kwargs):
    """Send until there is an answer, as an integrator's retries would."""

    def answer():
        try:
            response = api.request(
                verb, path, headers={"Idempotency-Key": key} if key else {}, **kwargs
            )
        except httpx.TransportError:
            return None
        assert response.status_code in (200, 202, 503), response.text
        return response.status_code != 503 and response.json()

    return eventually(answer, 120, f"{verb} {path}")


def settled(api, job):
    end = time.monotonic() + 90
    while job["status"] in ("queued", "running"):
        assert time.monotonic() < end, job
        job = insist(api, "GET", job["links"]["self"], params={"wait": 20})
    return job


def see_through(api, label, number):
    """One job to its end. Every fourth is revised once and then accepted."""
    interactive = number % 4 == 0
    body = capped(number) | {"method": "alpha_sweep", "options": {"step": 0.01}}
    body |= {"interactive": interactive, "metadata": {"run": label}}
    job = settled(api, insist(api, "POST", "/v1/jobs", f"{label} {number}", json=body))
    answers = [
        {"round": 1, "action": "revise", "options": {"min_alpha": 0.5}},
        {"round": 2, "action": "accept"},
    ]
    for answer in answers if interactive else []:
        job = settled(
            api, insist(api, "POST", job["links"]["feedback"], answer["action"], json=answer)
        )
    assert job["status"] == "succeeded", job
    rounds = insist(api, "GET", job["links"]["rounds"])["items"]
    assert [one["round"] for one in rounds] == ([1, 2] if interactive else [1])
    plans = insist(api, "GET", job["links"]["result"])["plans"]
    assert len(plans) == (51 if interactive else 101)
    for plan in plans:
        assert plan["objectives"]["z"]["value"] == pytest.approx(
            3 * (number + 2 - 2 * plan["alpha"])
        )
    return job["id"]


@pytest.mark.parametrize(
    ("jobs", "storms"),
    [(40, 1), pytest.param(200, 4, marks=[pytest.mark.exhaustive, pytest.mark.timeout(900)])],
)
def test_every_accepted_job_ends_right_whatever_is_killed(parts, jobs, storms):
    label, draw = f"{jobs} jobs", random.Random(jobs)
    faults = [parts.kill_a_worker, parts.kill_broker, parts.kill_api, parts.kill_a_worker]
    faults += [parts.postgresql.restart] if parts.postgresql else []
    faults = [fault for _ in range(storms) for fault in draw.sample(faults, len(faults))]
    numbers = range(1, jobs + 1)
    with ThreadPoolExecutor(jobs) as pool:
        futures = []
        for turn, fault in enumerate(faults):
            eventually(parts.is_ready)
            batch = numbers[turn :: len(faults)]
            futures += [pool.submit(see_through, parts.api, label, number) for number in batch]
            time.sleep(draw.uniform(0.05, 0.2))
            fault()
        ids = [future.result() for future in futures]
    stored = insist(parts.api, "GET", "/v1/jobs", params={"limit": 1000})["items"]
    assert sorted(ids) == sorted(job["id"] for job in stored if job["metadata"] == {"run": label})


def test_every_scenario_of_two_batches_ends_right_whatever_is_killed(parts):
    eventually(parts.is_ready)
    job = capped(1) | {"method": "alpha_sweep", "options": {"step": 0.01}}
    scenarios = [{"changes": {"constraints": {"cap": {"rhs": at}}}} for at in range(60)]
    faults, batches = [parts.kill_a_worker, parts.kill_broker], []
    for number, fault in enumerate(faults):
        body = {"job": job, "scenarios": scenarios}
        batches.append(insist(parts.api, "POST", "/v1/batches", f"batch {number}", json=body))
        time.sleep(0.2)
        fault()
    for batch in batches:
        while batch["status"] == "running":
            batch = insist(parts.api, "GET", batch["links"]["self"], params={"wait": 20})
        assert batch["progress"] == {"done": 60, "total": 60}
        # The recommended level is 0.5, which uses half of the tolerance of 2.
        values = [scenario["objectives"]["z"]["value"] for scenario in batch["scenarios"]]
        assert values == pytest.approx([3 * (at + 1) for at in range(60)])


def test_a_tenant_behind_a_backlog_keeps_its_turn_whatever_is_killed(tmp_path):
    with (
        cluster(tmp_path, ALPHACUT_AUTH="true") as parts,
        parts.api_of("busy") as busy,
        parts.api_of("small") as small,
    ):
        eventually(parts.is_ready)
        body = {"job": endless(time_limit=1), "scenarios": [{}] * 400}
        batch = insist(busy, "POST", "/v1/batches", "backlog", json=body)
        with ThreadPoolExecutor() as pool:
            futures = []
            for number, fault in enumerate([parts.kill_a_worker, parts.kill_broker] * 2, 1):
                futures.append(pool.submit(see_through, small, "fair", number))
                fault()
            assert len({future.result() for future in futures}) == 4
        assert insist(busy, "GET", batch["links"]["self"])["progress"]["done"] < 200
        insist(busy, "POST", batch["links"]["cancel"])
        ended = insist(busy, "GET", batch["links"]["self"], params={"wait": 20})
        assert ended["progress"] == {"done": 400, "total": 400}
        assert "failed" not in {scenario["status"] for scenario in ended["scenarios"]}


def test_a_job_is_accepted_while_the_broker_is_down(parts):
    eventually(parts.is_ready)
    parts.stop_broker()
    try:
        job = parts.api.submit(capped(5))
        assert parts.api.expect(503, "GET", "/readyz")["checks"]["broker"] is False
        assert parts.api.again(job)["status"] == "queued"
    finally:
        parts.start_broker()
    assert parts.api.settled(job)["outcome"] == "optimal"


def test_workers_go_on_when_the_broker_dies_in_the_middle_of_their_jobs(parts):
    eventually(parts.is_ready)
    long_jobs = [parts.api.submit(endless()) for _ in parts.workers]
    eventually(lambda: all(parts.api.again(job)["status"] == "running" for job in long_jobs))
    parts.stop_broker()
    for job in long_jobs:
        parts.api.expect(200, "POST", job["links"]["cancel"])
    eventually(
        lambda: all(
            "round dropped" in str(parts.workers[0].log_lines_for(job)) for job in long_jobs
        )
    )
    parts.start_broker()
    assert settled(parts.api, parts.api.submit(capped(5)))["outcome"] == "optimal"
    assert "takes no tasks" not in parts.workers[0].output()


def test_tasks_that_stay_in_the_queue_are_a_stall_only_for_an_idle_worker(parts):
    broker = Broker(Settings(broker_url=parts.broker_url, queue="unattended"))
    watch = StallWatch(broker, patience_seconds=0)
    assert [watch.is_stalled(), watch.is_stalled()] == [False, False]
    broker.wake_worker()
    with watch:
        assert [watch.is_stalled(), watch.is_stalled()] == [False, False]
    assert [watch.is_stalled(), watch.is_stalled()] == [False, True]


def test_with_the_database_down_clients_get_503_and_nothing_is_half_written(parts):
    eventually(parts.is_ready)
    before = [parts.api.read(f"/v1/{kind}", limit=1)["items"] for kind in ("jobs", "problems")]
    with parts.database_down():
        refused = parts.api.post("/v1/jobs", json=capped(5))
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
        parts.api.expect(200, "GET", "/healthz")
        if parts.postgresql:
            # Parts that start during the outage wait for its end.
            parts.kill_api()
            parts.kill_a_worker()
            parts.server.address()
            parts.api.expect(503, "GET", "/v1/jobs")
            assert parts.api.expect(503, "GET", "/readyz")["checks"]["database"] is False
    assert [
        parts.api.read(f"/v1/{kind}", limit=1)["items"] for kind in ("jobs", "problems")
    ] == before
    assert parts.api.run(capped(5))["outcome"] == "optimal"


def test_without_a_worker_the_service_is_not_ready(parts):
    eventually(lambda: all(worker.descendants("celery") for worker in parts.workers))
    assert [worker.stop() for worker in parts.workers] == [0, 0]
    eventually(lambda: not parts.is_ready())
    assert parts.api.expect(503, "GET", "/readyz")["checks"] == {
        "database": True,
        "broker": True,
        "worker": False,
    }
    parts.workers = [parts.start_worker() for _ in parts.workers]
