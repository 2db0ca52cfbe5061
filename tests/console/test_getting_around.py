"""Addresses, the history, the key and the keyboard."""

import json

import pytest
from playwright.sync_api import expect

from tests.console.driver import TWO_INPUTS
from tests.support.deployment import Api
from tests.support.reference import example


def test_a_reload_and_the_back_button_return_to_the_same_state(console):
    console.start(TWO_INPUTS, "alpha_sweep")
    console.field("Levels").fill("0.2, 0.5, 0.9")
    console.solve()
    console.page.get_by_role("radio", name="Safety level 0.2").check()
    console.page.reload()
    console.see_heading("Safety level 0.2")
    console.link("History").click()
    console.see_heading("History")
    console.page.go_back()
    console.see_heading("Safety level 0.2")
    console.page.go_back()
    expect(console.field("Levels")).to_have_value("0.2, 0.5, 0.9")


def test_an_address_that_leads_nowhere_says_so(console):
    console.allow_refusal(404)
    console.open(f"/jobs/{'0' * 32}")
    console.see_heading("Not found")
    console.link("Go to the start").click()
    expect(console.page.get_by_label("Upload a model")).to_be_attached()


def test_the_history_pages_through_models_and_deletes_runs(console, api):
    problem = example("alpha_sweep-jimenez")["problem"]
    for number in range(11):
        stored = api.expect(201, "POST", "/v1/problems", json=problem | {"name": f"week {number}"})
    job = api.run({"problem_id": stored["id"], "method": "crisp"})
    console.open("/history")
    console.button("Delete the run week 10").click()
    console.button("Delete").click()
    expect(console.card("Runs").get_by_role("link", name="week 10")).to_have_count(0)
    console.see_heading("History")
    api.expect(404, "GET", job["links"]["self"])
    console.link("Older models").click()
    console.link("week 0").click()
    console.see_heading("Which numbers could be off?")


def test_with_authentication_on_it_asks_for_a_key_and_sends_it(keyed_console, keyed_service):
    console, key = keyed_console, keyed_service.create_key("console")
    with Api(keyed_service.address, key) as api:
        job = api.run(example("alpha_sweep-jimenez"))
        result = api.result(job)
    console.allow_refusal(401)
    console.open(f"/jobs/{job['id']}")
    console.field("API key").fill("wrong")
    console.button("Sign in").click()
    expect(console.page.get_by_text("This key is not known.")).to_be_visible()

    console.field("API key").fill(f" {key} ")
    console.page.keyboard.press("Enter")
    console.see_heading("What was found")
    console.page.reload()
    assert json.loads(console.download("JSON").path().read_text()) == result
    assert not any(key in request.url for request in console.requests)

    # A key that stops working, as a revoked one does, is asked for again.
    console.page.evaluate("sessionStorage.setItem('alphacut.key', 'revoked')")
    console.link("History").click()
    expect(console.page.get_by_text("no longer accepted")).to_be_visible()
    console.field("API key").fill(key)
    console.button("Sign in").click()
    console.see_heading("History")
    console.button("Sign out").click()
    console.see_heading("Sign in")
    assert console.page.evaluate("sessionStorage.length") == 0


def test_the_keyboard_alone_leads_from_a_file_to_a_download(console, api, tmp_path):
    page, press = console.page, console.page.keyboard.press

    def tab_to(control):
        expect(control).to_be_attached()
        for _ in range(60):
            if control.evaluate("control => control.matches(':focus-visible')"):
                return
            press("Tab")
        raise AssertionError(f"Tab never reaches {control}")

    (tmp_path / "model.csv").write_text(TWO_INPUTS, "utf-8")
    # Playwright starts to intercept dialogs a moment after the first listener is added.
    page.on("filechooser", lambda chooser: None)
    console.open()
    tab_to(page.get_by_label("Upload a model"))
    with page.expect_file_chooser() as chooser:
        press("Space")
    chooser.value.set_files(tmp_path / "model.csv")
    expect(page.get_by_role("heading", name="model", exact=True)).to_be_focused()
    tab_to(console.link("All methods and options"))
    press("Enter")
    tab_to(page.get_by_role("radio", name=" reliable "))
    press("ArrowDown")

    tab_to(console.field("Levels"))
    page.keyboard.type("0.5, 1\n")
    console.see_heading("What was found")
    expect(page.get_by_role("heading", level=1)).to_be_focused()
    tab_to(console.field("Levels"))
    press("End")
    page.keyboard.type(", 0.6\n")
    console.see_round(2)

    tab_to(page.get_by_role("radio", name="Safety level 0.6"))
    press("ArrowDown")
    expect(page.get_by_role("status").filter(has_text="Showing Safety level 1.")).to_be_attached()
    tab_to(console.button("Accept this plan"))
    press("Enter")
    press("Escape")
    expect(console.button("Accept this plan")).to_be_focused()
    press("Enter")
    page.keyboard.type("safest\n")
    console.see_heading("Plan accepted")
    assert console.job(api)["decision"] == {"round": 2, "plan": 2}

    tab_to(console.button("Download as Excel"))
    with page.expect_download() as started:
        press("Enter")
    assert started.value.path().read_bytes().startswith(b"PK")


@pytest.mark.slow
def test_the_api_viewer_lists_every_operation(fresh_console, api):
    console = fresh_console
    spec = api.read("/openapi.json")
    paths = [*spec["paths"].values(), *spec["webhooks"].values()]
    operations = sum(verb != "parameters" for path in paths for verb in path)
    console.open()
    console.link("API").click()
    expect(console.page.locator(".opblock")).to_have_count(operations)
    console.page.locator("#operations-jobs-create_job .opblock-summary-control").click()
    expect(console.page.get_by_text("Request body")).to_be_visible()


@pytest.mark.exhaustive
def test_the_chart_library_waits_for_a_chart(fresh_console):
    console = fresh_console
    console.start(TWO_INPUTS)
    assert not any("plotly" in request.url for request in console.requests)
    console.solve()
    console.chart("What safety costs")
    assert sum("plotly" in request.url for request in console.requests) == 1
