"""Tasks and announcements, on a real broker."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from alphacut_services.runtime.broker import RUN_ROUND, Broker
from alphacut_services.runtime.settings import Settings
from alphacut_services.store import job_writes, jobs
from alphacut_workers.celery_setup import celery_app
from tests.support.application import application
from tests.support.cluster import own_broker
from tests.support.models import capped


@pytest.fixture
def settings():
    with own_broker() as url:
        yield Settings(broker_url=url)


def test_celery_reads_each_task_that_we_write(settings):
    Broker(settings).wake_worker(3)
    with celery_app(settings).connection_for_read() as connection:
        messages = [connection.default_channel.basic_get(settings.queue) for _ in range(4)]
    assert messages.pop() is None
    assert {one.headers["task"] for one in messages} == {RUN_ROUND}
    assert [one.decode() for one in messages] == [[[], {}, None]] * 3
    assert len({one.headers["id"] for one in messages}) == 3


def test_tasks_that_no_worker_takes_do_not_pile_up(settings):
    broker = Broker(settings)
    for _ in range(3):
        broker.wake_worker(600)
    assert broker.redis.llen(settings.queue) == 1000


@pytest.mark.parametrize("announced", [True, False], ids=["announced", "announcement lost"])
def test_a_poll_learns_of_an_end_that_came_just_before_it(settings, tmp_path, announced):
    with application(tmp_path, broker_url=settings.broker_url) as app:
        service = app.extensions["alphacut"]
        job_id = app.test_client().post("/v1/jobs", json=capped(1)).json["id"]
        with service.database.write() as connection:
            stale = jobs.get(connection, "local", job_id)
            job_writes.change(connection, stale, status="cancelled")
        if announced:
            # No sweep runs, so only the announcement can wake the poll.
            service.watcher._wake(job_id)
        else:
            service.watcher.start(lambda: True)
        with ThreadPoolExecutor(1) as pool:
            poll = pool.submit(service.watcher.wait, stale, 30)
            assert poll.result(20).status == "cancelled"
