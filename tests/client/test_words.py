"""Rules and options as people type them, and numbers as they are shown."""

import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alphacut.methods import all_methods
from alphacut_schemas.api.rules import load_rules
from alphacut_schemas.options import options_json_schema, options_schema
from alphacut_services.commands.terminal.cells import column
from alphacut_services.commands.terminal.option_words import example, read_options, spell_options
from alphacut_services.commands.terminal.rule_words import describe, read_rules
from tests.support.reference import ROOT


def documented(heading):
    """The cells of the table that has this heading in docs/command-line.md."""
    page = (ROOT / "docs/command-line.md").read_text("utf-8")
    lines = page.split(heading + "\n")[1].split("\n\n")[0].splitlines()[1:]
    return [[cell.strip("` ") for cell in line.split("|")[1:-1]] for line in lines]


@pytest.mark.parametrize(("words", "meant"), documented("| Rule | As JSON |"))
def test_rules_mean_what_the_manual_says(words, meant):
    assert read_rules(words) == [json.loads(meant)]
    assert load_rules(read_rules(words))


@pytest.mark.parametrize(("method", "words", "meant"), documented("| Method | Typed | As JSON |"))
def test_options_mean_what_the_manual_says(method, words, meant):
    patch = read_options(words, options_json_schema(method))
    assert patch == json.loads(meant)
    assert read_options(" ".join(spell_options(patch)), options_json_schema(method)) == patch
    assert not options_schema(method).validate({k: v for k, v in patch.items() if v is not None})


@pytest.mark.parametrize(
    ("words", "reading"),
    [
        ("Costs±7%", "all objective coefficients ±7%"),
        ("capacities +/- 2.5 %;", "all right-hand sides ±2.5%"),
        ("rhs of line 2 -0/+5%", "right-hand sides in 'line 2' -0% to +5%"),
        ("profit of x-1 in net ±.5", "objective coefficients of 'x-1' in 'net' ±0.5"),
        ('limits of "in" +5%', "right-hand sides in 'in' -0% to +5%"),
    ],
)
def test_a_rule_is_read_back_as_it_was_understood(words, reading):
    assert [describe(rule) for rule in read_rules(words)] == [reading]


@pytest.mark.parametrize(
    "words",
    [
        "",
        "costs",
        "costs 0.1",
        "costs ±2,5%",
        "costs -2+5%",
        "demand ±5%",
        "costs oats ±5%",
        "costs of ±5%",
        'costs of "a ±5%',
        "±5%",
        "costs of a +5% -2%",
        "costs of a ±5% rhs ±1%",
    ],
)
def test_a_rule_that_could_be_misread_is_refused(words):
    with pytest.raises(ValueError, match=r"\w"):
        read_rules(words)


@pytest.mark.parametrize(
    ("method", "words", "meant"),
    [
        ("alpha_sweep", "levels = 1", {"levels": [1]}),
        ("alpha_sweep", "objective=2025, step=1e-2", {"objective": "2025", "step": 0.01}),
        ("alpha_sweep", "goals.a.b.points=[[1, 0]]", {"goals": {"a.b": {"points": [[1, 0]]}}}),
        ("alpha_sweep", "goals.a=", {"goals": {"a": None}}),
        ("alpha_sweep", "goals.z.best=1,044", {"goals": {"z": {"best": "1,044"}}}),
        ("alpha_sweep", "step=1 levls=3", {"step": 1, "levls": 3}),
        ("evaluate", 'values."a=b"=2 values.x.1=-3', {"values": {"a=b": 2, "x.1": -3}}),
        ("evaluate", "values.x..=2", {"values": {"x..": 2}}),
        ("regions", "curvature.z=-1", {"curvature": {"z": -1}}),
        ("ranking", "constraints_by=upper", {"constraints_by": "upper"}),
    ],
)
def test_names_and_values_keep_their_meaning(method, words, meant):
    assert read_options(words, options_json_schema(method)) == meant


@pytest.mark.parametrize("method", all_methods())
def test_every_option_has_an_example_that_reads_as_that_option(method):
    schema = options_json_schema(method)
    for name, inner in schema["properties"].items():
        assert list(read_options(example(name, inner), schema)) == [name]


PIECES = ["costs", "of", "in", "and", "goals", "levels", "functions", "best", "5", "1e999", "٣"]
SOUP = st.lists(st.sampled_from([*PIECES, *' .,=:%±+-"[]{}'])).map("".join)


@given(SOUP, SOUP, st.sampled_from(list(all_methods())))
def test_any_text_is_read_or_refused(left, right, method):
    with suppress(ValueError):
        assert all(map(describe, read_rules(f"costs {left} {right}")))
    with suppress(ValueError):
        assert isinstance(read_options(f"{left}={right}", options_json_schema(method)), dict)


@given(st.lists(st.floats(-1e18, 1e18, allow_subnormal=False), min_size=1))
def test_no_number_is_rounded_away_by_its_neighbours(numbers):
    shown = [float(cell.replace(",", "")) for cell in column("", numbers).cells]
    assert shown == pytest.approx(numbers, rel=1.001e-3, abs=0)
