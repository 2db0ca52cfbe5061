"""The Compose file and the Dockerfile, checked without a Docker engine."""

import subprocess
import sys

import click
import pytest
import yaml

from alphacut_services.commands import main
from alphacut_services.runtime.settings import Settings
from tests.support.reference import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
OURS = [name for name, service in SERVICES.items() if "build" in service]


def test_the_file_keeps_to_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, ROOT / "docker-compose.yml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("name", OURS)
def test_a_container_runs_a_real_command_with_keys_on_and_no_secret(name, monkeypatch):
    command, *arguments = SERVICES[name]["command"]
    main.commands[command].make_context(command, arguments, click.Context(main))
    environment = SERVICES[name]["environment"]
    for variable, value in environment.items():
        monkeypatch.setenv(variable, value)
    assert Settings().auth
    assert Settings().database_url == "postgresql+psycopg://alphacut@postgres/alphacut"
    assert environment["PGPASSWORD"].startswith("${POSTGRES_PASSWORD:?")


def test_lasting_containers_have_health_checks_and_only_the_api_is_published():
    assert [name for name, one in SERVICES.items() if "healthcheck" not in one] == ["migrate"]
    assert [name for name, one in SERVICES.items() if "ports" in one] == ["api"]


def test_the_workers_health_check_passes_where_a_worker_runs(service):
    _, _, *arguments = SERVICES["worker"]["healthcheck"]["test"]
    assert service.run(*arguments).returncode == 0


def test_the_image_does_not_run_as_root():
    assert "\nUSER 10001\n" in (ROOT / "Dockerfile").read_text()
