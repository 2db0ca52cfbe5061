"""From a workbook to a report, with no word of a method."""

import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.support.models import capped, endless
from tests.support.reference import CASES, ROOT, shared


def drop(console, path):
    console.open()
    console.page.get_by_label("Upload a model").set_input_files(path)


def find_the_plan(console):
    console.button("Find the plan").click()
    console.see_heading("What was found")


def test_a_real_workbook_becomes_a_safe_plan_a_report_and_a_workbook(console, api, tmp_path):
    page = console.page
    drop(console, shared("data/workbooks/productionmix.xlsx"))
    understood = console.card("What was understood")
    expect(understood).to_contain_text("Nothing is uncertain yet")
    page.get_by_role("button", name=re.compile("^B6:")).drag_to(
        page.get_by_role("button", name=re.compile("^C7:"))
    )
    console.field("Spread of Cells Model!B6:C7").fill("15")
    page.get_by_role("radio", name="90%").check()
    page.reload()
    expect(understood).to_contain_text("Model!B6:C7 may be up to 15% lower or higher")
    find_the_plan(console)
    plans, ordinary, _ = console.plotted("The price of safety")
    assert plans["y"] == sorted(plans["y"], reverse=True)
    assert ordinary["x"][0] < 60 < plans["x"][-1]
    console.chart("What matters most")
    expect(page.get_by_role("table", name="uses of limits")).to_contain_text("Fails in")
    console.accept()
    job = console.job(api)
    assert abs(job["hold_rate"] - 0.9) < 0.01
    assert "Accepted: the plan for 90.0%" in console.download("Report").path().read_text()
    console.download("Your workbook").save_as(tmp_path / "back.xlsx")
    [margin] = job["objectives"].values()
    assert (
        abs(
            load_workbook(tmp_path / "back.xlsx", data_only=True)["Model"]["B23"].value
            - margin["value"]
        )
        < 1e-6
    )


@pytest.mark.slow
def test_a_label_marks_its_data_and_a_number_is_changed_in_place(console, api):
    drop(console, ROOT / "examples/production.xlsx")
    console.button("Demand").click()
    find_the_plan(console)
    expect(console.row("Make", "Values")).to_have_count(6)
    console.field("Number").fill("Plan!B6 Capacity, Jan")
    console.field("New value").fill("1,400")
    console.page.reload()
    console.button("Change and solve").click()
    console.see_round(2)
    assert console.job(api)["changes"] == {"cells": {"Plan!B6": 1400}}


def test_uncertain_balances_ask_what_takes_up_the_difference(console, api):
    drop(console, CASES / "answers/monthly-demand.csv")
    console.page.get_by_label("The limit or demand: demand…").check()
    console.page.get_by_role("button", name=re.compile("^stock")).click()
    expect(console.card("What was understood")).to_contain_text("is taken up by")
    find_the_plan(console)
    assert [rule["on"] for rule in console.job(api)["uncertainty"]] == ["rhs", "balance"]


@pytest.mark.exhaustive
def test_a_workbook_with_several_models_asks_which(console):
    drop(console, shared("data/workbooks/logicconstraints.xlsx"))
    console.button("Model 2").click()
    expect(console.page.get_by_role("table", name="Sheet Model 2")).to_be_visible()


def test_a_repair_takes_one_click(console, api):
    console.open_job(api.run(capped(-5), interactive=True))
    console.button("Take this repair").click()
    console.see_round(2)
    assert console.job(api)["outcome"] == "optimal"


def test_runs_are_found_by_name_and_compared_and_so_are_scenarios(console, api):
    for limit in (10, 12):
        job = api.run(capped(limit), name=f"Zebra week {limit}")
    console.open("/history")
    console.field("Find runs").fill("zebra")
    console.button("Search").click()
    expect(console.card("Runs").get_by_role("listitem")).to_have_count(2)
    for limit in (10, 12):
        console.field(f"Compare Zebra week {limit}").click()
    expect(console.row("z", "objectives")).to_have_text(["30", "36", "+6"])
    console.open_job(job)
    console.page.get_by_text("Many scenarios at once").click()
    table = {"name": "weeks.csv", "mimeType": "text/csv", "buffer": b"name,cap\nlow,1\nhigh,2\n"}
    console.field("Table of scenarios").set_input_files(table)
    expect(console.row("high", "scenarios").first).to_have_text("6")


def test_a_long_round_is_stopped_with_its_best_plan(console, api):
    console.open(f"/jobs/{api.submit(endless())['id']}")
    console.button("Stop here and keep this plan").click()
    console.see_heading("What was found")
    assert console.job(api)["outcome"] == "feasible"


@pytest.mark.slow
def test_buttons_follow_the_role(keyed_console, keyed_service):
    with keyed_service.client("roles") as admin:
        job = admin.run(capped(3), interactive=True)
    for role, shown in {"viewer": [0, 0], "planner": [1, 0], "decider": [1, 1]}.items():
        keyed_console.open(f"/jobs/{job['id']}")
        keyed_console.page.get_by_role("textbox").fill(
            keyed_service.create_key("roles", "--role", role)
        )
        keyed_console.button("Sign in").click()
        keyed_console.see_heading("What was found")
        assert [
            keyed_console.button(name).count() for name in ("Change and solve", "Accept this plan")
        ] == shown
        keyed_console.button("Sign out").click()
