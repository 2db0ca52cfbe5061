"""Solver workbooks: real ones, the examples, and small ones that each hold one difficulty."""

import csv
import io
import re
import shutil
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.api.problem import dump_problem
from alphacut_schemas.common.limits import TooLargeError
from alphacut_schemas.formats import read_problem
from alphacut_schemas.formats.common.xlsx_archive import zipped
from alphacut_schemas.formats.workbooks import sandbox
from alphacut_schemas.formats.workbooks.tasks import read as read_here
from alphacut_schemas.rounds.preparation import prepared
from tests.support.office import run_office
from tests.support.reference import CASES, ROOT, SHARED, shared
from tests.support.rounds import solve

LISTING = SHARED / "data/workbooks/expected.csv"
PUBLIC = list(csv.DictReader(LISTING.read_text().splitlines())) if LISTING.exists() else [None]
EXAMPLES = {"blend": 23934.9, "transport": 22210, "production": 300450, "facility-location": 11990}


def optimum(problem):
    [objective] = solve(problem, "crisp")["plans"][0]["objectives"].values()
    return objective["value"]


def workbook(cells, names=(), **solver):
    """Decisions A1:A2, data in C1:D2, and E1 to maximise with A1:A2 <= 10."""
    book = Workbook()
    sheet = book.active
    sheet.title = "My plan"
    book.create_sheet("Data")["A1"] = 7
    usual = {"A1": 0, "A2": 0, "B1": "x", "B2": "y", "C1": 3, "C2": 5, "D1": 20, "D2": 40}
    for address, value in (usual | cells).items():
        sheet[address] = value
    if "H1" in cells:
        sheet.add_table(Table(displayName="Items", ref="H1:I3"))
    setup = {"adj": "$A$1:$A$2", "opt": "$E$1", "typ": 1, "num": 1, "neg": 1}
    setup |= {"lhs1": "$A$1:$A$2", "rel1": 1, "rhs1": 10} | solver
    for key, text in setup.items():
        text = f"'My plan'!{text}" if str(text).startswith("$") else str(text)
        sheet.defined_names.add(DefinedName(f"solver_{key}", attr_text=text))
    for name, text in dict(names).items():
        book.defined_names.add(DefinedName(name, attr_text=text))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def model(content, rules=(), cells=None):
    return read_here(content, "My plan", {}, cells or {}, list(rules))


@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, marks=[pytest.mark.exhaustive] * bool(row and at % 4), id=f"{at}")
        for at, row in enumerate(PUBLIC)
    ],
)
def test_public_workbooks_give_their_saved_optimum(row):
    content = shared(f"data/workbooks/{row and row['file']}").read_bytes()
    if row["expect"] == "refuse":
        with pytest.raises(InvalidInputError, match="not linear"):
            read_problem(content, sheet=row["sheet"])
        return
    problem, notices = read_problem(content, sheet=row["sheet"])
    assert (len(problem.variables), notices) == (int(row["variables"]), [])
    assert row["expect"] == "reads" or optimum(problem) == pytest.approx(float(row["expect"]))


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_solve_and_are_named_by_their_labels(name):
    problem, notices = read_problem((ROOT / f"examples/{name}.xlsx").read_bytes())
    assert (optimum(problem), notices) == (pytest.approx(EXAMPLES[name], abs=0.1), [])
    first = {"blend": "Tonnes[Barley]", "transport": "Ship[Hull, Leeds]", "production": "Make[Jan]"}
    assert problem.variables.names[0] == first.get(name, "Ship[Carlisle, North]")


@pytest.mark.parametrize(
    ("formula", "costs"),
    [
        ("=SUMPRODUCT(A1:A2,C1:C2)+1e9", [3, 5]),
        ("=Data!A1*A1-A2/4", [7, -0.25]),
        ("=SUMPRODUCT(Plan,C1:C2)*Rate", [21, 35]),
        ("=IF(C1>2,A1,A2)*VLOOKUP(5,C1:D2,2,FALSE)", [40, 0]),
        ('=SUMIF(B1:B2,"y",A1)*MAX(C1:C2)', [0, 5]),
        ("=SUM(OFFSET(A1,C1-2,0))+2*INDEX(A1:A2,1)", [2, 1]),
        ("=SUM(A1:INDEX(A1:A2,C1-1))", [1, 1]),
        ('=IF(A1="",0,A1)+INDIRECT("A"&2)', [1, 1]),
        ("=SUM(A:A)/COUNT(A1:A2)", [0.5, 0.5]),
        ("=SUMPRODUCT(Items[Gain per unit],A1:A2)", [8, 9]),
        (ArrayFormula("E1", "=MMULT(TRANSPOSE(A1:A2),D1:D2)"), [20, 40]),
        ("=0.1*A1+0.2*A1-0.3*A1+1e12*A2", [0, 1e12]),
    ],
)
def test_linear_formulas_of_many_kinds_are_read(formula, costs):
    table = {"H1": "Item", "I1": "Gain per unit", "H2": "x", "I2": 8, "H3": "y", "I3": 9}
    names = {"Plan": "'My plan'!$A$1:$A$2", "Rate": "Data!$A$1"}
    problem = model(workbook({"E1": formula} | table, names))["problem"]
    found = problem["objectives"][0]["coefficients"]
    assert [found.get(one["name"], 0) for one in problem["variables"]] == costs


@pytest.mark.parametrize(
    "formula",
    [
        "=A1*A2",
        "=A1/(A1+A2)",
        "=A1^2",
        "=MIN(A1,1000000000)",
        "=IF(A1>1000000000,0,A1)",
        "=ABS(A1)",
        "=ROUND(A1,9)",
        "=SUMPRODUCT((A1:A2>1000000000)*C1:C2)+A1",
        '=SUMIF(A1:A2,">-1000000000")',
        "=INDEX(C1:C2,A1)",
        "=IFERROR(A1/A2,0)",
    ],
)
def test_what_is_not_linear_is_refused_with_its_cell_and_formula(formula):
    with pytest.raises(InvalidInputError) as caught:
        model(workbook({"F5": formula, "E1": "=2*F5+A2"}))
    [fault] = caught.value.faults
    assert (fault.cell, formula in fault.detail) == ("'My plan'!F5", True)


@pytest.mark.parametrize("seed", range(5))
def test_random_chains_of_formulas_give_their_own_coefficients(seed):
    draw, cells = np.random.default_rng(seed), {}
    forms = {"A1": np.array([1.0, 0, 0]), "A2": np.array([0, 1.0, 0]), "C1": np.array([0, 0, 3.0])}
    for row in range(1, 15):
        (one, other), weights = draw.choice(list(forms), 2), draw.integers(-9, 9, 2) / 4
        cells[f"G{row}"] = f"={weights[0]}*{one}+SUM({other})*{weights[1]}"
        forms[f"G{row}"] = weights @ [forms[one], forms[other]]
    problem = model(workbook(cells | {"E1": "=SUM(G1:G14)"}))["problem"]
    [objective] = problem["objectives"]
    found = [objective["coefficients"].get(one["name"], 0) for one in problem["variables"]]
    assert [*found, objective["constant"]] == pytest.approx(sum(list(forms.values())[3:]))


def test_solvers_settings_are_followed():
    setup = {"num": 4, "neg": 2, "typ": 2, "lhs2": "$A$1", "rel2": 4, "rhs2": '"integer"'}
    setup |= {"lhs3": "$A$1:$A$2", "rel3": 3, "rhs3": "-0.5*'My plan'!$C$1:$C$2"}
    setup |= {"lhs4": "$F$1", "rel4": 2, "rhs4": "$F$1", "lhs5": "$A$1", "rel5": 3, "rhs5": 9}
    problem, _ = read_problem(workbook({"E1": "=A1+A2"}, **setup))
    assert optimum(problem) == pytest.approx(-1 - 2.5)
    assert problem.variables.cells == ("'My plan'!A1", "'My plan'!A2")


def test_uncertain_cells_become_parameters_wherever_formulas_carry_them():
    cells = {"E1": "=C1*A1+(C2+2*C1)*A2+D1", "F1": "=A1+A2+D1/2"}
    rules = [{"on": "cells", "cells": ["C1", "D1:D2"], "spread": 0.1}]
    found = model(workbook(cells, lhs1="$F$1", rhs1="$D$2"), rules)
    names = dict(zip(found["names"]["0"], ("C1", "D1", "D2"), strict=True))

    def weights(entry):
        return {names[name]: one for name, one in entry["parameters"].items()}, entry["constant"]

    [objective], [row] = found["problem"]["objectives"], found["problem"]["constraints"]
    assert list(map(weights, objective["coefficients"].values())) == [
        ({"C1": 1}, 0),
        ({"C1": 2}, 5),
    ]
    assert weights(objective["constant"]) == ({"D1": 1}, 0)
    assert weights(row["rhs"]) == ({"D1": -0.5, "D2": 1}, 0)
    assert found["of_rules"] == []


@pytest.mark.parametrize(("formula", "cells"), [("=A1/C1", "C1"), ("=A1*C1*C2", "C1:C2")])
def test_a_cell_that_enters_in_a_curve_is_linearised_with_a_warning(formula, cells):
    found = model(workbook({"E1": formula}), [{"on": "cells", "cells": cells, "spread": 0.1}])
    assert [notice["code"] for notice in found["of_rules"]] == ["cells_linearised"]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("D2", "not used"),
        ("E1", "formula"),
        ("A1", "decision"),
        ("C2", "which cells"),
        ("Z9", "empty"),
    ],
)
def test_a_cell_that_cannot_be_uncertain_is_refused_by_address(cell, cause):
    content = workbook({"E1": "=C1*INDEX(A1:A2,C2-4)"})
    with pytest.raises(InvalidInputError, match=cause) as caught:
        model(content, [{"on": "cells", "cells": cell, "spread": 0.1}])
    assert caught.value.faults[0].cell == f"'My plan'!{cell}"


def test_a_changed_cell_is_calculated_through_and_keeps_the_names():
    problem, _ = read_problem(workbook({"E1": "=A1*C1^2+A2"}))
    changed, _ = prepared(problem, {"cells": {"My plan!C1": 4}})
    assert (optimum(changed), changed.variables.names) == (170, problem.variables.names)


def test_saved_values_that_differ_are_told():
    archive = zipfile.ZipFile(io.BytesIO(workbook({"E1": "=C1*A1+D1"})))
    empty = re.compile(rb"<v></v>|<v ?/>")
    parts = {name: empty.sub(b"<v>21</v>", archive.read(name)) for name in archive.namelist()}
    [notice] = model(zipped(parts))["of_reading"]
    assert "E1 was saved as 21 and comes to 20" in notice["message"]


@pytest.mark.parametrize(
    ("content", "error", "cause"),
    [
        (workbook({"E1": "=F1+A1", "F1": "=E1/2"}), InvalidInputError, "circular"),
        (workbook({"E1": "=A1*[1]Prices!A1"}), InvalidInputError, "another workbook"),
        (workbook({"E1": "=A1*F1", "F1": "=1/0"}), InvalidInputError, "F1 gives '#DIV/0!'"),
        (workbook({"E1": "=A1"}, adj="#REF!"), InvalidInputError, "deleted"),
        (workbook({"E1": "=A1"}, adj="$A$1:$XFD$1048576"), TooLargeError, "variables"),
        (
            (CASES / "faults/files/transport-matrix.xlsx").read_bytes(),
            InvalidInputError,
            "transport.xlsx",
        ),
    ],
    ids=range(6),
)
def test_a_broken_workbook_names_its_cause(content, error, cause):
    with pytest.raises(error, match=cause):
        read_problem(content)


def test_a_workbook_that_takes_too_long_is_cut_off(monkeypatch):
    monkeypatch.setattr(sandbox, "MAX_SECONDS", 0.05)
    with pytest.raises(TooLargeError, match="seconds"):
        read_problem(workbook({"E1": "=A1"}))


def test_a_table_in_our_layout_comes_before_a_solver_model_beside_it():
    table = {"G5": "name", "H5": "a", "I5": "sense", "J5": "rhs", "G6": "z", "H6": 1, "I6": "min"}
    content = workbook({"E1": "=A1"} | table)
    problem, notices = read_problem(content)
    assert (problem.variables.names, notices[-1].code) == (("a",), "solver_model_ignored")
    assert len(read_problem(content, sheet="my plan")[0].variables) == 2


@pytest.mark.exhaustive
def test_xls_and_ods_tables_read_as_their_csv_does(tmp_path):
    source = shutil.copy(ROOT / "examples/bakery.csv", tmp_path)
    expected = dump_problem(read_problem((ROOT / "examples/bakery.csv").read_bytes())[0])
    for kind in ("xls", "ods"):
        run_office(tmp_path, "--infilter=CSV:44,34,76", "--convert-to", kind, source)
        problem = read_problem((tmp_path / f"bakery.{kind}").read_bytes())[0]
        assert dump_problem(replace(problem, name=None)) == expected
