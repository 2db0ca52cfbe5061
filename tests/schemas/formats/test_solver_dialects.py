"""LP and MPS as other solvers write them, and as people type them: read right, or told."""

import shutil
import subprocess

import pytest

from alphacut.core.errors import InvalidInputError
from tests.schemas.formats.files import bounds_of, fault_file, limits_of, optimum, read, refusal
from tests.schemas.formats.test_mps_and_lp import lp
from tests.support.reference import missing

GUROBI = "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full detail.\n"


@pytest.mark.parametrize(
    ("name", "value", "codes"),
    [
        ("lp-hyphen-misread.lp", 260, []),
        ("lp-indexed-names-refused.lp", 240, []),
        ("lp-repeated-row-names.lp", 7, ["rows_renamed"]),
        ("lp-free-drops-upper.lp", 20, ["upper_bound_kept"]),
        ("glpk-constant-dropped.lp", 1080, ["constant_from_comment"]),
    ],
)
def test_a_solvers_file_has_its_optimum(name, value, codes):
    problem, warnings = read(fault_file(name))
    assert optimum(problem) == pytest.approx(value)
    assert list(warnings) == codes


@pytest.mark.parametrize(
    "name", ["SKU-10", "a-b", "x[2026-03-01]", "ship[New York,L-A]", "2nd", "A+B", "f(a-b)", "t/h"]
)
def test_gurobis_names_are_kept_whole(name):
    text = lp(f"r: 2 {name} - y >= 1", f"Bounds\n {name} <= 4", f"3 {name} + y")
    problem, warnings = read(GUROBI + text)
    assert problem["constraints"][0]["coefficients"] == {name: 2, "y": -1}
    assert not warnings


@pytest.mark.parametrize("opening", ["", GUROBI])
@pytest.mark.parametrize(
    ("row", "coefficients"),
    [("x-y", {"x": 1, "y": -1}), ("2x + y", {"x": 2, "y": 1}), ("x-2y", {"x": 1, "y": -2})],
)
def test_a_sum_typed_without_spaces_is_a_sum(opening, row, coefficients):
    problem, warnings = read(opening + lp(f"r: {row} >= 1", objective="x + y"))
    assert problem["constraints"][0]["coefficients"] == coefficients
    assert not warnings


@pytest.mark.parametrize("name", ["SKU-10", "north-east", "P-1", "A-100"])
def test_a_hyphenated_name_from_an_unknown_writer_is_read_whole_or_pointed_out(name):
    text = lp(f"r: 2 {name} + y >= 1", objective=f"3 {name} + y")
    assert name in read(text)[1]["hyphen_read_as_minus"]
    problem, _ = read(text.replace("End", f"Bounds\n {name} <= 4\nEnd"))
    assert list(bounds_of(problem)) == [name, "y"]


@pytest.mark.parametrize("name", ["paren.lp", "frac.lp", "times-tight.lp"])
def test_arithmetic_that_would_make_a_variable_is_refused(name):
    fault = refusal(fault_file(name))
    assert fault.line == (4 if name == "times-tight.lp" else 5)
    assert "no arithmetic" in fault.detail


@pytest.mark.parametrize(
    "terms",
    [
        *["2(x + y)", "2 (x - y)", "(x + y)/2", "2(x+y)", "2 ( x + y )", "3(x)", "{x + y}"],
        *["x/2", "1/2 x", "1/2x", "x/y", "x / 2", "2·x", "x×2", "2 × x", "x÷2", "x–y", "x²"],
        *["abs(x)", "50%x", "$5x", "x,y", "|x|", "2(x-y)", "x(1-0.2)", "x(2)"],
    ],
)
def test_no_arithmetic_becomes_a_variable_in_silence(terms):
    text = lp(f"r: {terms} >= 1", objective="x + y")
    try:
        told = read(text)[1]["doubtful_names"]
    except InvalidInputError as error:
        told = f"Line {error.faults[0].line}"
    assert "Line 4" in told


def test_indexed_names_are_not_doubted():
    problem, warnings = read(lp("r: x(1,2) + x(a_b) + y[1] + kg/h >= 1", objective="x(1,2) + y"))
    assert len(problem["variables"]) == 5
    assert not warnings


def test_repeated_row_names_never_collide():
    problem, _ = read(lp("r: x >= 1\n r: x >= 2\n r_2: x >= 3\n r: x >= 4"))
    assert [limit for _, limit in limits_of(problem).values()] == [1, 2, 3, 4]


SEVERAL = """Minimize multi-objectives
 cost: Priority=1 Weight=1 AbsTol=1e-06 RelTol=0
  2 a + 3 b
 co2: Priority=2 Weight=1 AbsTol=1e-06 RelTol=0
  5 a + b
Subject To
 need: a + b >= 10
End
"""


@pytest.mark.parametrize("opening", ["", GUROBI])
def test_several_objectives_are_read_in_order_of_priority(opening):
    problem, warnings = read(fault_file("multi-objective-mps.mps"))
    assert [(one["name"], one["coefficients"]) for one in problem["objectives"]] == [
        ("co2", {"a": 5, "b": 1}),
        ("cost", {"a": 2, "b": 3}),
    ]
    assert list(warnings) == ["objectives_ordered"]
    assert read(opening + SEVERAL)[0] == problem


def test_a_negative_weight_turns_an_objective_and_a_plain_extra_row_is_dropped():
    text = fault_file("multi-objective-mps.mps").decode().replace("2  1  1e-06", "2  -1  1e-06")
    problem, warnings = read(text.replace(" G  need", " N  spare\n G  need"))
    assert [one["sense"] for one in problem["objectives"]] == ["max", "min"]
    assert "'spare'" in warnings["free_rows_dropped"]


@pytest.mark.parametrize("option", ["--wlp", "--wfreemps", "--wmps"])
def test_what_glpk_writes_keeps_its_constant(option, tmp_path):
    if not shutil.which("glpsol"):
        missing("glpsol")
    (tmp_path / "m.mod").write_text(
        "var a >= 0; var b >= 0; minimize cost: 2*a + 3*b + 1000; batch: 40 <= a + b <= 60; end;"
    )
    command = ["glpsol", "--check", "-m", "m.mod", option, "out"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    content = (tmp_path / "out").read_bytes()
    # GLPK leaves the constant out of MPS altogether.
    assert (b"1000" in content) == (option == "--wlp")
    assert optimum(read(content)[0]) == pytest.approx(1080 if option == "--wlp" else 80)
