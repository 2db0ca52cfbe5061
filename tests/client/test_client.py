"""The client's calls, against the real service."""

import pickle
import subprocess
import sys
from decimal import Decimal
from types import MappingProxyType

import numpy as np
import openpyxl
import pytest

import alphacut_client
from alphacut_client import (
    AuthenticationError,
    Client,
    ConflictError,
    InvalidInputError,
    JobCancelledError,
    JobFailedError,
    NoPlanError,
    NotFoundError,
    Result,
    WaitTimeoutError,
)
from alphacut_client._documents import read
from tests.support.models import capped, endless
from tests.support.reference import example

JIMENEZ = example("alpha_sweep-jimenez")["problem"]


def test_every_way_to_give_a_problem_takes_the_rules(client, write):
    problem = capped(10)["problem"]
    del problem["constraints"][0]["tolerance"]
    path, stored = write(problem, "mødel.json"), client.upload(problem)
    rules = [{"on": "rhs", "spread": 0.2}]
    for given in (problem, path, str(path), stored, stored.id):
        result = client.solve(given, "alpha_sweep", {"levels": [1]}, uncertainty=rules)
        assert result.plan.values == pytest.approx({"x": 9, "y": 0})
    for given in (problem, path):
        fuzzy = client.upload(given, uncertainty=rules)
        assert client.solve(fuzzy, "alpha_sweep", {"levels": [1]}).plan.values["x"] == 9
    assert "uncertainty" not in problem


def test_numbers_from_numpy_and_decimal_are_sent_as_numbers(client):
    problem = capped(np.array([4, 5, 6]))["problem"]
    problem["objectives"][0]["coefficients"] = MappingProxyType({"x": Decimal("2.5")})
    result = client.solve(problem, "crisp", time_limit=np.int64(9))
    assert result.plan.objectives["z"].value == 12.5


def test_a_dialogue_revises_goes_back_and_accepts(client, tmp_path):
    job = client.submit(JIMENEZ, "alpha_sweep", {"min_alpha": 0.4}, interactive=True)
    with pytest.raises(ValueError, match="wait"):
        client.accept(job)
    first = client.wait(job.id)
    second = client.wait(client.revise(first, author="Ada"))
    assert second.options == {"min_alpha": 0.4, **first.prompt.suggested}
    with pytest.raises(ConflictError):
        client.accept(first)
    third = client.wait(client.revise(second, {"min_alpha": None}, from_round=1))
    assert len(client.result(third).plans) == 11
    done = client.accept(third, 0, from_round=2, comment="cheap")
    assert (done.status, done.decision.round, done.decision.plan) == ("succeeded", 2, 0)
    assert done.created_at < done.finished_at
    assert client.result(done).plan["alpha"] == 0.4
    assert client.result(done, round=1).plan["alpha"] == 0.6
    assert client.result(done, values="none").plan.values == {}
    rounds = client.rounds(done)
    assert [(one.from_round, one.author) for one in rounds] == [(None, None), (1, "Ada"), (1, None)]
    assert rounds[1]["accepted"]["comment"] == "cheap"

    client.export(done, tmp_path / "plan.XLSX")
    client.export(done, tmp_path / "plan.csv", round=3)
    assert "Values" in openpyxl.load_workbook(tmp_path / "plan.XLSX").sheetnames
    assert "plan 10" in (tmp_path / "plan.csv").read_text("utf-8-sig")
    client.delete(done)
    with pytest.raises(NotFoundError):
        client.export(done, tmp_path / "plan.csv")
    assert "plan 10" in (tmp_path / "plan.csv").read_text("utf-8-sig")


def test_an_infeasible_problem_is_a_result_without_a_plan(client):
    result = client.solve(capped(-5)["problem"], "crisp")
    assert result.status == "infeasible"
    with pytest.raises(NoPlanError, match=r"infeasible.*'cap'") as caught:
        _ = result.plan
    assert caught.value.result is result


def test_a_failed_job_raises_with_its_cause(flawed_service):
    with (
        Client(flawed_service.address, flawed_service.key) as client,
        pytest.raises(JobFailedError, match="CHOCO_CMD") as caught,
    ):
        client.solve(capped(1)["problem"], "crisp", solver="CHOCO_CMD")
    assert caught.value.job.error.message in str(caught.value)


def test_the_address_and_the_key_come_from_the_environment(flawed_service, monkeypatch):
    monkeypatch.setenv("ALPHACUT_URL", flawed_service.address + "/")
    with Client() as client, pytest.raises(AuthenticationError):
        client.methods()
    monkeypatch.setenv("ALPHACUT_API_KEY", flawed_service.key + "\n")
    with Client() as client:
        assert "crisp" in [method.name for method in client.methods()]


def test_a_wait_that_times_out_leaves_the_job_alone(client):
    with pytest.raises(WaitTimeoutError) as caught:
        client.solve(endless()["problem"], "crisp", timeout=0.2)
    job = caught.value.job
    try:
        assert client.job(job).status in ("queued", "running")
        copy = pickle.loads(pickle.dumps(caught.value))
        assert (type(copy), str(copy), copy.job) == (WaitTimeoutError, str(caught.value), job)
    finally:
        client.cancel(job)
    with pytest.raises(JobCancelledError):
        client.wait(job)


def test_faults_name_their_place(client, write):
    table = write("name,x,sense,rhs\nz,1,max,\ncap,lots,<=,4\n", "model.csv")
    with pytest.raises(InvalidInputError, match="Cell B3") as caught:
        client.upload(table)
    assert (caught.value.status, caught.value.faults[0].cell) == (422, "B3")
    assert caught.value.request_id
    with pytest.raises(InvalidInputError, match="/problem/constraints/0/rhs"):
        client.submit(capped(float("nan"))["problem"], "crisp")


def test_a_refused_job_leaves_no_upload_behind(client, api, write):
    before = api.read("/v1/problems", limit=1)
    with pytest.raises(InvalidInputError, match="/options/nonsense"):
        client.submit(write(JIMENEZ), "crisp", {"nonsense": 1})
    assert api.read("/v1/problems", limit=1) == before


def test_what_the_service_says_of_a_file_is_not_lost(client, write):
    with pytest.warns(UserWarning, match="job.json.*method"):
        client.solve(write(capped(1)), "crisp")


def test_fields_and_statuses_of_a_newer_service_are_kept(client):
    raw = client.solve(JIMENEZ, "crisp").raw | {"status": "splendid", "raw": 1, "carbon": 3}
    raw["plans"][0]["objectives"]["cost"]["unit"] = "EUR"
    result = read(Result, raw)
    assert (result.status, result["carbon"], result["raw"]) == ("splendid", 3, 1)
    assert result.plan.objectives["cost"]["unit"] == "EUR"
    assert "duals" in result.plan
    assert "alpha" not in result.plan


@pytest.mark.parametrize(
    ("mistake", "kind"),
    [
        (lambda client: Client("localhost:1"), ValueError),
        (lambda client: Client("http://127.0.0.1:99999"), ValueError),
        (lambda client: Client("http://127.0.0.1:1", "two\nlines"), ValueError),
        (lambda client: client.job("../problems"), ValueError),
        (lambda client: client.export("abc", "plan.pdf"), ValueError),
        (lambda client: client.submit(JIMENEZ, "crisp", idempotency_key="é"), ValueError),
        (lambda client: client.submit([1], "crisp"), TypeError),
        (lambda client: client.submit("absent.mps", "crisp"), FileNotFoundError),
    ],
)
def test_a_wrong_argument_is_refused_before_any_request(proxy, mistake, kind):
    with Client(proxy.address) as client, pytest.raises(kind):
        mistake(client)
    assert proxy.seen == []


def test_the_public_names_are_those_in_all():
    public = {name for name in vars(alphacut_client) if not name.startswith("_")}
    assert public == set(alphacut_client.__all__)


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [("alphacut_client", "pulp numpy"), ("alphacut_services.commands", "httpx rich numpy")],
)
def test_importing_stays_light(module, unwanted):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not set(unwanted.split()) & set(loaded)
