import json
from dataclasses import dataclass

import pytest
from click.testing import CliRunner

from alphacut_client import Client
from alphacut_services.commands import main
from tests.client.proxy import Proxy
from tests.support.deployment import deploy


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    """Nothing here may reach a service that the developer's shell points to."""
    for name in ("ALPHACUT_URL", "ALPHACUT_API_KEY", "FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture
def client(service):
    with Client(service.address) as opened:
        yield opened


@pytest.fixture
def proxy(service):
    with Proxy(service.address) as running:
        yield running


@pytest.fixture(scope="package")
def flawed_service(tmp_path_factory):
    """It needs `key`, and offers a solver that is not installed, on which a job fails."""
    folder = tmp_path_factory.mktemp("flawed")
    with deploy(folder, "--auth", extra_solvers="CHOCO_CMD") as deployment:
        deployment.key = deployment.create_key("bakery")
        yield deployment


@pytest.fixture
def write(tmp_path):
    def written(content, name="job.json"):
        path = tmp_path / name
        path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        return path

    return written


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def rows(self):
        return [line.split() for line in self.out.splitlines()]


@pytest.fixture
def solve(service):
    """`alphacut solve` in this process, on the shared service."""

    def run(*arguments, answers="", url=service.address, **environment):
        words = ["solve", *map(str, arguments), "--url", url]
        done = CliRunner().invoke(main, words, answers, environment, catch_exceptions=False)
        return Run(done.exit_code, done.stdout, done.stderr)

    return run
