"""A list by label reads only the jobs that have it."""

import pytest
from sqlalchemy import event

import alphacut_migrations
from alphacut_services.runtime.urls import sqlite_url
from alphacut_services.store.database import Database
from alphacut_services.store.job_lists import JobFilter, page


@pytest.mark.parametrize("label", [{"name": "a"}, {"search": "a b"}, {"metadata": ["a:1"]}])
@pytest.mark.parametrize(
    "other", [{}, {"status": "queued"}, {"method": "crisp"}, {"problem_id": "0"}]
)
def test_sqlite_follows_the_index_of_labels_and_does_not_sort(tmp_path, label, other):
    database, sent = Database(sqlite_url(tmp_path / "alphacut.db")), []
    with database.write() as connection:
        alphacut_migrations.upgrade(connection)
        event.listen(connection, "before_cursor_execute", lambda *call: sent.append(call[2:4]))
        page(connection, "tenant", JobFilter(**label, **other), 50)
        query, values = sent[-1]
        steps = connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {query}", values).scalars(3).all()
    database.engine.dispose()
    assert "jobs_by_label" in steps[0]
    assert not any("ORDER BY" in step for step in steps)
