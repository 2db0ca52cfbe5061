"""From a Solver workbook to a plan's rows, its program, the report and the workbook again."""

import io
import zipfile

import pytest
from openpyxl import load_workbook

from alphacut_schemas.formats import read_problem
from tests.support.models import capped
from tests.support.office import run_office
from tests.support.reference import ROOT, example, shared
from tests.support.rounds import solve

DEMAND = [{"on": "cells", "cells": "B5:G5", "spread": 0.15}]


def file_of(api, job, kind, **query):
    response = api.get(job["links"]["result"], params={"format": kind, **query})
    assert response.status_code == 200, response.text
    return response


def recalculated(content, folder):
    """As LibreOffice shows the workbook after working out every formula."""
    bare = load_workbook(io.BytesIO(content))
    bare.save(folder / "bare.xlsx")
    (folder / "whole.xlsx").write_bytes(content)
    names = ["bare.xlsx", "whole.xlsx"]
    run_office(folder, "--convert-to", "xlsx", "--outdir", "out", *names)
    return [load_workbook(folder / "out" / name, data_only=True) for name in names]


@pytest.fixture(scope="module")
def decided(service):
    api = service.api
    stored = api.upload("production.xlsx", (ROOT / "examples/production.xlsx").read_bytes(), DEMAND)
    assert (stored["sheet"], stored["sheets"]) == ("Plan", ["Plan"])
    body = {"problem_id": stored["id"], "method": "reliable", "name": "<b>Spring</b>"}
    job = api.revise(api.run(body, interactive=True), changes={"cells": {"Plan!B14": 200}})
    return api.accept(job, plan=2, author="=Planning", comment="<script>cheaper</script>")


def test_the_workbook_comes_back_with_the_accepted_plan_and_right_totals(api, decided, tmp_path):
    content, plan = file_of(api, decided, "workbook").content, api.result(decided)["plans"][2]
    saved = load_workbook(io.BytesIO(content), data_only=True)
    for book in (saved, *recalculated(content, tmp_path)):
        assert book["Plan"]["B9"].value == pytest.approx(plan["values"]["Make[Jan]"])
        assert book["Plan"]["B14"].value == 200
        assert book["Plan"]["B19"].value == pytest.approx(plan["objectives"]["Cost"]["value"])
        assert ("Accepted by", "=Planning") in [row[:2] for row in book["Alphacut"].values]
    assert read_problem(content)[1] == []


def test_the_report_has_the_decision_and_keeps_users_text_as_text(api, decided):
    page = file_of(api, decided, "html").text
    for fact in ("Accepted: the plan for 90.0%", "Price against the ordinary plan", "Stock[Jun]"):
        assert fact in page
    assert "The cells B5:G5 may be up to 15% lower or higher" in page
    assert "&lt;script&gt;cheaper" in page
    assert not any(tag in page for tag in ("<script", "<b>", "src=", "href="))
    assert "Recommended: the plan for 95.0%" in file_of(api, decided, "html", plan=3).text


def test_the_export_headlines_the_accepted_plan_and_shows_its_rows(api, decided):
    book = load_workbook(io.BytesIO(file_of(api, decided, "xlsx").content))
    assert dict(book["Summary"].values)["message"].startswith("The decision is plan 2")
    assert ("Plan", "Accepted: the plan for 90.0%, checked, but not proven best") in [
        row[:2] for row in book["Decision"].values
    ]
    assert "Make[Jan] max" in [row[0] for row in book["Limits"].values]
    assert "\nslack,Make[Jan] max," in file_of(api, decided, "csv").text


def test_every_part_that_is_not_edited_survives(api):
    original = shared("data/workbooks/equalteams.xlsm").read_bytes()
    stored = api.upload("teams.xlsm", original)
    job = api.run({"problem_id": stored["id"], "method": "crisp", "time_limit": 1, "mip_gap": 1})
    response = file_of(api, job, "workbook")
    assert response.headers["Content-Disposition"].endswith('.xlsm"')
    before, after = (zipfile.ZipFile(io.BytesIO(one)) for one in (original, response.content))
    edited = [name for name in before.namelist() if before.read(name) != after.read(name)]
    assert all("sheet" in name or "workbook" in name or name.startswith("[") for name in edited)
    assert "xl/vbaProject.bin" in after.namelist()


def test_a_problem_without_a_workbook_says_so(api):
    error = api.expect(
        422, "GET", api.run(capped(1))["links"]["result"], params={"format": "workbook"}
    )
    assert "Solver workbook" in error["detail"]


def test_a_plans_rows_are_in_real_units(api):
    job = api.run(capped(10, tolerance=0), uncertainty=[{"on": "rhs", "spread": 0.1}])
    plan = api.read(f"{job['links']['rounds']}/1/plans/0", draws=10_000)
    assert plan["rows"] == {"cap": {"used": 10, "sense": "<=", "limit": 10, "slack": 0, "price": 3}}
    assert plan["trial"]["failures"]["cap"] == pytest.approx(0.5, abs=0.02)
    api.expect(404, "GET", f"{job['links']['rounds']}/1/plans/1")


@pytest.mark.parametrize("kind", ["mps", "lp"])
@pytest.mark.parametrize("name", ["crisp-joinery", "alpha_sweep-jimenez", "parametric-joinery"])
def test_a_plans_program_has_that_plans_optimum(api, name, kind):
    job = api.run(example(name))
    program = api.get(f"{job['links']['rounds']}/1/plans/0", params={"format": kind}).content
    [theirs] = solve(read_problem(program)[0], "crisp")["plans"][0]["objectives"].values()
    [ours] = api.result(job)["plans"][0]["objectives"].values()
    assert theirs["value"] == pytest.approx(ours["value"])


def test_simulate_gives_every_plan_a_hold_rate(api):
    body = capped(10, tolerance=0) | {
        "method": "alpha_sweep",
        "uncertainty": [{"on": "rhs", "spread": 0.5}],
    }
    result = api.result(api.run(body, options={"step": 0.5}, simulate=20_000, interactive=True))
    rates = [plan["hold_rate"] for plan in result["plans"]]
    assert rates == pytest.approx([0.125, 0.5, 0.875], abs=0.01)
    assert result["details"]["crisp"] == {"value": 30, "hold_rate": pytest.approx(0.5, abs=0.05)}
