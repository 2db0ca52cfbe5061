"""`alphacut serve` loses no job when a part dies, freezes or is stopped."""

import os
import shutil
import signal

import psutil
import pytest

from tests.support.deployment import REDIS, Api, deploy, eventually, is_alive
from tests.support.models import capped, endless
from tests.support.reference import example

WORKER = "alphacut_workers.app"

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def fragile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fragile")
    with deploy(folder, workers=2, lease_seconds=3, drain_seconds=1) as deployment:
        yield deployment


def running(api, job, attempt=1):
    def at_work():
        now = api.again(job)
        return (now["status"], now["attempts"]) == ("running", attempt) and now["progress"]["total"]

    eventually(at_work)


def busy_worker(deployment, job):
    """The worker whose solver has started CBC."""
    running(deployment.api, job)
    cbc = deployment.command.only("/cbc")
    return cbc.parent().parent(), cbc


def test_a_killed_worker_leaves_no_solver_and_its_job_is_taken_up_again(fragile):
    job = fragile.api.submit(endless(solver="cbc"))
    worker, cbc = busy_worker(fragile, job)
    worker.kill()
    eventually(lambda: not is_alive(cbc))
    running(fragile.api, job, attempt=2)
    fragile.api.expect(200, "POST", job["links"]["cancel"])
    eventually(lambda: len(fragile.command.descendants(WORKER)) == 2)
    # Unlike a glob, a walk passes over a folder that goes while it is read.
    eventually(lambda: ".mps" not in str([files for *_, files in os.walk(fragile.folder / "tmp")]))
    assert 'alphacut_rescues_total{cause="worker_lost"} 1.0' in fragile.api.get("/metrics").text


def test_a_worker_frozen_past_its_lease_cannot_write(fragile):
    api = fragile.api
    job = api.submit(endless(solver="cbc", time_limit=3, interactive=True))
    worker, _ = busy_worker(fragile, job)
    # Frozen inside a write, it would hold SQLite's one lock. Holding that lock rules this out.
    with fragile.database() as database, database.write():
        worker.suspend()
    try:
        job = api.settled(job)
        result = api.result(job)
    finally:
        worker.resume()
    eventually(lambda: "round dropped" in str(fragile.command.log_lines_for(job)))
    assert (job["attempts"], job["round"]) == (2, 1)
    assert (api.again(job), api.result(job)) == (job, result)
    assert len(api.read(job["links"]["rounds"])["items"]) == 1


def test_a_killed_api_and_broker_are_restarted(fragile):
    doomed = fragile.command.descendants("gunicorn") + fragile.command.descendants("valkey-server")
    assert len(doomed) == (2 if REDIS else 3)
    for process in doomed:
        process.kill()
    eventually(lambda: not any(map(is_alive, doomed)))
    with Api(fragile.address) as api:
        assert api.run(capped(1))["outcome"] == "optimal"
        eventually(lambda: api.get("/readyz").status_code == 200)


def test_jobs_go_on_after_a_cleaner_empties_the_temporary_folder(fragile):
    for folder in (fragile.folder / "tmp").iterdir():
        shutil.rmtree(folder, ignore_errors=True)
    with Api(fragile.address) as api:
        assert api.run(capped(1), solver="cbc")["outcome"] == "optimal"
        eventually(lambda: REDIS or list(fragile.folder.glob("tmp/*/broker")))
        eventually(lambda: api.get("/readyz").status_code == 200)


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_stopping_leaves_nothing_and_jobs_go_on_after_a_restart(fragile, sign):
    waiting = fragile.api.run(example("alpha_sweep-jimenez"), interactive=True)
    long = fragile.api.submit(endless(solver="cbc"))
    busy_worker(fragile, long)
    processes = fragile.command.descendants()
    if sign == signal.SIGTERM:
        # As systemd does it: every process at once.
        for process in [psutil.Process(fragile.command.process.pid), *processes]:
            process.terminate()
    assert fragile.stop(sign) == (-sign if sign == signal.SIGKILL else 0)
    eventually(lambda: not any(map(is_alive, processes)))
    assert list((fragile.folder / "tmp").iterdir()) == []
    fragile.start()
    # A job that was handed back has lost no attempt.
    running(fragile.api, long, attempt=2 if sign == signal.SIGKILL else 1)
    fragile.api.expect(200, "POST", long["links"]["cancel"])
    assert fragile.api.result(fragile.api.revise(waiting))["solves"] == 0
