"""Clients that the usual generators make from the OpenAPI document, with default settings."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema_rs
import pytest

from alphacut.methods import all_methods
from alphacut_schemas.api.replies.method_results import DETAILS, PLAN_FIELDS
from tests.support.deployment import eventually
from tests.support.models import capped
from tests.support.reference import ROOT, example, missing

PYTHON = """
import sys
from made import Client
from made.api.jobs import create_job, give_feedback
from made.api.results import export_result, get_result
from made.models import *

client = Client(sys.argv[1], raise_on_unexpected_status=True)
body = Submission(problem_id=sys.argv[2], method=SubmissionMethod.ALPHA_SWEEP, interactive=True)
body.options = AlphaSweepOptions(step=0.5)
job = create_job.sync(client=client, body=body, wait=60)
patch = FeedbackOptions.from_dict({"step": 0.25})
revise = Feedback(round_=1, action=FeedbackAction.REVISE, options=patch)
give_feedback.sync(job.id, client=client, body=revise, wait=60)
give_feedback.sync(job.id, client=client, body=Feedback(round_=2, action=FeedbackAction.ACCEPT))
print([plan.alpha for plan in get_result.sync(job.id, client=client).plans])
print(export_result.sync(job.id, client=client, format_=ExportResultFormat.CSV).payload.read(12))
"""
TYPESCRIPT = """
import type { components } from "./made.js";
type Schemas = components["schemas"];
declare const process: { argv: string[] };
const [address, problem_id] = process.argv.slice(2);
async function call<Reply>(path: string, body?: object): Promise<Reply> {
  const sent = body ? { method: "POST", body: JSON.stringify(body) } : {};
  return (await fetch(address + path, sent)).json();
}
const options: Schemas["AlphaSweepOptions"] = { step: 0.5 };
const method = "alpha_sweep";
const body: Schemas["Submission"] = { problem_id, method, options, interactive: true };
// @ts-expect-error A step is a number.
const wrong: Schemas["Submission"] = { problem_id, options: { step: "half" } };
const job = await call<Schemas["Job"]>("/v1/jobs?wait=60", body);
const answers: Schemas["Feedback"][] = [
  { round: 1, action: "revise", options: { step: 0.25 } },
  { round: 2, action: "accept" },
];
for (const answer of answers) await call(`${job.links.feedback}?wait=60`, answer);
const result = await call<Schemas["Result"]>(job.links.result);
console.log(result.plans.map((plan) => plan.alpha?.toFixed(2)).join());
"""


def run(folder, *command):
    tools = f"{Path(sys.executable).parent}:{ROOT / 'node_modules/.bin'}:{os.environ['PATH']}"
    environment = os.environ | {"PATH": tools, "no_proxy": "127.0.0.1"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def arguments(service, tmp_path):
    (tmp_path / "spec.json").write_text(service.api.get("/openapi.json").text)
    stored = service.api.expect(201, "POST", "/v1/problems", json=capped(3)["problem"])
    return service.address, stored["id"]


@pytest.mark.slow
def test_a_generated_python_client_holds_a_dialogue_and_exports(arguments, tmp_path):
    generate = ["openapi-python-client", "generate", "--path", "spec.json", "--meta", "none"]
    assert "Unable to" not in run(tmp_path, *generate, "--output-path", "made")
    printed = run(tmp_path, sys.executable, "-c", PYTHON, *arguments)
    assert printed.splitlines() == ["[0.0, 0.25, 0.5, 0.75, 1.0]", "b'section,name'"]


@pytest.mark.slow
def test_a_generated_typescript_client_holds_a_dialogue(arguments, tmp_path):
    if not (shutil.which("node") and (ROOT / "node_modules/.bin/tsc").exists()):
        missing("Node.js, and `npm ci`")
    (tmp_path / "dialogue.mts").write_text(TYPESCRIPT)
    run(tmp_path, "openapi-typescript", "spec.json", "--output", "made.d.ts")
    run(tmp_path, "tsc", "--strict", "--target", "es2022", "--module", "nodenext", "dialogue.mts")
    assert run(tmp_path, "node", "dialogue.mjs", *arguments).strip() == "0.00,0.25,0.50,0.75,1.00"


def test_every_field_that_an_example_gives_is_typed_for_its_method(api):
    assert PLAN_FIELDS.keys() == DETAILS.keys() == all_methods().keys()
    for path in ROOT.glob("examples/*.json"):
        result = api.result(api.run(example(path.stem), interactive=False))
        own = {key for plan in result["plans"] for key in plan}
        assert own - {"status", "values", "objectives", "hold_rate"} <= {
            *PLAN_FIELDS[result["method"]]
        }
        assert result["details"].keys() - {"crisp"} <= DETAILS[result["method"]].keys()


def test_webhooks_keep_to_the_document(api, receiver):
    spec, job = api.read("/openapi.json"), capped(1) | {"webhook_url": receiver.url}
    api.run(job)
    api.expect(202, "POST", "/v1/batches", json={"job": job, "scenarios": [{}]})
    eventually(lambda: len(receiver.received) == 2)
    for event in (json.loads(body) for _, _, body in receiver.received):
        content = spec["webhooks"][event["type"].partition(".")[0]]["post"]["requestBody"][
            "content"
        ]
        jsonschema_rs.validate(
            content["application/json"]["schema"] | {"components": spec["components"]}, event
        )
