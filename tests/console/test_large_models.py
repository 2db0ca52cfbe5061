"""With 10,000 variables the page stays small, and any name is a search away."""

import pytest
from playwright.sync_api import expect

VARIABLES, ROWS = 10_000, 2_500
MOST_ELEMENTS = 2_000


@pytest.fixture(scope="module")
def problem_id(service):
    """Row r is met by variables 4r to 4r + 3, of which the last is the cheapest."""
    costs = {f"x{at}": 4 - at % 4 for at in range(VARIABLES)}
    rows = [
        {
            "name": f"need {row}",
            "coefficients": {f"x{4 * row + at}": 1 for at in range(4)},
            "sense": ">=",
            "rhs": [row + 1, row + 3, row + 5],
        }
        for row in range(ROWS)
    ]
    problem = {
        "name": "Ten thousand",
        "variables": [{"name": name} for name in costs],
        "objectives": [{"name": "cost", "sense": "min", "coefficients": costs}],
        "constraints": rows,
    }
    return service.api.expect(201, "POST", "/v1/problems", json=problem)["id"]


def elements(console):
    return console.page.locator("main *").count()


def search(console, noun, text):
    console.page.get_by_role("searchbox", name=f"Search {noun}").fill(text)


@pytest.mark.slow
def test_any_plan_and_variable_of_a_long_sweep_can_be_reached(console, api, problem_id):
    job = api.run({"problem_id": problem_id, "method": "alpha_sweep", "options": {"step": 0.025}})
    console.open_job(job)
    console.chart("What safety costs")
    assert elements(console) < MOST_ELEMENTS
    assert not any(request.url.endswith("/rounds/1") for request in console.requests)

    search(console, "variables", "x9999")
    while console.button("Next plans").get_attribute("aria-disabled") != "true":
        console.button("Next plans").click()
    console.page.get_by_role("radio", name="Safety level 1").check()
    console.see_heading("Safety level 1")
    search(console, "variables", "x9999")
    expect(console.row("x9999")).to_have_text(["2,503"])

    search(console, "variables", "")
    console.field("Hide zeros").check()
    pager = console.page.locator(".pager", has=console.button("Next variables"))
    expect(pager.get_by_text("1–12 of 2,500")).to_be_visible()
    console.button("Value").click()
    first = console.page.get_by_role("table", name="variables").get_by_role("rowheader").first
    expect(first).to_have_text("x9999")


def test_a_form_over_thousands_of_rows_pages_and_finds_a_fault(console, problem_id):
    console.allow_refusal(422)
    console.open(f"/problems/{problem_id}/setup")
    console.page.get_by_role("radio", name=" weighted ").check()
    importance = console.page.get_by_role("group", name="Importance")
    importance.get_by_role("searchbox").fill("need 2499")
    console.field("need 2499", "Importance").fill("-1")
    importance.get_by_role("searchbox").fill("")
    importance.get_by_text("Paste from a spreadsheet").click()
    console.field("Names and values").fill("need 7\t3\nneed 1800\t2,5\n")
    console.button("Fill in").click()
    assert elements(console) < MOST_ELEMENTS

    console.button("Solve").click()
    expect(console.field("need 2499", "Importance")).to_be_focused()
    sent = console.sent("/v1/jobs")["options"]
    assert sent == {"importance": {"need 7": 3, "need 1800": 2.5, "need 2499": -1}}


def test_a_long_run_shows_progress_outlasts_an_outage_and_can_be_cancelled(
    console, api, problem_id
):
    # Every row is in doubt, so every row is drawn a million times.
    values = {f"x{4 * row + 3}": row + 3 for row in range(ROWS)}
    options = {"values": values, "samples": 1_000_000}
    job = api.submit({"problem_id": problem_id, "method": "evaluate", "options": options})
    try:
        console.open(f"/jobs/{job['id']}")
        expect(console.page.get_by_text("% done")).to_be_visible()
        expect(console.page.get_by_role("progressbar")).to_be_visible()
        console.allow_outage()
        console.page.context.set_offline(True)
        expect(console.page.get_by_text("keeps trying")).to_be_visible()
        console.page.context.set_offline(False)
        console.button("Cancel this run").click()
        console.button("Cancel the run").click()
        expect(console.page.get_by_text("This run was cancelled.")).to_be_visible()
        assert api.again(job)["status"] == "cancelled"
    finally:
        console.page.context.set_offline(False)
        api.post(job["links"]["cancel"])
