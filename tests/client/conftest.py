import json
from dataclasses import dataclass
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from alphacut_client import Client
from alphacut_services.commands import main
from tests.client.proxy import Proxy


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
def flawed_service(keyed_service):
    """It needs `key`, and a job on the solver CHOCO_CMD fails."""
    return SimpleNamespace(address=keyed_service.address, key=keyed_service.create_key("flawed"))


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
