"""Workbooks, changes and scenarios, from Python and from the command line."""

import uuid

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from alphacut_services.commands import main
from alphacut_services.commands.terminal.change_words import read_change
from alphacut_services.commands.terminal.rule_words import read_rules
from tests.support.models import capped
from tests.support.reference import ROOT

TRANSPORT = ROOT / "examples/transport.xlsx"


def test_the_client_revises_reopens_and_compares(client, tmp_path):
    name, limit = uuid.uuid4().hex, {"constraints": {"cap": {"rhs": 20}}}
    job = client.wait(client.submit(capped(10)["problem"], "crisp", interactive=True, name=name))
    job = client.accept(client.wait(client.revise(job, changes=limit)))
    assert client.plan(job)["rows"]["cap"]["limit"] == 20
    assert [one.id for one in client.jobs(name=name)] == [job.id]
    again = client.wait(client.reopen(job, changes={"variables": {"x": {"upper": 0}}}))
    assert client.result(again).plan.objectives["z"].value == 40
    (tmp_path / "weeks.csv").write_text("name,x.upper\nnone,0\nsome,10\n")
    batch = client.batch(client.submit_batch(job, None, tmp_path / "weeks.csv"), wait=True)
    assert [one.objectives["z"].value for one in batch.scenarios] == [40, 50]
    client.export(batch, tmp_path / "out.csv")
    assert "some,succeeded,optimal,50.0" in (tmp_path / "out.csv").read_text()
    client.delete(batch)
    assert batch.id not in [one.id for one in client.batches()]


def test_the_command_takes_a_workbook_and_gives_it_back(solve, tmp_path):
    rules = ["-u", "cells B14:E14 ±10%", "-m", "reliable", "-o", "rate=0.9", "-c", "cells.G10=500"]
    saves = ["--save-workbook", tmp_path / "plan.xlsx", "--save", tmp_path / "report.html"]
    run = solve(TRANSPORT, *rules, *saves)
    assert (run.code, ["rows", "used", "sense", "limit", "slack"] in run.rows) == (0, True)
    sheet = load_workbook(tmp_path / "plan.xlsx", data_only=True)["Plan"]
    assert (sheet["G10"].value, sheet["B13"].value > 280) == (500, True)
    assert "Received[Leeds]" in (tmp_path / "report.html").read_text()


def test_the_command_compares_scenarios_on_a_workbooks_cells(solve, write):
    run = solve(
        TRANSPORT, "--scenarios", write("name,B14,Plan!C14\nas is,,\nless,270,240\n", "s.csv")
    )
    assert [row[-2:] for row in run.rows[-2:]] == [["optimal", "22,210"], ["optimal", "21,950"]]


def test_the_command_finds_a_job_and_goes_on_from_it(solve, write, service):
    name = uuid.uuid4().hex
    solve(
        write(capped(10)), "--name", name, "-i", answers="change constraints.cap.rhs=20\naccept\n"
    )
    listed = CliRunner().invoke(main, ["jobs", "list", "--search", name, "--url", service.address])
    assert "z 60" in " ".join(listed.output.split())
    run = solve("--from-job", listed.output.split()[0], "-c", "variables.x=null", "--json")
    assert run.json["plans"][0]["values"] == {"y": 20}


def test_the_command_gives_the_consoles_advice(solve):
    assert "--method reliable" in solve(ROOT / "examples/bakery.csv", "-u", "limits ±5%").err


@pytest.mark.parametrize(
    ("text", "change"),
    [
        ("constraints.a.b c.rhs = [1,2,3]", {"constraints": {"a.b c": {"rhs": [1, 2, 3]}}}),
        ("constraints.oven.sense=>=", {"constraints": {"oven": {"sense": ">="}}}),
        ("objectives.z.coefficients.x.1=2", {"objectives": {"z": {"coefficients": {"x.1": 2}}}}),
        ("cells.My plan!B4=1.5", {"cells": {"My plan!B4": 1.5}}),
    ],
)
def test_changes_in_words(text, change):
    assert read_change(text) == change


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("limits ±5%, keep structure", {"on": "rhs", "keep_structure": True}),
        ("costs ±5% correlation 0.5", {"on": "objective", "correlation": 0.5}),
        ("balance of demand* absorbed by stock*", {"on": "balance", "absorbed_by": ["stock*"]}),
    ],
)
def test_the_newer_rules_in_words(text, rule):
    [found] = read_rules(text)
    assert rule.items() <= found.items()
