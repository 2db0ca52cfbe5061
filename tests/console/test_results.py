"""What a result shows."""

import json

import pytest
from playwright.sync_api import expect

from alphacut.methods import all_methods
from tests.support.reference import ROOT, example

PHONE = {"width": 375, "height": 740}
SATISFACTION = "How well each goal and limit is met"
CHARTS = {
    "reliable": "The price of safety",
    "tradeoff": "What safety costs",
    "pareto": "The choices",
    "crisp": "What the plan does",
    "alpha_sweep": "What safety costs",
    "parametric": "What safety costs",
    "max_min": SATISFACTION,
    "two_phase": SATISFACTION,
    "average": SATISFACTION,
    "compromise": "What protecting the weakest costs",
    "weighted": SATISFACTION,
    "ranking": "The frontier",
    "regions": "How far each share may move",
    "evaluate": "How often each limit is broken",
}


@pytest.mark.parametrize("method", all_methods())
def test_an_example_of_each_method_gives_a_chart_and_a_table_that_fit_a_phone(console, api, method):
    body = example(min(ROOT.glob(f"examples/{method}-*.json")).stem)
    console.page.set_viewport_size(PHONE)
    console.open()
    console.page.get_by_role("button", name=body["metadata"]["about"]).click()
    console.see_heading("What is uncertain?")
    assert console.overflow() == 0
    console.solve()

    # The form gives back exactly what it was filled from.
    job = console.job(api)
    assert (job["method"], job["options"]) == (method, body.get("options", {}))
    assert job["uncertainty"] == body["problem"].get("uncertainty", [])
    console.chart(CHARTS[method])
    result = api.result(job)
    name, value = next(iter(result["plans"][result["recommended"]]["values"].items()))
    shown = console.row(name).first.inner_text()
    assert float(shown.replace(",", "")) == pytest.approx(value, rel=1e-5)
    assert console.overflow() == 0


def test_the_other_pages_fit_a_phone_even_with_the_longest_names(console, api):
    text = json.dumps(example("alpha_sweep-jimenez") | {"interactive": True})
    for name in ("Two inputs, two requirements", "x1", "c1", "cost"):
        text = text.replace(f'"{name}"', json.dumps(name[:2].ljust(255, "w")))
    job = api.revise(api.run(json.loads(text)))
    console.page.set_viewport_size(PHONE)
    for path, heading in {
        "/": "Pick up where you left off",
        "/history": "Models",
        f"/problems/{job['problem_id']}": "What was understood",
        f"/problems/{job['problem_id']}/setup": "Options",
        f"/compare?jobs={job['id']},{job['id']}": "Two runs compared",
        f"/jobs/{job['id']}": "What was found",
        f"/jobs/{job['id']}/compare": "What you changed",
        f"/jobs/{job['id']}/stress": "Limit by limit",
    }.items():
        console.open(path)
        console.see_heading(heading)
        assert console.overflow() == 0, path


def test_a_region_is_drawn_with_the_corners_that_its_ends_allow(console, api):
    options = {"spreads": [0.1], "coherent": False, "bounds": "lower_upper"}
    job = api.run(example("regions-stanciulescu"), options=options)
    plan = api.result(job)["plans"][0]
    console.open_job(job)
    outline = console.plotted("Where the shares may move")[0]
    for side, name in zip("abc", plan["values"], strict=True):
        ends = [plan["lower"][name], plan["upper"][name]]
        assert [min(outline[side]), max(outline[side])] == pytest.approx(ends)
    for corner in zip(outline["a"], outline["b"], outline["c"], strict=True):
        assert sum(corner) == pytest.approx(100)


def test_a_click_on_the_chart_chooses_that_plan(console, api):
    console.open_job(api.run(example("alpha_sweep-jimenez")))
    console.chart("What safety costs").locator(".point").first.click(force=True)
    console.see_heading("Safety level 0.4")
    expect(console.page.get_by_role("radio", name="Safety level 0.4")).to_be_checked()


def test_an_infeasible_result_shows_the_conflict_and_a_repair_that_suffices(console):
    console.start("name,x,sense,rhs\ncost,1,min,\nneed,3,>=,100\nroom,1,<=,20\n", "crisp")
    console.solve()
    expect(console.row("need", "clashes")).to_have_text(["Limit", "≥ 100"])
    expect(console.row("room", "clashes")).to_have_text(["Limit", "≤ 20"])
    expect(console.row("need", "changes")).to_have_text(["100", "-40"])
    expect(console.button("Accept this plan")).to_have_count(0)

    # A third of a unit is missing, which 0.3333 would not make up.
    console.start(
        "name,x,sense,rhs\ncost,1,min,\nroom,1,<=,33\nneed,3,>=,100\nalso,3,>=,100\n", "crisp"
    )
    console.solve()
    expect(console.row("room", "changes")).to_have_text(["33", "+0.3334"])


def test_a_round_without_a_plan_offers_none_and_can_be_revised(console, api):
    body = example("alpha_sweep-jimenez")
    body["problem"]["objectives"][0]["sense"] = "max"
    console.open_job(api.run(body, interactive=True))
    expect(console.page.get_by_text("Unbounded", exact=True)).to_be_visible()
    expect(console.button("Accept this plan")).to_have_count(0)
    console.field("Lowest level").fill("0.9")
    console.solve_again(2)
    console.link("Compare rounds").click()
    expect(console.row("Lowest level", "options")).to_have_text(["0.4", "0.9"])


def test_warnings_are_shown(console, api):
    job = api.run(example("alpha_sweep-jimenez"), method="crisp", options={})
    console.open_job(job)
    expect(console.page.get_by_text(api.result(job)["warnings"][0]["message"])).to_be_visible()


def test_markup_in_a_name_shows_as_text_on_every_page(console, api):
    names = {
        "Two inputs, two requirements": "<img src=x onerror=alert(1)>",
        "x1": "<b>x</b>&amp;",
        "x2": "__proto__",
        "c1": "<a href='/'>c</a>",
        "c2": "constructor",
        "cost": "<i>a/b~</i>",
    }
    text = json.dumps(example("alpha_sweep-jimenez")["problem"])
    for name, marked in names.items():
        text = text.replace(f'"{name}"', json.dumps(marked))
    title, variable, _, row, _, objective = names.values()
    markup = console.page.locator("main :is(b, i, img[onerror], svg a, tspan[style*=font])")

    console.start(text, "alpha_sweep", "marked.json")
    console.see_heading(title)
    console.page.get_by_text("Check the model").click()
    expect(console.row(row, "rows").first).to_contain_text(variable)
    expect(markup).to_have_count(0)

    console.solve()
    expect(console.chart("What safety costs").locator(".ytitle")).to_have_text(objective)
    expect(console.row(variable)).to_have_count(1)
    expect(console.row("__proto__")).to_have_count(1)
    expect(markup).to_have_count(0)

    console.link("Stress-test it").click()
    ticks = console.chart("How often each limit is broken").locator(".ytick")
    assert set(ticks.all_text_contents()) == {row, "constructor"}
    expect(markup).to_have_count(0)

    console.link("History").click()
    expect(console.card("Runs").get_by_role("link").first).to_have_text(title)
    expect(markup).to_have_count(0)
