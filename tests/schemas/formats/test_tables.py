"""Tables as people save them: the same result as a clean one, or a message naming the cell."""

import datetime
import gzip
import io
import zipfile

import pytest

from tests.schemas.formats.files import bounds_of, read, refusal
from tests.schemas.formats.tables import as_csv, as_workbook, as_xlsx, saved

ROWS = [
    ["name", "oats", "maïs", "sense", "rhs", "tolerance"],
    ["cost", "20±1", "30 ± 5%", "min", "", ""],
    ["protein", "(4.5; 5; 5.5)", "2.5..4", ">=", 200, 6.5],
    ["upper", "", 40, "", "", ""],
]
CLEAN = as_csv(ROWS).decode()
SEMICOLONS = as_csv(ROWS, ";").decode()


def table(cell, other=1, delimiter=","):
    rows = [["name", "x", "y", "sense", "rhs"], ["z", cell, other, "min", ""]]
    return as_csv(rows, delimiter)


def first_coefficient(content):
    problem, warnings = read(content)
    return problem["objectives"][0]["coefficients"].get("x", 0), warnings


def test_a_table_means_what_it_shows():
    problem, warnings = read(CLEAN)
    assert not warnings
    assert bounds_of(problem) == {"oats": (0, None, "continuous"), "maïs": (0, 40, "continuous")}
    assert problem["objectives"][0]["coefficients"] == {
        "oats": [19, 20, 21],
        "maïs": [28.5, 30, 31.5],
    }
    assert problem["constraints"] == [
        {
            "name": "protein",
            "coefficients": {"oats": [4.5, 5, 5.5], "maïs": [2.5, 4]},
            "sense": ">=",
            "rhs": 200,
            "tolerance": 6.5,
        }
    ]


SAVED_OTHERWISE = {
    "byte-order mark": (CLEAN.encode("utf-8-sig"), None),
    "UTF-16 with tabs": (as_csv(ROWS, "\t").decode().encode("utf-16"), None),
    "UTF-16 with no mark": (CLEAN.encode("utf-16-be"), None),
    "Windows-1252": (CLEAN.encode("cp1252"), "encoding_guessed"),
    "one stray byte": (CLEAN.encode().replace("ï".encode(), b"\xef"), "encoding_guessed"),
    "gzip": (gzip.compress(CLEAN.encode()), None),
    "old Mac line ends": (CLEAN.replace("\r\n", "\r"), None),
    "decimal commas": (SEMICOLONS.replace(".5", ",5"), None),
    "separator line": ("sep=;\r\n" + SEMICOLONS, None),
    "spaces": (SEMICOLONS.replace('";', '" ;').replace("min;", " min\xa0; "), None),
    "signs and case": (
        CLEAN.replace(">=", "≥").replace("min", "Minimise").replace("rhs", "RHS"),
        None,
    ),
    "other spellings": (CLEAN.replace(">=", "=>").replace("±", "+/-"), None),
    "empty rows and columns": (as_csv([[], *(["", *row, ""] for row in ROWS), [""] * 8]), None),
    "no heading for names": (CLEAN.removeprefix("name"), None),
    "columns reordered": (as_csv([[*row[3:], *row[:3]] for row in ROWS]), None),
    "short rows": (CLEAN.replace(",,,", ""), None),
    "title and footnote": (f"Minimize feed cost\n\n{CLEAN}Source: lab\n", "text_skipped"),
    "notes": (as_csv([[*row, "by" if row is ROWS[0] else "Ann"] for row in ROWS]), "text_skipped"),
    "workbook": (as_xlsx(ROWS), None),
    "numbers as text": (as_xlsx([[str(cell) for cell in row] for row in ROWS]), None),
    "workbook with a title": (as_xlsx([["Feed"], [], *ROWS]), "text_skipped"),
}


@pytest.mark.parametrize("change", SAVED_OTHERWISE)
def test_a_table_saved_otherwise_gives_the_same_problem(change):
    content, warning = SAVED_OTHERWISE[change]
    problem, warnings = read(content)
    assert problem == read(CLEAN)[0]
    assert list(warnings) == ([warning] if warning else [])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("−1.5e3", -1500),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\xa0234", 1234),
        ("1.234", 1.234),
        ("0,125", 0.125),
        ("-$20.50", -20.5),
        ("7%", 0.07),
        ("-", 0),
        ("１２", 12),
        ("-10+-10%", [-11, -10, -9]),
        ("-2..-1", [-2, -1]),
        ("[1,2,3,4]", [1, 2, 3, 4]),
        ("(4,5, 5, 5,5)", [4.5, 5, 5.5]),
        (
            '{"cuts": [[0, 2, 14], [0.5, 5, 8], [1, 6, 6]]}',
            {"cuts": [[0, 2, 14], [0.5, 5, 8], [1, 6, 6]]},
        ),
    ],
)
def test_a_cell_may_be_spelled_in_many_ways(cell, value):
    assert first_coefficient(table(cell)) == (value, {})


@pytest.mark.parametrize(
    ("cell", "other", "delimiter", "value", "warns"),
    [
        ("1,234", "2,5", ";", 1.234, False),
        ("1.234", "2.5", ";", 1.234, False),
        ("1.234", "2,5", ";", 1234, True),
        ("1,234", "2.5", ",", 1234, True),
        ("1,234", "(1.5, 2)", ";", 1.234, True),
        ("1.234", "2", "\t", 1.234, True),
        ("(4,5, 6)", "2", ",", [4, 5, 6], True),
    ],
)
def test_the_other_numbers_settle_a_doubtful_mark(cell, other, delimiter, value, warns):
    got, warnings = first_coefficient(table(cell, other, delimiter))
    assert got == value
    assert ("B2" in warnings["ambiguous_number"]) if warns else not warnings


@pytest.mark.parametrize(
    ("content", "cell", "words"),
    [
        (table("1,234", delimiter="\t"), "B2", "may mean 1234 or 1.234"),
        (table("1,234", "2.5", ";"), "B2", "may mean"),
        (table("(4,5, 6)", "2,5", ";"), "B2", "ambiguous"),
        (table("(5)"), "B2", "minus sign"),
        (table("1...5"), "B2", "not a number"),
        (table("{}"), "B2", "Must be a number"),
        (table("nan"), "B2", "not a number"),
        (table("1e999"), "B2", "finite"),
        (table("20%±1%"), "B2", "percentage points"),
        (table("6..4"), "B2", "low to high"),
        (table("=A1*2"), "B2", "formula"),
        (CLEAN.replace(">=", "about"), "D3", "no sense"),
        (CLEAN.replace("200", ""), "E3", "missing"),
        (CLEAN.replace("6.5", "5%"), "F3", "own units"),
        (CLEAN.replace("6.5", "6,5"), "G3", "no heading"),
        (CLEAN.replace("4.5;", "4.5,"), "D3", "longer than the header"),
        (CLEAN.replace("min,,", "min,,2"), "F2", "no tolerance"),
        (CLEAN.replace("maïs", "oats"), "C1", "already named"),
        (CLEAN.replace("maïs", "rhs"), "E1", "apostrophe"),
        (CLEAN.replace("protein", "cost"), "A3", "already named"),
        (CLEAN + "lower,-inf,,,,\n", "B2", "may be negative"),
        (CLEAN + "lower,,50,,,\n", "C4", "below its lower bound"),
        (CLEAN + "upper,1,,,,\n", "A5", "already 'upper'"),
        (CLEAN + "type,whole,,,,\n", "B5", "no type"),
        (CLEAN + "Stock,3,4,,,\n", "D5", "sense is missing"),
        (as_csv([row[1:] for row in ROWS]), "A1", "rows' names"),
        (as_csv([ROWS[2], *ROWS[:2]]), "D1", "above the header"),
        (as_xlsx([*ROWS, ["lower", datetime.date(2020, 5, 1)]]), "B5", "date"),
        (as_xlsx([*ROWS, ["lower", "#DIV/0!"]]), "B5", "#DIV/0!"),
        (as_xlsx([*ROWS, ["lower", "=1+1"]]), "B5", "no saved value"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_a_fault_names_its_cell_and_cause(content, cell, words):
    fault = refusal(content)
    assert (fault.cell, fault.line) == (cell, int(cell[1:]))
    assert words in fault.detail


@pytest.mark.parametrize("ending", ["last,1,1,<=,20", "last", 'last,"(1, 2'])
def test_a_last_row_that_stops_short_is_refused(ending):
    fault = refusal(CLEAN + ending)
    assert fault.line == 5
    assert "cut off" in fault.detail


def edited(content, old, new):
    source, buffer = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert old in source.read("xl/worksheets/sheet1.xml")
    with zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return buffer.getvalue()


def test_a_formula_counts_as_its_saved_value():
    content = edited(as_xlsx(ROWS), b"<v>200</v>", b"<f>100*2</f><v>200</v>")
    assert read(content) == read(CLEAN)


def test_a_formula_that_was_never_calculated_is_pointed_out():
    content = edited(as_xlsx(ROWS), b"<v>200</v>", b"<f>100*2</f><v>0</v>")
    assert list(read(content)[1]) == ["formulas_not_calculated"]


def test_cells_past_the_size_that_a_sheet_declares_are_read():
    assert read(edited(as_xlsx(ROWS), b'ref="A1:F4"', b'ref="A1:E2"')) == read(CLEAN)


def test_other_sheets_and_merged_cells_are_pointed_out():
    workbook = as_workbook(ROWS)
    workbook.active.merge_cells("C4:D4")
    workbook.create_sheet("Read me", 0).append(["Prices of May"])
    problem, warnings = read(saved(workbook))
    assert problem == read(CLEAN)[0]
    assert "'Read me'" in warnings["sheets_skipped"]
    assert "C4:D4" in warnings["merged_cells"]
