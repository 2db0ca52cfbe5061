"""Schemathesis sends what the OpenAPI document allows, and what it does not."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import schemathesis

from tests.support.deployment import Api
from tests.support.reference import ROOT

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)


@pytest.mark.parametrize(
    "examples", [10, pytest.param(300, marks=[pytest.mark.exhaustive, pytest.mark.timeout(1800)])]
)
@pytest.mark.slow
def test_no_request_gets_a_server_error_or_a_reply_outside_the_spec(
    keyed_service, tmp_path, examples
):
    key = keyed_service.create_key(f"fuzzer {examples}")
    with Api(keyed_service.address, key) as api:
        job = api.run(
            json.loads((ROOT / "examples/alpha_sweep-jimenez.json").read_text()), interactive=True
        )
    # Real ids let the generated requests get past the 404s.
    (tmp_path / "schemathesis.toml").write_text(
        f'[parameters]\n"path.job_id" = "{job["id"]}"\n'
        f'"path.problem_id" = "{job["problem_id"]}"\n"query.wait" = 0\n'
    )
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{keyed_service.address}/openapi.json",
    ]
    command += ["--checks", CHECKS, "--seed", "1", "--max-examples", str(examples)]
    command += [
        "--phases",
        "fuzzing" if examples < 100 else "coverage,fuzzing",
        "--generation-database",
        "none",
    ]
    command += ["--header", f"Authorization: Bearer {key}", "--suppress-health-check", "all"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    paths = keyed_service.api.read("/openapi.json")["paths"].values()
    assert f"Tested: {sum(len(path.keys() - {'parameters'}) for path in paths)}" in done.stdout


def test_the_replies_about_every_example_keep_to_the_spec(api):
    spec = schemathesis.openapi.from_dict(api.read("/openapi.json"))
    reads = {"self": "/v1/jobs/{job_id}", "problem": "/v1/problems/{problem_id}"}
    reads |= {name: f"/v1/jobs/{{job_id}}/{name}" for name in ("result", "rounds")}
    for path in sorted(ROOT.glob("examples/*.json")):
        job = api.accept(api.run(json.loads(path.read_text()), interactive=True))
        for link, route in reads.items():
            assert spec[route]["GET"].is_valid_response(api.get(job["links"][link])), (
                path.name,
                link,
            )


def test_the_viewer_is_served_with_its_assets(api):
    assert "/docs/assets/swagger-ui-bundle.js" in api.get("/docs").text
    assert api.get("/docs/assets/swagger-ui-bundle.js").status_code == 200
    assert api.read("/openapi.json")["openapi"].startswith("3.1")
