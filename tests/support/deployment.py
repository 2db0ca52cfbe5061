"""Starts the real service for a test.

It runs on SQLite and the embedded broker, unless ALPHACUT_TEST_DATABASE_URL and
ALPHACUT_TEST_BROKER_URL name a PostgreSQL and a Redis server. Each deployment then gets a
database and a queue of its own there.
"""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager, suppress

import httpx
import psutil
import psycopg
import redis
from sqlalchemy import make_url

from alphacut_services.runtime.settings import Settings
from alphacut_services.store import keys
from alphacut_services.store.database import Database
from alphacut_services.store.roles import Role

ALPHACUT = [sys.executable, "-m", "alphacut_services"]
POSTGRESQL = os.environ.get("ALPHACUT_TEST_DATABASE_URL")
REDIS = os.environ.get("ALPHACUT_TEST_BROKER_URL")


def clean_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith("ALPHACUT_")}


def eventually(probe, seconds=60, what="the condition"):
    """The first true value of `probe()`."""
    end = time.monotonic() + seconds
    while not (value := probe()):
        assert time.monotonic() < end, f"{what} did not hold within {seconds} s"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def database_url(folder):
    """An empty database."""
    if not POSTGRESQL:
        yield f"sqlite:///{folder}/alphacut.db"
        return
    name = f"alphacut_test_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGRESQL, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield make_url(POSTGRESQL).set(database=name).render_as_string(hide_password=False)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Command:
    """A running `alphacut` command. Its output goes to `log`."""

    def __init__(self, arguments, environment, log, program=ALPHACUT):
        self.log = log
        with log.open("ab") as output:
            self._log_start = output.tell()
            self.process = subprocess.Popen(
                [*program, *arguments],
                env=environment,
                cwd=log.parent,
                stdout=output,
                stderr=output,
            )

    def output(self):
        return self.log.read_bytes()[self._log_start :].decode(errors="replace")

    def log_lines(self):
        lines = self.output().split("\n")[:-1]
        return [json.loads(line) for line in lines if line.startswith("{")]

    def log_lines_for(self, job):
        return [line for line in self.log_lines() if line.get("job_id") == job["id"]]

    def solver_of(self, job):
        """The process that took up the job's round last."""
        lines = self.log_lines_for(job)
        return psutil.Process([one for one in lines if one["event"] == "round started"][-1]["pid"])

    def address(self, seconds=120):
        def printed():
            assert self.process.poll() is None, self.output()
            return re.search(r"serving at (\S+)", self.output())

        return eventually(printed, seconds, "the service's start").group(1)

    def descendants(self, word=""):
        """The live processes under this one that have `word` in their command line."""
        found = []
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(self.process.pid).children(recursive=True):
                with suppress(psutil.Error):
                    if is_alive(child) and word in " ".join(child.cmdline()):
                        found.append(child)
        return found

    def only(self, word):
        """The one process named by `word`, once any others that are coming or going have gone."""
        return eventually(lambda: len(found := self.descendants(word)) == 1 and found[0])

    def kill_all(self, word):
        """SIGKILL for the command, and for the processes under it that are named by `word`."""
        doomed = self.descendants(word)
        self.stop(signal.SIGKILL)
        for process in doomed:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        eventually(lambda: not any(map(is_alive, doomed)))

    def stop(self, sign=signal.SIGINT):
        self.process.send_signal(sign)
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()


class Api(httpx.Client):
    """An HTTP client with the dialogue's usual steps."""

    def __init__(self, address, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(
            base_url=address, headers=headers, timeout=90, trust_env=False, verify=False
        )

    def expect(self, status, verb, path, **kwargs):
        response = self.request(verb, path, **kwargs)
        assert response.status_code == status, response.text
        return response.json() if response.content else None

    def read(self, path, **query):
        return self.expect(200, "GET", path, params=query)

    def submit(self, body, **more):
        return self.expect(202, "POST", "/v1/jobs", json=body | more)

    def settled(self, job):
        end = time.monotonic() + 120
        while job["status"] in ("queued", "running"):
            assert time.monotonic() < end, job
            job = self.read(job["links"]["self"], wait=30)
        return job

    def run(self, body, **more):
        return self.settled(self.submit(body, **more))

    def again(self, job):
        return self.read(job["links"]["self"])

    def result(self, job, **query):
        return self.read(job["links"]["result"], **query)

    def revise(self, job, **feedback):
        body = {"round": job["round"], "action": "revise", **feedback}
        return self.settled(self.expect(202, "POST", job["links"]["feedback"], json=body))

    def accept(self, job, **feedback):
        body = {"round": job["round"], "action": "accept", **feedback}
        return self.expect(200, "POST", job["links"]["feedback"], json=body)

    def upload(self, name, content, uncertainty=None):
        form = {"uncertainty": json.dumps(uncertainty)} if uncertainty else {}
        return self.expect(201, "POST", "/v1/problems", files={"file": (name, content)}, data=form)


class Deployment:
    """`alphacut serve`, at `address`, with a client in `api`."""

    def __init__(self, folder, environment, arguments):
        self.folder = folder
        self.environment = environment
        self._arguments = ["serve", "--port", "0", *arguments]
        self.start()

    def start(self):
        self.command = Command(self._arguments, self.environment, self.folder / "serve.log")
        try:
            self.address = self.command.address()
        except BaseException:
            self.command.stop()
            raise
        self.api = Api(self.address)

    def stop(self, sign=signal.SIGINT):
        self.api.close()
        return self.command.stop(sign)

    def run(self, *arguments):
        """Another `alphacut` command, on the same database."""
        return subprocess.run(
            [*ALPHACUT, *arguments],
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
        )

    @contextmanager
    def database(self):
        opened = Database(
            Settings(database_url=self.environment["ALPHACUT_DATABASE_URL"]).database_url
        )
        try:
            yield opened
        finally:
            opened.engine.dispose()

    def client(self, tenant, role="admin", name=None, expires_at=None):
        """With a new key, which is stored directly: the command takes a second to start."""
        with self.database() as database, database.write() as connection:
            _, secret = keys.create(connection, tenant, name, Role(role), expires_at)
        return Api(self.address, secret)

    def create_key(self, tenant, *arguments):
        done = self.run("keys", "create", "--tenant", tenant, *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout.removesuffix("\n")


@contextmanager
def deploy(folder, *arguments, workers=1, **settings):
    """`settings` are the lower-case names of ALPHACUT_* variables."""
    queue = f"test-{uuid.uuid4().hex}"
    (folder / "tmp").mkdir()
    with database_url(folder) as url:
        settings = {"database_url": url, "broker_url": REDIS or "", "queue": queue} | settings
        environment = clean_environment() | {"TMPDIR": str(folder / "tmp")}
        environment |= {f"ALPHACUT_{name.upper()}": str(value) for name, value in settings.items()}
        deployment = Deployment(folder, environment, ["--workers", str(workers), *arguments])
        try:
            yield deployment
        finally:
            deployment.stop()
            if REDIS:
                with redis.Redis.from_url(REDIS) as broker:
                    broker.delete(queue, f"_kombu.binding.{queue}")
