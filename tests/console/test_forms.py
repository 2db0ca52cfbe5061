"""What is typed reaches the service as meant, and a fault appears where it was made."""

import re

from playwright.sync_api import expect

from tests.console.driver import TWO_INPUTS
from tests.support.reference import example


def assert_blamed(field, words):
    expect(field).to_have_attribute("aria-invalid", "true")
    expect(field).to_have_accessible_description(re.compile(words))
    expect(field).to_be_focused()


def test_a_fault_in_a_file_shows_its_cell_or_line_and_the_mended_file_is_taken(console):
    console.allow_refusal(422)
    console.open()
    console.upload(TWO_INPUTS.replace("7±0.5", "seven"))
    expect(console.page.get_by_role("alert")).to_contain_text("Cell C4:")
    console.upload("Minimize\n cost: x\nSubject To\n c: x >= >= 1\nEnd\n", "model.lp")
    expect(console.page.get_by_role("alert")).to_contain_text("Line 4:")
    console.upload(TWO_INPUTS)
    console.see_heading("model")


def test_the_sheet_on_offer_can_be_uploaded(console):
    console.open()
    console.page.get_by_text("How do I lay out a spreadsheet?").click()
    with console.page.expect_download() as started:
        console.link("Download this sheet").click()
    console.upload(started.value.path().read_text())
    console.button("Find the plan").click()
    expect(console.row("oats")).to_have_count(1)


def test_rules_are_typed_in_percent_or_in_units_and_blamed_by_field(console, api):
    console.allow_refusal(422)
    console.start("name,a,b,sense,rhs\ncost,2,3,min,\nneed,1,1,>=,10\n")
    console.button("Add rule").click()
    console.field("What is uncertain").select_option(label="Costs or profits")
    console.field("May be lower by").fill("7")
    console.field("May be higher by").fill("12,5 %")
    console.button("Add rule").click()
    console.field("Measured in", "rule 2").select_option(label="Own units")
    console.page.get_by_text("Applies to all rows", exact=True).click()
    rows = console.field("Only these rows", "rule 2")
    rows.fill("nede")
    console.button("Solve").click()
    assert_blamed(rows, "need")

    rows.fill("ne*")
    console.solve()
    assert console.job(api)["uncertainty"] == [
        {"on": "objective", "spread": [0.07, 0.125]},
        {"on": "rhs", "absolute": True, "rows": ["ne*"], "spread": 10, "keep_structure": True},
    ]


def test_a_refused_option_is_blamed_even_when_folded_away(console, api):
    console.allow_refusal(422)
    job = api.run(example("alpha_sweep-jimenez"), interactive=True)
    console.open_job(job)
    console.button("Solve again").click()
    expect(console.page.get_by_role("alert")).to_contain_text("Nothing has changed")

    best = console.field("Best", "Goal", "cost")
    best.fill("1,0,44")
    console.button("Solve again").click()
    assert_blamed(best, "number")

    best.fill("1,044")
    more = console.page.get_by_text("More options")
    more.click()
    console.field("Step").fill("7")
    more.click()
    console.button("Solve again").click()
    assert_blamed(console.field("Step"), "from 0.001 to 1")
    expect(best).not_to_have_attribute("aria-invalid", "true")

    console.field("Step").fill("")
    console.solve_again(2)
    # The end that was left empty keeps the value that its field showed.
    worst = job["prompt"]["suggested"]["goals"]["cost"]["worst"]
    assert api.again(job)["options"]["goals"] == {"cost": {"best": 1044, "worst": worst}}


def test_a_comma_that_could_be_a_decimal_point_is_never_guessed_at(console, api):
    console.start(TWO_INPUTS, "alpha_sweep")
    levels = console.field("Levels")
    levels.fill("0,1")
    console.button("Solve").click()
    assert_blamed(levels, "0.1 for one value, or 0, 1 for two")
    levels.fill("0,1, 0,25, 1")
    console.solve()
    assert console.job(api)["options"] == {"levels": [0.1, 0.25, 1]}


def test_a_method_that_does_not_suit_says_why(console):
    console.allow_refusal(422)
    console.start(TWO_INPUTS + "type,integer,,,\n", "parametric")
    console.button("Solve").click()
    assert_blamed(console.page.get_by_role("group", name="Method"), "integer")


def test_lists_maps_and_alternatives_need_no_json(console, api):
    console.open_job(api.run(example("regions-stanciulescu"), interactive=True, options={}))
    console.page.get_by_text("More options").click()
    console.button("Set it for each of the objectives").click()
    console.field("f2", "Curvature").fill("-1")
    console.button("Set it for each of the variables").click()
    console.button("Add entry").click()
    console.field("Value", "entry 1").fill("5")
    console.button("Add entry").click()
    console.button("Set it for each of the variables").last.click()
    console.field("x2", "entry 2").fill("20")
    console.field("Nested regions").uncheck()
    console.solve_again(2)
    assert console.sent("/feedback")["options"] == {
        "spreads": [0.05, {"x2": 0.2}],
        "coherent": False,
        "curvature": {"f2": -1},
    }

    console.button("Clear Curvature").click()
    console.solve_again(3)
    assert console.sent("/feedback")["options"] == {"curvature": None}


def test_a_planner_can_name_the_levels(console, api):
    console.allow_refusal(422)
    console.start(TWO_INPUTS, "alpha_sweep")
    console.page.get_by_text("More options").click()
    for at, (name, level) in enumerate({"bold": "0.2", "careful": "9"}.items(), 1):
        console.page.get_by_role("group", name="Scale").get_by_text("Add entry").click()
        console.field("Name", f"entry {at}").fill(name)
        console.field("Value", f"entry {at}").fill(level)
    console.button("Solve").click()
    assert_blamed(console.field("Value", "entry 2"), "from 0 to 1")
    console.field("Value", "entry 2").fill("90%")
    console.solve()
    assert console.job(api)["options"] == {"scale": {"bold": 0.2, "careful": 0.9}}
