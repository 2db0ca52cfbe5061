"""Other solvers find the same optimum in the MPS and LP files that we write."""

import re
import shutil
import subprocess
from dataclasses import replace

import highspy
import numpy as np
import pulp
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from alphacut.solving.program import Program, expected_program
from alphacut_schemas.formats import read_problem, write_program
from tests.schemas.formats.files import AWKWARD_NAMES
from tests.support.reference import missing

NAMES = [
    *AWKWARD_NAMES,
    *["ship[Seattle, Chicago]", "ship(Seattle,Chicago)", "a b", "a_b", "a-b", "库存", "产量", "e1"],
    *["inflow", "nan", "free", "End", "st", "Bounds", "RHS", "BND", "MAX", "'MARKER'", "Constant"],
    *["$x", "*x", "x(", "a:b", "a<=b", "x" * 255, "x" * 254, "r.lower", "r", "objective", "-", "x"],
]


def random_program(seed, maximise):
    """Feasible and bounded, with every kind of row and bound."""
    chance, size = np.random.default_rng(seed), len(NAMES) + 2
    point = chance.integers(-5, 6, size).astype(float)
    point[:10] = abs(point[:10])
    dense = np.round(chance.normal(size=(size, size)), 3) * (chance.random((size, size)) < 0.04)
    dense[0] = 0

    def around(centre):
        return centre + np.array([[-1], [1]]) * chance.choice([0, 2, 3, np.inf], (2, size))

    (lower, upper), (low, high) = around(point), around(dense @ point)
    lower[:10] = 0
    return Program(
        cost=np.round(chance.normal(size=size), 2) * (chance.random(size) < 0.8),
        maximise=maximise,
        matrix=csr_array(np.vstack([dense, np.eye(size)])),
        row_lower=np.r_[low, point - 4.5],
        row_upper=np.r_[high, point + 4.5],
        lower=lower,
        upper=upper,
        integer=chance.random(size) < 0.25,
        offset=[-1000.5, 0, 70][seed % 3],
    )


def optimum(program):
    sign = -1 if program.maximise else 1
    found = milp(
        sign * program.cost,
        integrality=program.integer,
        bounds=Bounds(program.lower, program.upper),
        constraints=LinearConstraint(program.matrix, program.row_lower, program.row_upper),
        options={"mip_rel_gap": 0},
    )
    return sign * found.fun + program.offset


def by_our_reader(path):
    problem, warnings = read_problem(path.read_bytes())
    assert not warnings
    return optimum(expected_program(problem, 0))


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


def by_cbc(path):
    cbc = shutil.which("cbc") or getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", "")
    if not cbc:
        missing("CBC")
    sense = ["-max"] * (b"\nOBJSENSE" in path.read_bytes())
    out = path.with_suffix(".out")
    command = [cbc, path, *sense, "-preprocess", "off", "-solve", "-solution", out]
    subprocess.run(command, check=True, capture_output=True, timeout=60)
    return float(re.match(r"Optimal - objective value (\S+)", out.read_text())[1])


def by_glpk(path):
    if not shutil.which("glpsol"):
        missing("glpsol")
    flags = ["--lp" if path.suffix == ".lp" else "--freemps"]
    if b"\nOBJSENSE" in (content := path.read_bytes()):
        path.write_bytes(content.replace(b"OBJSENSE\n    MAX\n", b""))
        flags.append("--max")
    out = path.with_suffix(".out")
    subprocess.run(["glpsol", *flags, path, "-o", out], check=True, capture_output=True, timeout=60)
    return float(re.search(r"Objective: .* = (\S+)", out.read_text())[1])


@pytest.mark.parametrize("solve", [by_our_reader, by_highs, by_cbc, by_glpk])
@pytest.mark.parametrize("kind", ["mps", "lp"])
@pytest.mark.parametrize("seed", range(3))
def test_every_reader_finds_the_same_optimum(solve, kind, seed, tmp_path):
    program, path = random_program(seed, maximise=seed != 2), tmp_path / f"model.{kind}"
    path.write_bytes(write_program(program, kind, NAMES, NAMES, "May plan"))
    assert solve(path) == pytest.approx(optimum(program), abs=1e-5)


@pytest.mark.parametrize("kind", ["mps", "lp"])
def test_plain_names_stay_and_a_comment_explains_the_others(kind):
    program = replace(random_program(1, maximise=False), offset=0)
    content = write_program(program, kind, ["oat meal", "oat_meal", "maïs"], [])
    names = read_problem(content)[0].variables.names
    assert names[:4] == ("oat_meal_2", "oat_meal", "mais", "x4")
    assert len(names) == len(program.cost)
    assert b'Variable oat_meal_2 stands for "oat meal"' in content
