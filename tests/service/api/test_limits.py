"""A service with tight limits refuses what is past them, and goes on."""

import gzip
import http.client
import json
import resource
from urllib.parse import urlsplit

import pytest

from tests.support.deployment import Api, deploy, eventually
from tests.support.models import capped, endless
from tests.support.reference import example


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    limits = {"max_body_mb": 1, "max_nonzeros": 50_000, "max_rounds": 3, "max_queued": 2}
    limits |= {"rate_limit": 300, "solver_memory_mb": 250}
    with deploy(tmp_path_factory.mktemp("tight"), "--auth", **limits) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def api(tight):
    with Api(tight.address, tight.create_key("north")) as client:
        yield client


def dense(rows, columns):
    names = [f"x{j}" for j in range(columns)]
    ones = dict.fromkeys(names, 1)
    return {
        "variables": [{"name": name} for name in names],
        "objectives": [{"name": "z", "sense": "max", "coefficients": ones}],
        "constraints": [
            {"name": f"r{i}", "coefficients": ones, "sense": "<=", "rhs": [1, 2]}
            for i in range(rows)
        ],
    }


PADDED = json.dumps(capped(1)).encode() + b" " * 2**20


@pytest.mark.parametrize(
    ("path", "request_parts"),
    [
        ("/v1/jobs", lambda: {"content": PADDED}),
        ("/v1/jobs", lambda: {"content": iter([PADDED])}),
        (
            "/v1/jobs",
            lambda: {"content": gzip.compress(PADDED), "headers": {"Content-Encoding": "gzip"}},
        ),
        ("/v1/problems", lambda: {"files": {"file": ("a.mps", PADDED)}}),
        ("/v1/problems", lambda: {"files": {"file": ("a.gz", gzip.compress(b"*" * 50_000_000))}}),
        ("/v1/problems", lambda: {"json": dense(300, 200)}),
    ],
    ids=["body", "chunked", "inflated body", "file", "inflated file", "nonzeros"],
)
def test_too_much_input_gets_413(api, path, request_parts):
    assert api.expect(413, "POST", path, **request_parts())["detail"]


def test_a_client_that_sends_all_before_it_reads_still_gets_the_refusal(tight, api):
    connection = http.client.HTTPConnection(urlsplit(tight.address).netloc)
    key = {"Authorization": api.headers["Authorization"]}
    connection.request("POST", "/v1/problems", bytes(30 * 2**20), key)
    assert connection.getresponse().status == 413
    connection.close()


@pytest.mark.parametrize(
    ("method", "options", "field"),
    [
        ("alpha_sweep", {"step": 1e-9}, "step"),
        ("alpha_sweep", {"levels": [n / 5000 for n in range(5000)]}, "levels"),
        ("evaluate", {"values": {"x": 1, "y": 1}, "samples": 10**10}, "samples"),
    ],
)
def test_too_much_work_gets_422(api, method, options, field):
    error = api.expect(
        422, "POST", "/v1/jobs", json=capped(1) | {"method": method, "options": options}
    )
    assert error["errors"][0]["pointer"] == f"/options/{field}"


def test_the_last_round_allowed_can_be_accepted_but_not_revised(api):
    job = api.run(example("alpha_sweep-jimenez"), interactive=True)
    job = api.revise(api.revise(job, options={}), options={})
    api.expect(
        422, "POST", job["links"]["feedback"], json={"round": 3, "action": "revise", "options": {}}
    )
    assert api.accept(job)["status"] == "succeeded"


@pytest.mark.slow
def test_a_solve_past_the_memory_cap_fails_alone_and_spares_earlier_rounds(api):
    body = {"problem": dense(1, 24_000), "method": "alpha_sweep", "interactive": True}
    hungry = {"levels": None, "step": 0.001}
    job = api.revise(api.run(body, options={"levels": [1]}), options=hungry)
    assert (job["status"], job["round"], job["outcome"]) == ("awaiting_feedback", 2, "failed")
    assert api.result(job)["status"] == "failed"
    assert api.accept(job, from_round=1)["decision"] == {"round": 1, "plan": 0}
    job = api.run(body, options={"step": 0.001})
    assert (job["status"], job["error"]["code"]) == ("failed", "memory_limit")
    assert "250 MiB" in job["error"]["message"]
    assert api.run(capped(1))["outcome"] == "optimal"


def test_queue_and_rate_limits_hold_for_one_tenant_and_spare_another(tight, api):
    with Api(tight.address, tight.create_key("busy")) as busy:
        blocker = busy.submit(endless())
        eventually(lambda: busy.read(blocker["links"]["self"], wait=0.3)["status"] == "running")
        busy.submit(capped(1))
        busy.submit(capped(2))
        full = busy.post("/v1/jobs", json=capped(3))
        assert (full.status_code, full.headers["Retry-After"]) == (429, "5")
        spared = api.submit(capped(4))
        busy.expect(200, "POST", blocker["links"]["cancel"])
        replies = (busy.get("/v1/jobs?limit=1") for _ in range(601))
        throttled = next(reply for reply in replies if reply.status_code == 429)
    assert 1 <= int(throttled.headers["Retry-After"]) <= 60
    assert api.settled(spared)["outcome"] == "optimal"


@pytest.mark.parametrize(("rows", "status"), [(999_999, 413), (1_000_001, 413), (100_000, 201)])
@pytest.mark.slow
def test_a_body_that_does_not_fit_under_the_memory_cap_is_refused(capped_at_2_gib, rows, status):
    row = b'{"name":"r%d","coefficients":{"x":[1,2,3],"y":[1,2,3]},"sense":"<=","rhs":[4,5,6]}'
    head = b'{"variables":[{"name":"x"},{"name":"y"}],'
    head += b'"objectives":[{"name":"z","sense":"max","coefficients":{"x":1}}],"constraints":['
    body = head + b",".join(row % at for at in range(rows)) + b"]}"
    capped_at_2_gib.expect(status, "POST", "/v1/problems", content=body)


@pytest.fixture(scope="module")
def capped_at_2_gib(tmp_path_factory):
    with deploy(tmp_path_factory.mktemp("capped")) as service:
        for process in service.command.descendants("gunicorn"):
            process.rlimit(resource.RLIMIT_AS, (2**31, 2**31))
        yield service.api
