"""The service says when it is not well, and refuses a database that would fail its jobs."""

import sqlite3
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import psycopg
import pytest
from click.testing import CliRunner

from alphacut_services.commands import main
from alphacut_services.runtime.settings import Settings
from alphacut_services.store.database import DATABASE_ERRORS, Database
from tests.support.application import application
from tests.support.cluster import PostgreSQL, own_broker
from tests.support.deployment import free_port
from tests.support.models import capped


@pytest.fixture(scope="module")
def postgresql():
    with tempfile.TemporaryDirectory() as folder:
        server = PostgreSQL(folder)
        server.start()
        server.pid = int(Path(folder, "data/postmaster.pid").read_text().split()[0])
        yield server
        server.stop()


@contextmanager
def frozen(server):
    postmaster = psutil.Process(server.pid)
    postmaster.suspend()
    children = postmaster.children()
    try:
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.suspend()
        yield
    finally:
        for process in (*children, postmaster):
            with suppress(psutil.NoSuchProcess):
                process.resume()


def refusal(url):
    done = CliRunner().invoke(main, ["migrate"], env={"ALPHACUT_DATABASE_URL": url})
    assert done.exit_code == 1
    return done.stderr


@pytest.mark.exhaustive
def test_a_frozen_postgresql_gets_every_request_a_503_within_10_seconds(postgresql, tmp_path):
    with application(tmp_path, database_url=postgresql.url) as app, ThreadPoolExecutor(40) as pool:

        def send(number):
            client = app.test_client()
            sent = client.post("/v1/jobs", json=capped(1)) if number % 2 else client.get("/readyz")
            return sent.status_code

        assert set(pool.map(send, range(1, 40, 2))) == {202}
        with frozen(postgresql):
            began = time.monotonic()
            assert set(pool.map(send, range(40), timeout=30)) == {503}
            assert time.monotonic() - began < 10
        assert send(1) == 202
        assert len(app.test_client().get("/v1/jobs").json["items"]) == 21


@pytest.mark.exhaustive
def test_a_slow_statement_may_finish_but_one_on_a_frozen_server_is_given_up(postgresql):
    with Database(Settings(database_url=postgresql.url).database_url).write() as connection:
        connection.exec_driver_sql("SELECT pg_sleep(5)")
        with frozen(postgresql):
            began = time.monotonic()
            with pytest.raises(DATABASE_ERRORS, match="stopped answering"):
                connection.exec_driver_sql("SELECT 1")
            assert time.monotonic() - began < 10
        connection.rollback()


@pytest.mark.exhaustive
@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_a_database_that_is_not_utf8_is_refused(postgresql, encoding):
    with psycopg.connect(postgresql.url, autocommit=True) as admin:
        options = f"ENCODING {encoding} LOCALE 'C' TEMPLATE template0"
        admin.execute(f'CREATE DATABASE "{encoding}" {options}')
    said = refusal(postgresql.url.removesuffix("postgres") + encoding)
    assert f"encoding is {encoding}" in said
    assert "UTF-8" in said


@pytest.mark.exhaustive
def test_a_url_may_list_hosts_and_set_its_own_timeout(postgresql):
    url = postgresql.url.replace("@", f"@127.0.0.1:{free_port()},") + "?connect_timeout=7"
    with Database(Settings(database_url=url).database_url).read() as connection:
        used = connection.connection.driver_connection.info.get_parameters()
    assert used["connect_timeout"] == "7"


def test_a_sqlite_without_returning_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert "SQLite 3.34.1, and Alphacut needs 3.35" in refusal(f"sqlite:///{tmp_path}/old.db")


def test_a_broker_that_refuses_writes_is_not_ready(tmp_path):
    with own_broker() as url, application(tmp_path, broker_url=url) as app:
        assert app.test_client().get("/readyz").json["checks"]["broker"]
        app.extensions["alphacut"].broker.redis.config_set("maxmemory", 1)
        assert not app.test_client().get("/readyz").json["checks"]["broker"]


def test_a_locked_sqlite_is_an_outage(tmp_path):
    database = Database(f"sqlite:///{tmp_path}/locked.db")
    with database.read() as connection:
        connection.exec_driver_sql("PRAGMA busy_timeout = 0")
    with closing(sqlite3.connect(tmp_path / "locked.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(DATABASE_ERRORS, match="locked"), database.write():
            pass
    with database.write() as connection:
        connection.exec_driver_sql("CREATE TABLE free_again (id INTEGER)")
    database.engine.dispose()
