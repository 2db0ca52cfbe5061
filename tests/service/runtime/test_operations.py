"""Metrics, logs, long-polls and the messages that operators meet."""

import http.client
import json
import select
import ssl
import subprocess
from urllib.parse import urlsplit

import pytest
from prometheus_client.parser import text_string_to_metric_families

from alphacut_services.runtime.settings import Settings
from alphacut_services.runtime.urls import sqlite_url
from alphacut_workers.celery_setup import celery_app
from tests.support.deployment import ALPHACUT, clean_environment, deploy, eventually
from tests.support.models import capped, endless


def metric(api, name, **labels):
    families = text_string_to_metric_families(api.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    return sum(one.value for one in samples if one.name == name and one.labels == labels)


def test_metrics_follow_the_queue_and_the_outcomes(api):
    solved = {"name": "alphacut_rounds_total", "method": "crisp", "outcome": "infeasible"}
    timed = {"name": "alphacut_solve_seconds_count", "method": "crisp"}
    before = metric(api, **solved), metric(api, **timed)
    blocker, behind = api.submit(endless()), api.submit(capped(-5))
    eventually(lambda: metric(api, "alphacut_jobs_running") == 1)
    assert metric(api, "alphacut_queue_depth") == 1
    assert metric(api, "alphacut_queue_age_seconds") > 0
    api.expect(200, "POST", blocker["links"]["cancel"])
    api.settled(behind)
    assert (metric(api, **solved), metric(api, **timed)) == (before[0] + 1, before[1] + 1)
    assert metric(api, "alphacut_queue_age_seconds") == 0


def test_the_api_and_the_worker_log_the_request_and_job_ids(service):
    response = service.api.post("/v1/jobs", json=capped(1), headers={"X-Request-Id": "erp-42"})
    assert response.headers["X-Request-Id"] == "erp-42"
    job = response.json()
    eventually(lambda: len(service.command.log_lines_for(job)) == 3)
    logged = {(line["event"], line["request_id"]) for line in service.command.log_lines_for(job)}
    assert logged == {(event, "erp-42") for event in ("request", "round started", "round ended")}


def test_200_held_long_polls_leave_room_for_other_requests(service):
    api, address = service.api, urlsplit(service.address)
    job = api.submit(endless())
    polls = [http.client.HTTPConnection(address.hostname, address.port) for _ in range(200)]
    for poll in polls:
        poll.request("GET", job["links"]["self"] + "?wait=60")
    # There are far fewer database connections than polls, and these need one.
    for _ in range(20):
        api.expect(201, "POST", "/v1/problems", json=capped(1)["problem"])
    assert select.select([poll.sock for poll in polls], [], [], 0)[0] == []
    api.expect(200, "POST", job["links"]["cancel"])
    for poll in polls:
        assert json.load(poll.getresponse())["status"] == "cancelled"
        poll.close()


@pytest.mark.parametrize(
    ("command", "settings", "advice"),
    [
        ("worker", {}, "Set ALPHACUT_DATABASE_URL"),
        ("worker", {"DATABASE_URL": "mysql://db"}, "ALPHACUT_DATABASE_URL: "),
        (
            "worker",
            {"DATABASE_URL": "sqlite:///a.db", "BROKER_URL": "redis://x"},
            "alphacut migrate",
        ),
        ("migrate", {"DATABASE_URL": "sqlite:///no/folder.db"}, "Cannot use the database"),
    ],
)
def test_a_wrong_setup_gets_advice_and_no_traceback(tmp_path, command, settings, advice):
    environment = clean_environment() | {
        f"ALPHACUT_{name}": text for name, text in settings.items()
    }
    done = subprocess.run(
        [*ALPHACUT, command], env=environment, cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert advice in done.stderr


@pytest.mark.slow
def test_a_data_folder_may_have_any_name(tmp_path):
    folder = tmp_path / "a?b %20#é"
    subprocess.run(
        [*ALPHACUT, "migrate", "--data-dir", folder], env=clean_environment(), check=True
    )
    url = sqlite_url(folder / "alphacut.db")
    assert (folder / "alphacut.db").exists()
    assert Settings(database_url=url).database_url == url


def test_a_broker_over_tls_has_its_certificate_checked():
    app = celery_app(Settings(broker_url="rediss://broker.example/0"))
    assert app.connection().ssl["ssl_cert_reqs"] == ssl.CERT_REQUIRED


def test_a_port_in_use_gets_advice(service):
    done = service.run("serve", "--port", str(urlsplit(service.address).port))
    assert done.returncode == 1
    assert "--port" in done.stderr


@pytest.mark.slow
def test_retention_removes_an_ended_job_and_keeps_a_waiting_one(tmp_path):
    with deploy(tmp_path, retention_days=1e-5) as forgetful:
        waiting, ended = (forgetful.api.run(capped(1), interactive=True) for _ in "ab")
        forgetful.api.accept(ended)
        eventually(lambda: forgetful.api.get(ended["links"]["problem"]).status_code == 404)
        forgetful.api.expect(404, "GET", ended["links"]["self"])
        assert forgetful.api.again(waiting) == waiting
