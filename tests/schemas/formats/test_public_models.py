"""Public files and tables give their published sizes and optima."""

import csv

import numpy as np
import pytest

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.formats import read_problem
from tests.schemas.formats import tables
from tests.support.reference import SHARED, shared
from tests.support.rounds import solve


def records(relative):
    with shared(relative).open(newline="") as file:
        return list(csv.DictReader(file))


def read_shared(relative):
    return read_problem(shared(relative).read_bytes(), relative)[0]


def optimum(result):
    (objective,) = result["plans"][0]["objectives"].values()
    return objective["value"]


FORMAT_FILES = sorted(path.name for path in SHARED.glob("data/formats/*_*")) or ["absent"]
QUICK = {"afiro", "blend", "boeing1", "e226", "forplan", "standgub", "p0033", "flugpl", "gran"}
MODELS = [
    pytest.param(
        path.parent.name,
        name := path.name.removesuffix(".mps.gz"),
        marks=() if name in QUICK else pytest.mark.exhaustive,
    )
    for path in sorted(SHARED.glob("data/*/*.mps.gz"))
] or [("absent", "absent")]


@pytest.mark.parametrize("name", FORMAT_FILES)
def test_other_solvers_test_files_give_what_is_expected(name):
    (case,) = (row for row in records("data/formats/expected.csv") if row["file"] == name)
    try:
        result = solve(read_shared(f"data/formats/{name}"), "crisp")
    except InvalidInputError as error:
        result = {"status": "refuse", "line": error.faults[0].line}
    assert result["status"] in case["expected"].split(" or ")
    if result["status"] == "refuse":
        assert result["line"]
    elif result["status"] == "optimal":
        assert optimum(result) == pytest.approx(float(case["objective"]), abs=1e-8)


@pytest.mark.parametrize(("name", "count"), [("highs_silly-names", 5), ("moi_stacked_data", 3)])
def test_no_column_is_lost_or_doubled(name, count):
    assert len(read_shared(f"data/formats/{name}.mps").variables) == count


@pytest.mark.parametrize(("folder", "name"), MODELS)
def test_public_models_have_their_published_sizes(folder, name):
    problem = read_shared(f"data/{folder}/{name}.mps.gz")
    rows = problem.constraints
    once = np.array([not row.endswith(".upper") for row in rows.names])
    if folder == "infeasible":
        assert once.any()
        return
    (published,) = (row for row in records(f"data/{folder}/optima.csv") if row["name"] == name)
    assert once.sum() == int(published["rows"])
    assert len(problem.variables) == int(published["columns"])
    assert np.diff(rows.coefficients.row_starts)[once].sum() == int(published["nonzeros"])
    assert problem.objectives.constants[0] == float(published["objective_constant"])


@pytest.mark.parametrize(
    ("build", "known"),
    [(tables.stigler_rows, tables.STIGLER_OPTIMUM), (tables.cap41_rows, tables.CAP41_OPTIMUM)],
)
@pytest.mark.parametrize("save", [tables.as_csv, tables.as_xlsx])
def test_classic_problems_as_tables_give_their_known_optima(build, known, save):
    problem, warnings = read_problem(save(build()))
    assert not warnings
    assert optimum(solve(problem, "crisp")) == pytest.approx(known, rel=1e-8)
