"""What MPS and LP files mean, where writers and readers are known to differ."""

import pulp
import pytest

from tests.schemas.formats.files import bounds_of, limits_of, read, refusal


def mps(rows=" L r", columns=" x z 1 r 2", more=""):
    return f"NAME t\nROWS\n N z\n{rows}\nCOLUMNS\n{columns}\n{more}\nENDATA\n"


def lp(rows="x >= 1", more="", objective="x"):
    return f"Minimize\n {objective}\nSubject To\n {rows}\n{more}\nEnd\n"


@pytest.mark.parametrize(
    ("kind", "width", "low", "high"),
    [("L", 2, 3, 5), ("L", -2, 3, 5), ("G", -2, 5, 7), ("E", 2, 5, 7), ("E", -2, 3, 5)],
)
def test_a_ranged_row_becomes_two(kind, width, low, high):
    problem, _ = read(mps(f" {kind} r", more=f"RHS\n b r 5\nRANGES\n g r {width}"))
    assert limits_of(problem) == {"r.lower": (">=", low), "r.upper": ("<=", high)}


def test_made_up_names_never_collide():
    problem, _ = read(lp("x >= 1\n c1: x <= 9\n objective: 2 <= x <= 8\n objective.lower: x >= 0"))
    names = [row["name"] for row in problem["objectives"] + problem["constraints"]]
    assert len(set(names)) == 6
    assert limits_of(problem)["c1"] == ("<=", 9)
    assert limits_of(problem)["objective.lower"] == (">=", 0)


@pytest.mark.parametrize(
    ("lines", "expected", "warning"),
    [
        (" UP b x -1", (None, -1, "continuous"), "lower_bound_removed"),
        (" UP b x -1\n LO b x -3", (-3, -1, "continuous"), None),
        (" UP x 1e30\n LO x -1e30", (None, None, "continuous"), None),
        (" FR x", (None, None, "continuous"), None),
        (" MI b x 0", (None, None, "continuous"), None),
        (" FX b x 2", (2, 2, "continuous"), None),
        (" BV b x", (0, 1, "binary"), None),
        (" LI b x 2\n UI b x 1D1", (2, 10, "integer"), None),
        (" UP b x 2\n UP b x 3", (0, 3, "continuous"), "bound_replaced"),
        (" UP b x 2\n UP other x 3", (0, 2, "continuous"), "extra_sets_dropped"),
    ],
)
def test_mps_bounds(lines, expected, warning):
    problem, warnings = read(mps(more=f"BOUNDS\n{lines}"))
    assert bounds_of(problem) == {"x": expected}
    assert list(warnings) == ([warning] if warning else [])


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (mps(columns=" M 'MARKER' 'INTORG'\n x z 1 r 2"), "integers_read_as_binary"),
        (mps(columns=" x r 1 r 2"), "coefficients_summed"),
        (mps(" L r\n N spare"), "free_rows_dropped"),
        (mps(more="RHS\n b r 1e30"), "free_rows_dropped"),
        (mps() + "more\n", "text_skipped"),
        (lp() + "x <= 3\n", "text_skipped"),
        (lp(more="Bounds\n xx <= 3"), "unused_variables"),
    ],
)
def test_nothing_is_dropped_or_assumed_silently(text, code):
    assert list(read(text)[1]) == [code]


def test_mps_may_be_in_lower_case_and_unindented():
    plain = mps(more="RHS\n RHS r 4")
    assert read(plain.lower().replace("\n ", "\n")) == read(plain)


def test_fixed_mps_may_have_spaces_in_names_and_blank_names():
    columns = "    my x      z                  1.0\n              my row             2.0"
    problem, _ = read(mps(" L  my row", columns).replace(" N z", " N  z"))
    assert problem["constraints"][0]["coefficients"] == {"my x": 2}


@pytest.mark.parametrize("write", ["writeMPS", "writeLP"])
def test_what_pulp_writes_keeps_its_meaning(write, tmp_path):
    model = pulp.LpProblem("p", pulp.LpMaximize)
    x, y = model.add_variable("x", 0, None, "Integer"), model.add_variable("y", None, -1)
    model += 2 * x + y
    model += x - y <= 4.5, "cap"
    getattr(model, write)(str(tmp_path / "model"))
    problem, _ = read((tmp_path / "model").read_bytes())
    assert problem["objectives"][0]["sense"] == "max"
    assert problem["objectives"][0]["coefficients"] == {"x": 2, "y": 1}
    assert bounds_of(problem) == {"x": (0, None, "integer"), "y": (None, -1, "continuous")}


@pytest.mark.parametrize(
    ("row", "coefficients", "limit"),
    [
        ("2x+3 y-x=<4", {"x": 1, "y": 3}, ("<=", 4)),
        ("x + 2 - -1e1y ≥ 5", {"x": 1, "y": 10}, (">=", 3)),
        ("5 >= x[1,2] + 2 * e1", {"x[1,2]": 1, "e1": 2}, ("<=", 5)),
        ("x \\ note\n + 2\n y\n =\n -3", {"x": 1, "y": 2}, ("=", -3)),
        ("bin + end + st > 0", {"bin": 1, "end": 1, "st": 1}, (">=", 0)),
    ],
)
def test_lp_rows(row, coefficients, limit):
    problem, _ = read(lp(f"r: {row}"))
    assert problem["constraints"][0]["coefficients"] == coefficients
    assert limits_of(problem) == {"r": limit}


def test_an_lp_objective_may_be_empty_or_end_in_a_constant():
    assert read(lp(objective="z:"))[0]["objectives"][0]["coefficients"] == {}
    problem, _ = read(lp(objective="x + 7"))
    assert problem["objectives"][0]["constant"] == 7
    assert list(bounds_of(problem)) == ["x"]


def test_lp_variables_may_be_named_like_keywords():
    more = "Bounds\n bin <= 4\n end free\nGeneral\n bin\n end\nsemi-continuous\nsos"
    problem, _ = read(lp("bin + end >= 1", more, objective="bin + end"))
    assert bounds_of(problem) == {"bin": (0, 4, "integer"), "end": (None, None, "integer")}
    assert read(lp(objective="bin"))[0]["objectives"][0]["coefficients"] == {"bin": 1}
    assert len(read(lp("x >= 1\n end - x >= 1"))[0]["constraints"]) == 2


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (mps(columns=" x z 1 q 2"), 6, "'q' is not declared"),
        (mps(columns=" x z 1,5"), 6, "not a number"),
        (mps(columns=" x z 1_0"), 6, "not a number"),
        (mps(columns=" x z nan"), 6, "out of range"),
        (mps(columns=" x z 1e20"), 6, "infinite"),
        (mps(" L r\n G r"), 5, "already named"),
        (mps(more="RHS\n b r 1\n b r 2"), 9, "second value"),
        (mps(more="BOUNDS\n LO b x 2\n UP b x 1"), 9, "below its lower bound"),
        (mps(more="BOUNDS\n SC b x 2"), 8, "semi-continuous"),
        (mps(more="SOS\n S1 SOS s 1"), 7, "special ordered sets"),
        (mps() + "QMATRIX\n x x 1\nENDATA", 9, "quadratic"),
        (lp("x >= 2 y"), 4, "only one number"),
        (lp("x >= y"), 4, "variables go on the left"),
        (lp("x y >= 2"), 4, "Expected +, -"),
        (lp("1,5 x >= 2"), 4, "Expected +, -"),
        (lp("1 <= x >= 2"), 4, "same way"),
        (lp(objective="x + [ x^2 ] / 2"), 2, "quadratic"),
        (lp("x * y >= 2"), 4, "quadratic"),
        (lp("b = 1 -> x >= 2"), 4, "indicator"),
        (lp(more="Bounds\n x <= -1"), 6, "0 unless you set it"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\n", 1, "lp_solve"),
    ],
)
def test_a_fault_names_its_line_and_cause(text, line, words):
    fault = refusal(text)
    assert fault.line == line
    assert words in fault.detail
