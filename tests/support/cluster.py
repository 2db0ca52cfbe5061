"""`alphacut api` and `alphacut worker` on a broker and a database that a test may kill."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx

from alphacut_services.runtime.broker import Broker
from alphacut_services.runtime.processes import valkey_command
from alphacut_services.runtime.settings import Settings
from alphacut_services.store.database import Database
from tests.support.deployment import (
    ALPHACUT,
    POSTGRESQL,
    Api,
    Command,
    clean_environment,
    eventually,
    free_port,
)
from tests.support.reference import missing


class PostgreSQL:
    def __init__(self, folder):
        found = [shutil.which("pg_ctl"), *Path("/usr/lib/postgresql").glob("*/bin/pg_ctl")]
        self._pg_ctl = next(filter(None, found), None) or missing("PostgreSQL's pg_ctl")
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(folder, self._user)
        self._folder, self._port = folder, free_port()
        self.url = f"postgresql://test@127.0.0.1:{self._port}/postgres"
        self._control("init", "-o", "--auth=trust --username=test --no-sync --encoding=UTF8")

    def _control(self, *arguments):
        command = [self._pg_ctl, "--silent", "-D", f"{self._folder}/data", *arguments]
        subprocess.run(command, user=self._user, cwd=self._folder, check=True)

    def start(self):
        options = f"-h 127.0.0.1 -p {self._port} -k {self._folder}"
        self._control("start", "-l", f"{self._folder}/log", "-o", options)

    def stop(self):
        """As in a crash: the next start recovers from the log."""
        self._control("stop", "-m", "immediate")

    def restart(self):
        self.stop()
        self.start()


class Cluster:
    def __init__(self, folder, socket_folder, postgresql, settings):
        self.postgresql = postgresql
        self._folder = folder
        self._socket = Path(socket_folder, "broker")
        self._url = postgresql.url if postgresql else f"sqlite:///{folder}/alphacut.db"
        self.broker_url = f"redis+socket://{self._socket}"
        self._port = free_port()
        self._environment = clean_environment() | {
            "ALPHACUT_DATABASE_URL": self._url,
            "ALPHACUT_BROKER_URL": self.broker_url,
            "ALPHACUT_LEASE_SECONDS": "4",
            **settings,
        }
        subprocess.run([*ALPHACUT, "migrate"], env=self._environment, check=True)
        self.start_broker()
        self.server = self._start("api", "--port", str(self._port))
        self.workers = [self.start_worker(), self.start_worker()]
        self.api = Api(f"http://127.0.0.1:{self._port}")

    def _start(self, *arguments):
        return Command(arguments, self._environment, self._folder / f"{arguments[0]}.log")

    def start_worker(self):
        return self._start("worker")

    def api_of(self, tenant):
        command = [*ALPHACUT, "keys", "create", "--tenant", tenant]
        key = subprocess.check_output(command, env=self._environment, text=True).strip()
        return Api(f"http://127.0.0.1:{self._port}", key)

    def start_broker(self):
        self._broker = subprocess.Popen(valkey_command(self._socket))

    def stop_broker(self):
        self._broker.kill()
        self._broker.wait()

    def kill_broker(self):
        """It keeps nothing on disk, so it comes back empty."""
        self.stop_broker()
        self.start_broker()

    def kill_api(self):
        self.server.kill_all("gunicorn")
        self.server = self._start("api", "--port", str(self._port))

    def kill_a_worker(self):
        self.workers.pop(0).kill_all("celery")
        self.workers.append(self.start_worker())

    def is_ready(self):
        with suppress(httpx.TransportError):
            return self.api.get("/readyz").status_code == 200
        return False

    @contextmanager
    def database_down(self):
        """SQLite has no server to stop. Its outage is a write lock that is never given up."""
        with ExitStack() as outage:
            if self.postgresql:
                self.postgresql.stop()
                outage.callback(self.postgresql.start)
            else:
                outage.enter_context(Database(self._url).write())
            yield

    def close(self):
        self.api.close()
        for command in (self.server, *self.workers):
            command.stop(signal.SIGKILL)
        self.stop_broker()


@contextmanager
def cluster(folder, **settings):
    """On a PostgreSQL server of its own when the other tests use PostgreSQL, else on SQLite."""
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        postgresql = PostgreSQL(scratch) if POSTGRESQL else None
        if postgresql:
            postgresql.start()
            stack.callback(postgresql.stop)
        started = Cluster(folder, scratch, postgresql, settings)
        stack.callback(started.close)
        yield started


@contextmanager
def own_broker():
    """The address of a broker that no service uses."""
    with tempfile.TemporaryDirectory() as folder:
        url = f"redis+socket://{folder}/broker"
        with subprocess.Popen(valkey_command(Path(folder, "broker"))) as server:
            try:
                eventually(Broker(Settings(broker_url=url)).is_up)
                yield url
            finally:
                server.kill()
