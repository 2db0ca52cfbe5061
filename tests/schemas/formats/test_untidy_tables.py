"""Tables as people keep them are read right, or the cause is named."""

import pytest

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.api.problem import dump_problem
from alphacut_schemas.common.limits import Limits, TooLargeError
from alphacut_schemas.formats import read_problem
from alphacut_schemas.formats.tables.census import check_nonzeros
from tests.support.reference import CASES
from tests.support.rounds import solve

FILES = CASES / "faults" / "files"
HEADER = "name,a,b,sense,rhs,tolerance\nprofit,3,2,max,,\n"


def read(source):
    content = source.encode() if "\n" in source else (FILES / source).read_bytes()
    problem, notices = read_problem(content)
    return problem, {notice.code for notice in notices}


@pytest.mark.parametrize(
    ("name", "optimum", "warning"),
    [
        ("number-column-feed.csv", 1113.04, "columns_skipped"),
        ("total-column.csv", 5700, "columns_skipped"),
        ("solver-used-column.xlsx", 5700, "columns_skipped"),
        ("excel-thousands.csv", 9000, "ambiguous_number"),
        ("german-thousands.csv", 9000, "ambiguous_number"),
        ("hidden-row.xlsx", 900, "hidden_cells"),
        ("month-headers.xlsx", 8000, None),
        ("units-in-rhs-header.xlsx", 8000, None),
        ("tol-unit.csv", 8000, None),
        ("strict.xlsx", 8000, None),
        ("totals-row.xlsx", 8000, "rows_skipped"),
        ("units-row.xlsx", 8000, "rows_skipped"),
        ("merged-two-row-header.xlsx", 8000, "merged_cells"),
        ("merged-sense.xlsx", 8000, "merged_cells"),
    ],
)
def test_untidy_tables_give_the_right_optimum(name, optimum, warning):
    problem, codes = read(name)
    [objective] = solve(problem, "crisp")["plans"][0]["objectives"].values()
    assert len(problem.variables) == 2
    assert objective["value"] == pytest.approx(optimum, abs=0.01)
    assert codes - {"sheets_skipped"} == ({warning} if warning else set())


@pytest.mark.parametrize(
    ("source", "warning"),
    [
        ("interval-with-space.csv", "ambiguous_number"),
        ("dollar-in-semicolons.csv", "ambiguous_number"),
        ("max-as-limit.csv", "objective_with_rhs"),
        (HEADER + "cap,1,1,<=,1,200\n", "ambiguous_number"),
        (HEADER + "cap,1,1,<=,2,5,\n", "line_too_long"),
        ("name,a,b,Used,sense,rhs\nprofit,3,2,170,max,\ncap,1,1,70,<=,80\n", "doubtful_column"),
        ("name,a,b,c,sense,rhs\np,3,2,5,max,\nq,1,1,2,<=,8\nr,4,1,5,<=,9\n", "doubtful_column"),
    ],
)
def test_a_doubtful_reading_is_told(source, warning):
    assert read(source)[1] == {warning}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("accounting-negative-eu.csv", "minus sign"),
        ("unquoted-thousands.csv", "a cell too many"),
        ("gbk-plus-minus.csv", "Save it as UTF-8"),
        ("name,a,sense,rhs,tolerance (%)\np,1,max,,\nq,1,<=,10,5\n", "row's own units"),
        ("name,a,b,sense,rhs\n,integer,integer,,\np,1,1,max,\n", "sense is missing"),
    ],
)
def test_what_cannot_be_read_names_its_cause(source, cause):
    with pytest.raises(InvalidInputError, match=cause):
        read(source)


def test_money_in_brackets_is_negative():
    costs = dump_problem(read("accounting-negative.csv")[0])["objectives"][0]["coefficients"]
    assert costs["scrap"] == -1200


def test_dates_name_variables_and_units_do_not_hide_a_heading():
    assert read("month-headers.xlsx")[0].variables.names == ("2027-01-01", "2027-02-01")
    assert read("tol-unit.csv")[0].constraints.tolerances.tolist() == [50, 10]


def test_a_variable_that_stands_for_a_total_stays():
    problem, codes = read("name,a,b,total,sense,rhs\np,3,2,,max,\nq,1,1,-1,=,0\nr,,,1,<=,9\n")
    assert (problem.variables.names, codes) == (("a", "b", "total"), set())


@pytest.mark.parametrize(
    ("table", "nonzeros"),
    [
        ("name,a,b,sense,rhs\np,5±1,2,max,7\nq,0e5,0.0,<=,1\nlower,1,1,,\n", 2),
        ("Title,,\nNo.,name,a,total,sense,rhs (kg),note\n1,7,3,3,Max.,,\n2,8,4,4,≤,9,2 t\n", 2),
        (',a,b,sense,rhs\n"p\n,1,1,max",1,"2",max,\nq,-,$4,<=,1\n', 3),
        ("row,variable,value\np,sense,max\np,a,1\nq,a,0\n\nq, RHS ,3\nUpper,a,3\n", 2),
    ],
)
def test_the_count_ahead_takes_in_coefficients_and_nothing_else(table, nonzeros):
    is_long = table.startswith("row")
    check_nonzeros(table, ",", is_long, Limits(nonzeros=nonzeros))
    with pytest.raises(TooLargeError, match="nonzeros"):
        check_nonzeros(table, ",", is_long, Limits(nonzeros=nonzeros - 1))


def test_a_table_just_past_the_limit_is_refused_before_its_cells_are_read():
    table = b"name,a,b,sense,rhs\np,nonsense,2,max,\nq,5,0.0,<=,1\n"
    with pytest.raises(TooLargeError):
        read_problem(table, limits=Limits(nonzeros=2))
    with pytest.raises(InvalidInputError, match="not a number"):
        read_problem(table, limits=Limits(nonzeros=3))
