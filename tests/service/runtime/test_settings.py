"""Settings reach every process whole, and nothing else in the environment overrules them."""

import shutil
import subprocess

import pytest
from pydantic import ValidationError

from alphacut_services.runtime.settings import Settings
from tests.support.deployment import deploy, free_port
from tests.support.models import capped
from tests.support.reference import missing


@pytest.mark.parametrize(
    ("given", "read"),
    [
        ("u:p,w@db/plans", "u:p,w@db/plans"),
        ("u:p,w/d@db/plans", "u:p,w/d@db/plans"),
        ("u:p@a:1,b/plans", "u:p@/plans?host=a,b&port=1,5432"),
        ("[::1]:1,[::2]/plans?sslmode=require", "/plans?host=::1,::2&port=1,5432&sslmode=require"),
        ("u@/plans?host=a:1&host=b:2", "u@/plans?host=a:1&host=b:2"),
        ("db/plans?sslrootcert=system", "db/plans?sslrootcert=system"),
        ("db/plans?sslrootcert=ca%20file.pem", "db/plans?sslrootcert={folder}/ca%20file.pem"),
    ],
)
def test_a_database_url_is_read_once_and_for_all(given, read, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    url = Settings(database_url=f"postgres://{given}").database_url
    assert url == "postgresql+psycopg://" + read.format(folder=tmp_path)
    monkeypatch.chdir("/")
    assert Settings(database_url=url).database_url == url


@pytest.mark.parametrize(
    "settings", [{"database_url": "postgresql://db:port/x"}, {"path_prefix": "//other.example"}]
)
def test_a_malformed_setting_is_refused(settings):
    with pytest.raises(ValidationError):
        Settings(**settings)


@pytest.fixture
def tls_broker(tmp_path):
    """Its address, with its certificate named relative to `tmp_path`."""
    server = shutil.which("redis-server") or missing("redis-server")
    make = [shutil.which("openssl") or missing("openssl"), "req", "-x509", "-nodes", "-newkey"]
    make += ["ed25519", "-keyout", "key.pem", "-out", "ca.pem", "-subj", "/CN=broker"]
    make += ["-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(make, cwd=tmp_path, check=True, capture_output=True)
    port = str(free_port())
    flags = ["--bind", "127.0.0.1", "--port", "0", "--tls-port", port, "--tls-auth-clients", "no"]
    flags += ["--tls-cert-file", "ca.pem", "--tls-key-file", "key.pem", "--save", ""]
    with subprocess.Popen([server, *flags], cwd=tmp_path, stdout=subprocess.DEVNULL) as running:
        yield f"rediss://127.0.0.1:{port}/0?ssl_ca_certs=ca.pem"
        running.kill()


@pytest.mark.slow
def test_a_job_runs_with_a_relative_certificate_a_prefix_and_stray_celery_variables(
    tmp_path, tls_broker, monkeypatch
):
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        monkeypatch.setenv(f"CELERY_{name}", f"redis+socket://{tmp_path}/not-ours")
    monkeypatch.setenv("SCRIPT_NAME", "/plan")
    with deploy(tmp_path, broker_url=tls_broker) as service:
        response = service.api.post("/plan/v1/jobs", json=capped(2))
        job = service.api.settled(response.json())
        assert response.headers["Location"] == job["links"]["self"] == f"/plan/v1/jobs/{job['id']}"
        assert service.api.result(job)["plans"][0]["objectives"]["z"]["value"] == 6
