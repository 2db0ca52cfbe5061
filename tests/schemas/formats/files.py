"""What the tests of file formats share: reading to plain data, and generated problems."""

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.optimize import linprog

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.api.problem import dump_problem
from alphacut_schemas.formats import read_problem
from tests.support.reference import CASES


def read(content, filename=None):
    """The problem as JSON data, without its name, and the warnings by code."""
    content = content.encode() if isinstance(content, str) else content
    problem, notices = read_problem(content, filename)
    return dump_problem(problem) | {"name": None}, {one.code: one.message for one in notices}


def refusal(content, filename=None):
    with pytest.raises(InvalidInputError) as caught:
        read(content, filename)
    return caught.value.faults[0]


def fault_file(name):
    return (CASES / "faults" / "files" / name).read_bytes()


def optimum(problem):
    """Of a crisp problem with continuous variables, by SciPy."""
    objective, variables = problem["objectives"][0], problem["variables"]
    sign = -1 if objective["sense"] == "max" else 1

    def dense(row):
        return np.array([row["coefficients"].get(one["name"], 0) for one in variables])

    sides = [
        (side * dense(row), side * row["rhs"])
        for row in problem["constraints"]
        for side in {"<=": [1], ">=": [-1], "=": [1, -1]}[row["sense"]]
    ]
    bounds = [(one["lower"], one["upper"]) for one in variables]
    found = linprog(sign * dense(objective), *zip(*sides, strict=True), bounds=bounds)
    return sign * found.fun + objective["constant"]


def limits_of(problem):
    return {row["name"]: (row["sense"], row["rhs"]) for row in problem["constraints"]}


def bounds_of(problem):
    return {one["name"]: (one["lower"], one["upper"], one["type"]) for one in problem["variables"]}


AWKWARD_NAMES = [
    *["=SUM(A1)", "+1", "-x", "@me", "'=x", "'", "'tis", "#REF!", "# note", "a,b;c|d", '"q" ,'],
    *["lower", "upper", "type", "name", "Sense", "rhs", "tolerance", "notes", "0", "007", "1e3"],
    *[" x", "x ", " ", "a\tb", "a\r\nb", "\0", "\ufeffx", "\\u000a", "'\\u0041", "_x005F_", "é😀"],
]
any_names = st.sampled_from(AWKWARD_NAMES) | st.text(min_size=1, max_size=6)
plain_names = st.from_regex(r"[a-d][a-z0-9_]{0,2}x", fullmatch=True)
numbers = st.sampled_from([1.125, 1234.0, 0.1 + 0.2]) | st.floats(-1e19, 1e19).filter(bool)


@st.composite
def _cuts(draw):
    a, b, c, d, e, f = sorted(draw(st.lists(numbers, min_size=6, max_size=6)))
    return {"cuts": [[0, a, f], [draw(st.floats(0.01, 0.99)), b, e], [1, c, d]]}


fuzzy_numbers = numbers | st.lists(numbers, min_size=2, max_size=4).map(sorted) | _cuts()


@st.composite
def problems(draw, crisp=False):
    """A crisp one also has plain names, one objective and no tolerances, as MPS and LP need."""
    names, values = (plain_names, numbers) if crisp else (any_names, fuzzy_numbers)
    variables = []
    for name in draw(st.lists(names, min_size=1, max_size=4, unique=True)):
        low, high = sorted(draw(st.tuples(numbers, numbers)))
        bounds = draw(st.sampled_from([(0, None), (None, None), (None, high), (low, high)]))
        kind = draw(st.sampled_from(["continuous", "integer", "binary"]))
        lower, upper = (0, 1) if kind == "binary" else bounds
        variables.append({"name": name, "lower": lower, "upper": upper, "type": kind})

    def coefficients():
        return {
            one["name"]: draw(values if one["lower"] == 0 else numbers)
            for one in variables
            if draw(st.booleans())
        }

    rows = draw(st.lists(names, min_size=1, max_size=4, unique=True))
    split = 1 if crisp else draw(st.integers(1, len(rows)))
    objectives = [
        {
            "name": name,
            "sense": draw(st.sampled_from(["min", "max"])),
            "coefficients": coefficients(),
            "constant": draw(st.just(0) | numbers),
        }
        for name in rows[:split]
    ]
    constraints = [
        {
            "name": name,
            "coefficients": coefficients(),
            "sense": draw(st.sampled_from(["<=", ">=", "="])),
            "rhs": draw(st.just(0) | values),
            "tolerance": 0 if crisp else abs(draw(st.just(0) | numbers)),
        }
        for name in rows[split:]
    ]
    return {"variables": variables, "objectives": objectives, "constraints": constraints}
