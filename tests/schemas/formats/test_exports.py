"""Results and problems as files for a spreadsheet."""

import csv
import io

import pytest
from openpyxl import load_workbook

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.formats import export_result, write_table

NAME = "=1+1"


def plan(alpha, amount):
    return {
        "status": "optimal",
        "alpha": alpha,
        "ranks": [1.5, 2.5],
        "values": {NAME: amount, "maïs": -2.0},
        "constraints": {"protein": {"failure_rate": 0.25}},
        "objectives": {"@cost": {"value": 5.0, "fuzzy": [4.0, 5.0, 5.0, 7.0], "p95": 6.5}},
    }


RESULT = {
    "round": 2,
    "method": "any",
    "status": "optimal",
    "recommended": 0,
    "decision": {"round": 2, "plan": 1},
    "plans": [plan(0.4, 0.1 + 0.2), plan(0.6, 3.0), {"status": "infeasible", "alpha": 1.0}],
    "details": {"conflict": {"constraints": ["-r"]}},
    "warnings": [{"code": "note", "message": "Mind this."}],
}
HEADINGS = ["plan 0 (alpha 0.4, recommended)", "plan 1 (alpha 0.6, accepted)", "plan 2 (alpha 1)"]


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def sheets(content):
    workbook = load_workbook(io.BytesIO(content))
    return {sheet.title: [list(row) for row in sheet.values] for sheet in workbook}


def test_csv_has_a_column_for_each_plan_and_a_row_for_each_figure():
    header, *rows = csv_rows(export_result(RESULT, "csv"))
    found = {(section, name): cells for section, name, *cells in rows}
    assert header == ["section", "name", *HEADINGS]
    assert {len(row) for row in rows} == {len(header)}
    assert found["values", f"'{NAME}"] == ["0.30000000000000004", "3.0", ""]
    assert found["plans", "status"] == ["optimal", "optimal", "infeasible"]
    assert found["plans", "ranks 2"][0] == "2.5"
    assert found["objectives", "'@cost: highest"][0] == "7.0"
    assert found["objectives", "'@cost: p95"][0] == "6.5"
    assert found["constraints", "protein: failure_rate"][0] == "0.25"
    assert found["details", "conflict: constraints 1"][0] == "'-r"
    assert found["warnings", "note"][0] == "Mind this."


def test_a_workbook_has_a_sheet_for_each_kind_of_figure():
    found = sheets(export_result(RESULT, "xlsx"))
    assert list(found) == ["Summary", "Plans", "Values", "Constraints", "Details"]
    assert found["Values"] == [
        ["name", *HEADINGS],
        [NAME, 0.1 + 0.2, 3, None],
        ["maïs", -2, -2, None],
    ]
    assert ["accepted plan", 1] in found["Summary"]


def test_a_decision_on_another_round_marks_no_plan():
    assert b"accepted" not in export_result(RESULT | {"round": 1}, "csv")


def test_a_result_with_no_plans_is_exported():
    empty = RESULT | {"status": "infeasible", "plans": [], "recommended": None, "decision": None}
    assert ["result", "status", "infeasible"] in csv_rows(export_result(empty, "csv"))
    assert list(sheets(export_result(empty, "xlsx"))) == ["Summary", "Details"]


def problem_of(names):
    return load_problem(
        {
            "variables": [{"name": name} for name in names],
            "objectives": [{"name": NAME, "sense": "min", "coefficients": {names[0]: 1}}],
        }
    )


def test_a_name_that_starts_like_a_formula_stays_text():
    for content in (export_result(RESULT, "xlsx"), write_table(problem_of([NAME]), "xlsx")):
        workbook = load_workbook(io.BytesIO(content))
        cells = [cell for sheet in workbook for row in sheet.rows for cell in row]
        assert {cell.data_type for cell in cells if cell.value == NAME} == {"s"}
    header, objective = csv_rows(write_table(problem_of([NAME]), "csv"))
    assert header[1] == objective[0] == f"'{NAME}"


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_more_variables_than_a_sheet_has_columns(kind):
    names = [f"x{at}" for at in range(16_381)]
    with pytest.raises(InvalidInputError, match="does not fit a sheet"):
        write_table(problem_of(names), kind)
    content = export_result({"plans": [{"values": dict.fromkeys(names, 1.0)}]}, kind)
    rows = csv_rows(content) if kind == "csv" else sheets(content)["Values"]
    assert len(rows) == len(names) + 1
