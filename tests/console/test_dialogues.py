"""From a file, through feedback, to an accepted plan on the planner's disk."""

import csv
import io
import json

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.console.driver import TWO_INPUTS
from tests.support.reference import example

EXACT_LIMITS = """\
name,x1,x2,x3,x4,sense,rhs
z,4,5,9,11,max,
c1,1,1,1,1,<=,15
c2,7,5,3,2,<=,80
c3,3,4.4,10,15,<=,100
"""


def cells_of(download):
    if download.suggested_filename.endswith(".csv"):
        rows = csv.reader(io.StringIO(download.path().read_text("utf-8-sig")))
    else:
        book = openpyxl.load_workbook(io.BytesIO(download.path().read_bytes()))
        rows = [row for sheet in book for row in sheet.values]
    return [cell for row in rows for cell in row]


def test_a_sweep_goes_from_upload_to_download(console, api):
    console.start(TWO_INPUTS, "alpha_sweep", name="two inputs.csv")
    console.page.get_by_text("More options").click()
    console.field("Lowest level").fill("0,4")
    console.solve()
    expect(console.page.get_by_role("radio", name="level 0.6 Recommended")).to_be_checked()
    expect(console.row("x1")).to_have_text(["29.2845"])

    console.field("Best", "Goal", "cost").fill("1044")
    console.field("Worst", "Goal", "cost").fill("1278")
    console.solve_again(2)
    chart = console.chart("What safety costs")
    expect(chart).to_contain_text("Goal, best: 1,044")
    expect(chart).to_contain_text("Goal, worst: 1,278")

    console.page.get_by_role("radio", name="Safety level 0.7").check()
    console.button("Accept this plan").click()
    console.field("Reason (optional)").fill("agreed with purchasing")
    console.button("Accept").click()
    console.see_heading("Plan accepted")

    job = console.job(api)
    assert job["decision"] == {"round": 2, "plan": 3}
    assert job["options"] == {"min_alpha": 0.4, "goals": {"cost": {"best": 1044, "worst": 1278}}}
    accepted = api.read(job["links"]["rounds"])["items"][1]["accepted"]
    assert accepted["comment"] == "agreed with purchasing"
    download = console.download("Excel")
    assert download.suggested_filename == "two-inputs-round-2.xlsx"
    assert pytest.approx(api.result(job)["plans"][3]["values"]["x1"]) in cells_of(download)


@pytest.mark.exhaustive
def test_weighted_goes_from_upload_to_download(console, api):
    console.start(EXACT_LIMITS, "weighted")
    console.button("Add rule").click()
    console.field("What is uncertain").select_option(label="Leeway on limits")
    console.field("May give way by").fill("30")
    console.field("c1", "Importance").fill("2")
    console.solve()
    job = console.job(api)
    assert job["uncertainty"] == [{"on": "tolerance", "spread": 0.3, "keep_structure": True}]
    before = api.result(job)["plans"][0]["satisfaction"]

    console.field("c1", "Importance").fill("")
    console.field("c3", "Importance").fill("5")
    console.solve_again(2)
    assert console.sent("/feedback")["options"] == {"importance": {"c1": None, "c3": 5}}
    after = api.result(job)["plans"][0]["satisfaction"]
    assert after["c3"] > before["c3"]
    assert console.plotted("How well each goal and limit is met")[0]["x"] == sorted(after.values())
    expect(console.row("c3", "goals and limits")).to_have_text([f"{after['c3']:.3f}"])

    console.accept()
    assert console.job(api)["decision"] == {"round": 2, "plan": 0}
    assert {"x1", "x4", "c3"} <= set(cells_of(console.download("CSV")))


@pytest.mark.exhaustive
def test_regions_goes_from_upload_to_download(console, api):
    console.start(json.dumps(example("regions-stanciulescu")["problem"]), "regions", "shares.json")
    console.solve()
    expect(console.chart("Where the shares may move").locator(".ternary")).to_be_attached()

    console.field("Spreads").fill("5, 15%")
    console.solve_again(2)
    assert console.sent("/feedback")["options"] == {"spreads": [0.05, 0.15]}
    console.page.get_by_role("radio", name="Spread 15%").check()
    console.accept()

    saved = json.loads(console.download("JSON").path().read_text())
    assert saved["decision"] == {"round": 2, "plan": 1}
    assert saved == api.result(console.job(api))


def test_an_earlier_round_can_be_revised_and_accepted(console, api):
    job = api.run(example("alpha_sweep-jimenez"), interactive=True)
    console.open_job(api.revise(job, options={"t_norm": "min"}))
    console.link("Round 1").click()
    console.see_round(1)
    console.field("Lowest level").fill("")
    console.field("Levels").fill("0.5, completely acceptable")
    console.solve_again(3)
    assert console.sent("/feedback") == {
        "round": 2,
        "from_round": 1,
        "action": "revise",
        "options": {"min_alpha": None, "levels": [0.5, "completely acceptable"]},
    }

    console.link("Round 2").click()
    console.see_round(2)
    console.accept()
    assert api.again(job)["decision"]["round"] == 2


def test_the_suggestion_is_taken_with_one_click(console, api):
    rules = [{"on": "coefficients", "rows": ["protein", "fibre"], "spread": 0.5}]
    body = example("reliable-feed-mill") | {"options": {"rate": 0.999}, "uncertainty": rules}
    job = api.run(body, interactive=True)
    console.open_job(job)
    console.button("Use the suggestion").click()
    console.see_round(2)
    assert api.again(job)["options"] == job["prompt"]["suggested"]


def test_a_suggestion_that_would_change_nothing_is_not_offered(console, api):
    console.open_job(api.run(example("alpha_sweep-jimenez"), interactive=True))
    expect(console.button("Solve again")).to_be_visible()
    expect(console.button("Use the suggestion")).to_have_count(0)


def test_an_answer_that_comes_second_says_so_and_changes_nothing(console, api):
    job = api.run(example("alpha_sweep-jimenez"), interactive=True)
    console.open_job(job)
    api.revise(job)
    console.allow_refusal(409)
    console.button("Accept this plan").click()
    console.button("Accept").click()
    expect(console.page.get_by_role("alert")).to_contain_text("Someone has answered")
    assert api.again(job)["decision"] is None


def test_rounds_are_compared_side_by_side(console, api):
    job = api.run(example("alpha_sweep-jimenez"), interactive=True)
    console.open_job(api.revise(job, options={"min_alpha": 1}))
    console.link("Compare rounds").click()
    expect(console.row("Lowest level", "options")).to_have_text(["0.4", "1"])
    expect(console.row("Safety level", "measures")).to_have_text(["0.6", "1"])
    expect(console.row("cost", "measures")).to_have_text(["1,132.99", "1,226.85"])
    expect(console.row("x1")).to_have_text(["29.2845", "31.0418", "+1.75732"])
    console.link("Go to round 1").click()
    console.see_round(1)


def test_a_stress_test_sets_the_plan_beside_the_crisp_one_and_leaves_no_jobs(console, api):
    job = api.run(example("alpha_sweep-jimenez"), interactive=True)
    console.open_job(job)
    console.page.get_by_role("radio", name="Safety level 1").check()
    console.link("Stress-test it").click()

    def share(card):
        return float(console.card(card).locator(".headline strong").inner_text().rstrip("%"))

    assert share("Your plan") == pytest.approx(95, abs=1.5)
    assert share("Ordinary plan") == pytest.approx(26, abs=1.5)
    assert len(console.plotted("How often each limit is broken")) == 2
    assert len(api.read("/v1/jobs", problem_id=job["problem_id"])["items"]) == 1
    console.accept()
    assert api.again(job)["decision"] == {"round": 1, "plan": 6}


def test_a_stress_test_keeps_the_rules_of_its_run(console, api):
    problem = api.upload("exact.csv", EXACT_LIMITS.encode())
    rules = [{"on": "rhs", "spread": 0.1}]
    job = api.run({"problem_id": problem["id"], "method": "crisp", "uncertainty": rules})
    console.open(f"/jobs/{job['id']}/stress")
    # Two limits bind, and each holds in half of the draws.
    held = console.card("Your plan").locator(".headline strong").inner_text()
    assert float(held.rstrip("%")) == pytest.approx(25, abs=1.5)
