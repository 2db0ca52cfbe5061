"""Each format reads back what was written, and no damage to a file makes its reader crash."""

import gzip
import io
import random
import re
import zipfile

import orjson
import pytest
from hypothesis import given

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.api.problem import dump_problem, load_problem
from alphacut_schemas.common.limits import TooLargeError
from alphacut_schemas.formats import write_table
from alphacut_schemas.formats.tables.writing import write_long_table
from tests.schemas.formats.files import AWKWARD_NAMES, problems, read, refusal


def as_mps(problem):
    (objective,), rows = problem["objectives"], problem["constraints"]
    lines = ["NAME", "OBJSENSE", f" {objective['sense']}", "ROWS", f" N {objective['name']}"]
    lines += [f" {'LGE'['<>='.index(row['sense'][0])]} {row['name']}" for row in rows]
    lines.append("COLUMNS")
    bounds = []
    for variable in problem["variables"]:
        name, lower, upper = variable["name"], variable["lower"], variable["upper"]
        lines.append(f" M 'MARKER' '{'INTORG' if variable['type'] == 'integer' else 'INTEND'}'")
        for row in (objective, *rows):
            lines.append(f" {name} {row['name']} {row['coefficients'].get(name, 0)}")
        bounds.append(f" MI B {name}" if lower is None else f" LO B {name} {lower}")
        bounds.append(f" PL B {name}" if upper is None else f" UP B {name} {upper}")
        bounds += [f" BV B {name}"] * (variable["type"] == "binary")
    lines += ["RHS", f" R {objective['name']} {-objective['constant']}"]
    lines += [f" R {row['name']} {row['rhs']}" for row in rows]
    return "\n".join([*lines, "BOUNDS", *bounds, "ENDATA"]).encode()


def as_lp(problem):
    (objective,), variables = problem["objectives"], problem["variables"]

    def terms(row):
        return " ".join(
            f"{row['coefficients'].get(one['name'], 0):+} {one['name']}" for one in variables
        )

    lines = [objective["sense"], f" {objective['name']}: {terms(objective)}"]
    lines += [f" {objective['constant']:+}", "subject to"]
    lines += [f" {r['name']}: {terms(r)} {r['sense']} {r['rhs']}" for r in problem["constraints"]]
    lines.append("bounds")
    for one in variables:
        lower, upper = (one[side] for side in ("lower", "upper"))
        lower, upper = "-inf" if lower is None else lower, "inf" if upper is None else upper
        lines.append(f" {lower} <= {one['name']} <= {upper}")
    for kind in ("integer", "binary"):
        lines += [kind, *(f" {one['name']}" for one in variables if one["type"] == kind)]
    return "\n".join([*lines, "end"]).encode()


WRITERS = {
    "json": lambda problem: orjson.dumps(problem, option=orjson.OPT_INDENT_2),
    "csv": lambda problem: write_table(load_problem(problem), "csv"),
    "xlsx": lambda problem: write_table(load_problem(problem), "xlsx"),
    "long": lambda problem: write_long_table(load_problem(problem)),
    "mps": as_mps,
    "lp": as_lp,
}


def assert_reads_back(problem, kind):
    whole = dump_problem(load_problem(problem))
    found, warnings = read(WRITERS[kind](whole))
    objectives = whole["objectives"]
    may_be_limit = len(objectives) > 1 and any(one["constant"] for one in objectives)
    expected = ["objective_with_rhs"] * (may_be_limit and kind in ("csv", "xlsx"))
    assert (found, list(warnings)) == (whole, expected)


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", "long"])
@given(problem=problems())
def test_a_fuzzy_problem_reads_back_the_same(kind, problem):
    assert_reads_back(problem, kind)


@pytest.mark.parametrize("kind", ["mps", "lp"])
@given(problem=problems(crisp=True))
def test_a_crisp_problem_reads_back_the_same(kind, problem):
    assert_reads_back(problem, kind)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_table_keeps_every_awkward_name(kind):
    ones = dict.fromkeys(AWKWARD_NAMES, 1)
    problem = {
        "variables": [{"name": name, "upper": 9} for name in AWKWARD_NAMES],
        "objectives": [{"name": "x" * 254 + " ", "sense": "min", "coefficients": ones}],
        "constraints": [
            {"name": name, "coefficients": {name: 2}, "sense": "=", "rhs": 1} for name in ones
        ],
    }
    assert_reads_back(problem, kind)


SAMPLE = {
    "variables": [{"name": "x", "upper": 4, "type": "integer"}, {"name": "y", "lower": -2}],
    "objectives": [{"name": "z", "sense": "max", "coefficients": {"x": 3, "y": 1.5}}],
    "constraints": [
        {"name": "a", "coefficients": {"x": 1, "y": 2}, "sense": "<=", "rhs": 14.25},
        {"name": "b", "coefficients": {"x": -1}, "sense": "=", "rhs": -3},
    ],
}
SCRAPS = [
    *b'\n \t , ; " : - + . * $ \\ ( ) [ ] { } = <= 0 1e999 -1e30 nan inf null \x00 \xff'.split(
        b" "
    ),
    *b"RANGES BOUNDS RHS ROWS FR N 'MARKER' end st free bin sos name rhs lower min".split(),
    *[b" ", b"          ", "±".encode(), b"..", b"%", b"9" * 400, b'{"cuts":[]}', b"\\ud800"],
]


def damaged(content, chance):
    pieces = re.findall(rb"\w+|\W", content)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(pieces))
        replacement = chance.choice([[], [chance.choice(SCRAPS)], [chance.choice(pieces)]])
        pieces[at : at + chance.choice([0, 1, 1, 5])] = replacement
    return b"".join(pieces)


def damaged_workbook(content, chance):
    source, buffer = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    victim = chance.choice([*source.namelist(), *["xl/worksheets/sheet1.xml"] * 10])
    with zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, damaged(part, chance) if name == victim else part)
    return buffer.getvalue()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("rounds", [1, pytest.param(30, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("kind", [*WRITERS, "zip", "gz"])
def test_a_damaged_file_is_read_or_refused_with_a_place(kind, rounds):
    chance, refused = random.Random(rounds), 0
    whole = WRITERS[{"zip": "xlsx", "gz": "mps"}.get(kind, kind)](
        dump_problem(load_problem(SAMPLE))
    )
    whole = gzip.compress(whole, mtime=0) if kind == "gz" else whole
    for _ in range(rounds * (60 if kind in ("xlsx", "zip") else 500)):
        content = (damaged_workbook if kind == "xlsx" else damaged)(whole, chance)
        faults = ()
        try:
            problem, _ = read(content, f"model.{kind}")
            assert dump_problem(load_problem(problem)) == problem
        except InvalidInputError as error:
            faults = error.faults
        except TooLargeError:
            pass
        refused += bool(faults)
        assert kind in ("xlsx", "zip", "gz") or all(fault.line for fault in faults), content
    assert refused


@pytest.mark.parametrize("kind", ["json", "mps", "lp", "xlsx", "gz"])
def test_a_file_that_is_cut_off_anywhere_is_refused(kind):
    whole = WRITERS["mps" if kind == "gz" else kind](dump_problem(load_problem(SAMPLE)))
    whole = gzip.compress(whole) if kind == "gz" else whole
    # A gzip file ends with its length, whose high bytes are zero and lose nothing.
    for length in range(0, len(whole.rstrip(b"\0")), 97 if kind == "xlsx" else 1):
        assert refusal(whole[:length], f"model.{kind}").detail
