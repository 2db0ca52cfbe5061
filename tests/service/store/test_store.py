"""The schema, the fence and retention, on a real database."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from datetime import timedelta
from itertools import permutations

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

import alphacut_migrations
from alphacut_schemas.api.job_status import TRANSITIONS, JobStatus
from alphacut_services.jobs import endings, retention, sharing
from alphacut_services.jobs.transitions import move
from alphacut_services.runtime.settings import Settings
from alphacut_services.store import job_writes, jobs, leases, outbox, problems
from alphacut_services.store.database import Database, now
from alphacut_services.store.records import Job
from alphacut_services.store.rounds import Ending
from alphacut_services.store.tables import declared_schema
from alphacut_services.store.tables import jobs as tables
from tests.support.deployment import database_url

DONE = Ending.without_plans("infeasible", "No plan.", 0.1)


@pytest.fixture
def database(tmp_path):
    with database_url(tmp_path) as url:
        opened = Database(Settings(database_url=url).database_url)
        with opened.write() as connection:
            alphacut_migrations.upgrade(connection)
        yield opened
        opened.engine.dispose()


def add_job(connection, inline=True, **columns):
    usual = {
        "tenant": "t",
        "method": "crisp",
        "interactive": False,
        "solver": "highs",
        "options": {},
    }
    usual |= {"time_limit": 1, "mip_gap": 0, "priority": 5, "request_id": "r", "origin": {}}
    problem_id = problems.add(connection, "t", {}, b"", inline)
    return job_writes.add(connection, problem_id=problem_id, **usual | columns)


def test_the_migrated_schema_equals_the_declared_one(database):
    with database.read() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, declared_schema()) == []


def test_the_database_allows_the_stated_transitions_and_no_other(database):
    def is_taken(before, after):
        try:
            with database.write(durable=False) as connection:
                job_writes.change(connection, add_job(connection, status=before), status=after)
        except IntegrityError:
            return False
        return True

    taken = {move for move in permutations([*JobStatus, "lost"], 2) if is_taken(*move)}
    assert taken == {(before, after) for before in TRANSITIONS for after in TRANSITIONS[before]}
    assert not is_taken("lost", "lost")


def test_each_field_of_a_job_holds_the_column_of_its_name(database):
    names = tables.jobs.c.keys()
    row = {name: f"the {name}" for name in names} | {"status": "queued"}
    assert asdict(Job.from_row(tuple(row.values()))) == row
    with database.write() as connection:
        job = add_job(connection, name="a", problem_name="b", author="c")
        assert asdict(job) == dict(connection.execute(select(tables.jobs)).one()._mapping)


def test_workers_that_claim_at_once_never_get_the_same_job(database):
    with database.write() as connection:
        added = [add_job(connection).id for _ in range(30)]

    def claim(_):
        with database.write() as connection:
            return job_writes.claim_any(connection, 60)

    with ThreadPoolExecutor(8) as pool:
        claimed = [job.id for job in pool.map(claim, range(40)) if job]
    assert sorted(claimed) == sorted(added)


def test_only_the_current_unexpired_lease_passes_the_fence(database):
    with database.write() as connection:
        add_job(connection)
        first = job_writes.claim_any(connection, -1)
        assert not leases.lock_if_held(connection, first)
        assert leases.renew(connection, first, 60, (0, 1)) is leases.Hold.LOST
        [expired] = leases.lock_expired(connection)
        endings.lose(connection, expired, "worker_lost", "it froze")
        second = job_writes.claim_any(connection, 60)
        assert not leases.lock_if_held(connection, first)
        assert leases.lock_if_held(connection, second)
        endings.finish(connection, second, DONE)
        assert not leases.lock_if_held(connection, second)


def test_a_failure_and_its_webhook_are_committed_together_or_not_at_all(database):
    with database.write() as connection:
        add_job(connection, webhook_url="https://erp.example/")
        job = job_writes.claim_any(connection, 60)
    with database.write() as connection:
        endings.finish(connection, job, Ending.failure("solver_failed", "It broke."))
        assert b"job.failed" in outbox.claim(connection, 1).body
        connection.rollback()
    with database.read() as connection:
        assert (jobs.get(connection, "t", job.id).status, outbox.pending(connection)) == (
            "running",
            0,
        )


def test_retention_removes_only_ended_jobs_and_their_inline_problems(database):
    with database.write() as connection:
        ended, on_stored, waiting = (
            add_job(connection, inline, status=JobStatus.RUNNING) for inline in (True, False, True)
        )
        move(connection, ended, JobStatus.SUCCEEDED)
        move(connection, on_stored, JobStatus.CANCELLED)
        move(connection, waiting, JobStatus.AWAITING_FEEDBACK)
        assert retention.remove_some(connection, now() - timedelta(days=1)) == 0
        retention.remove_some(connection, now() + timedelta(days=1))
        assert connection.scalars(select(tables.jobs.c.id)).all() == [waiting.id]
        kept = set(connection.scalars(select(tables.problems.c.id)))
    assert kept == {on_stored.problem_id, waiting.problem_id}


@pytest.mark.parametrize(
    ("order", "expected"),
    [("fair", "a9 b1 c5 a8 b0 a7"), ("priority", "a9 a8 a7 c5 b1 b0")],
)
def test_tenants_take_turns_and_priority_orders_their_own_jobs(database, order, expected):
    with database.write() as connection:
        for tenant, priority in ("a7", "a9", "a8", "b0", "b1", "c5"):
            add_job(connection, tenant=tenant, priority=int(priority))
        taken = [sharing.take_next(connection, Settings(queue_order=order)) for _ in range(7)]
    assert taken.pop() is None
    assert " ".join(f"{job.tenant}{job.priority}" for job in taken) == expected


def test_one_worker_alternates_between_tenants(database):
    with database.write() as connection:
        for tenant in "aaaabb":
            add_job(connection, tenant=tenant)
        served = ""
        while job := sharing.take_next(connection, Settings()):
            endings.finish(connection, job, replace(DONE, seconds=len(served) + 1))
            served += job.tenant
    assert served == "ababaa"
