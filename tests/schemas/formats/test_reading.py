"""Telling formats apart, and limits on what is read."""

import gzip
import io
import zipfile
from dataclasses import replace

import orjson
import pytest

from alphacut_schemas.api.problem import dump_problem, load_problem, load_rules
from alphacut_schemas.common.limits import Limits, TooLargeError
from alphacut_schemas.formats import read_problem
from tests.schemas.formats.files import read, refusal
from tests.schemas.formats.test_round_trips import SAMPLE, WRITERS
from tests.support.markdown import fenced_blocks

WHOLE = dump_problem(load_problem(SAMPLE))


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("filename", [None, "model.txt", "wrong.mps", "wrong.csv", "wrong.xlsx"])
def test_the_content_decides_the_format(kind, filename):
    assert read(gzip.compress(WRITERS[kind](WHOLE)), filename) == (WHOLE, {})


def test_a_file_names_a_problem_that_has_no_name():
    assert read_problem(WRITERS["csv"](WHOLE), r"C:\plans\May feed.csv.gz")[0].name == "May feed"


@pytest.mark.parametrize(
    ("content", "words"),
    [(b" \n", "empty"), (b"\xd0\xcf\x11\xe0", "xls"), (b"Dear all", "not recognised")],
)
def test_other_files_are_refused_for_what_they_are(content, words):
    assert words in refusal(content).detail


def test_a_fault_in_a_json_file_has_a_pointer_and_a_line():
    text = WRITERS["json"](WHOLE).decode().replace("14.25", '"many"')
    fault = refusal(text)
    assert fault.pointer == "/constraints/0/rhs"
    assert "many" in text.splitlines()[fault.line - 1]


def test_the_problem_is_taken_from_a_jobs_body():
    problem, warnings = read(orjson.dumps({"problem": SAMPLE, "method": "crisp"}))
    assert problem == WHOLE
    assert "'method'" in warnings["fields_skipped"]


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("limit", ["variables", "rows", "nonzeros"])
def test_a_problem_may_reach_a_limit_but_not_pass_it(kind, limit):
    full = WHOLE | {"constraints": WHOLE["constraints"][:1] * 2}
    full["constraints"][1] = full["constraints"][1] | {"name": "b"}
    content, exact = WRITERS[kind](full), Limits(variables=2, rows=2, nonzeros=6)
    assert len(read_problem(content, None, exact)[0].constraints) == 2
    with pytest.raises(TooLargeError, match=limit):
        read_problem(content, None, replace(exact, **{limit: getattr(exact, limit) - 1}))


def test_the_limit_on_size_holds_once_a_file_is_unpacked():
    padding, limits = b" " * 2**21, Limits(body_bytes=2**20)
    workbook = io.BytesIO(WRITERS["xlsx"](WHOLE))
    with zipfile.ZipFile(workbook, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.xml", padding)
    for content in (gzip.compress(padding), workbook.getvalue(), padding):
        with pytest.raises(TooLargeError, match="unpacked"):
            read_problem(content, None, limits)


def test_the_examples_in_the_docs_are_read():
    problem, linked, *rules = (block.text for block in fenced_blocks("docs/problems.md", "json"))
    table, long = (block.text for block in fenced_blocks("docs/files.md", "csv"))
    assert [len(load_rules(orjson.loads(text))) for text in rules] == [3, 2]
    whole = orjson.loads(linked) | {"variables": [{"name": "frame"}]}
    assert dump_problem(load_problem(whole))["parameters"][0]["value"] == [480, 500, 560]
    for text in (problem, table, long):
        found, warnings = read(text)
        assert found["objectives"][0]["coefficients"]["oats"] == [19, 20, 21]
        assert not warnings


@pytest.mark.exhaustive
@pytest.mark.parametrize("kind", ["json", "mps", "lp"])
def test_counting_ahead_refuses_no_large_problem_that_is_just_within_the_limits(kind):
    names = [f"x{at}" for at in range(60_000)]
    row = {"coefficients": dict.fromkeys(names, -1e-5), "sense": ">=", "rhs": -1}
    problem = {
        "variables": [{"name": name} for name in names],
        "objectives": [{"name": "z", "sense": "min", "coefficients": row["coefficients"]}],
        "constraints": [row | {"name": f"r{at}"} for at in range(5)],
    }
    content = WRITERS[kind](dump_problem(load_problem(problem)))
    limits = Limits(variables=60_000, rows=5, nonzeros=360_000)
    assert len(read_problem(content, None, limits)[0].variables) == 60_000
