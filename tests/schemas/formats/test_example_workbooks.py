"""The example workbooks, grown in a real spreadsheet program as their note says."""

import shutil
from xml.sax.saxutils import escape

import pytest

from alphacut_schemas.formats import read_problem
from tests.support.office import run_office
from tests.support.reference import ROOT
from tests.support.rounds import solve

pytestmark = pytest.mark.exhaustive

# Each step inserts a row or a column, counted from 0, and fills it from the one before.
# Then come the cells to type, the number of variables, and the optimum of a separate PuLP model.
GROWN = {
    "blend": (["Rows 7"], {"A8": "Peas", "B8": 250, "F8": 10}, 6, 22034.9212),
    "transport": (
        ["Rows 6", "Rows 12", "Columns 3"],
        {"A7": "York", "A13": "York", "D4": "Bath", "D10": "Bath"},
        20,
        26840,
    ),
    "production": (["Columns 4"], {"E4": "Extra"}, 14, 365400),
    "facility-location": (
        ["Rows 6", "Rows 13", "Columns 3"],
        {"A7": "Ely", "A14": "Ely", "D4": "Fens", "D11": "Fens"},
        30,
        13980,
    ),
}
GROW = """
Sub Grow(sheet, axis, at)
    lines = IIf(axis = "Rows", sheet.Rows, sheet.Columns)
    lines.insertByIndex(at, 1)
    corner = lines.getByIndex(at).getCellByPosition(0, 0)
    sheet.copyRange(corner.CellAddress, lines.getByIndex(at - 1).RangeAddress)
End Sub
"""


def macro_lines(folder):
    yield "Sub Main"
    for name, (steps, typed, *_) in GROWN.items():
        shutil.copy(ROOT / f"examples/{name}.xlsx", folder)
        address = (folder / f"{name}.xlsx").as_uri()
        yield f'book = StarDesktop.loadComponentFromURL("{address}", "_blank", 0, Array())'
        for axis, at in map(str.split, steps):
            yield f'Grow book.Sheets(0), "{axis}", {at}'
        for cell, value in typed.items():
            yield f'book.Sheets(0).getCellRangeByName("{cell}").Formula = "{value}"'
        yield from ("book.store()", "book.close(True)")
    yield from ("StarDesktop.terminate()", "End Sub", GROW)


@pytest.fixture(scope="module")
def grown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grown")
    run_office(folder, "--terminate_after_init")
    module = folder / "profile/user/basic/Standard/Module1.xba"
    opening = module.read_text().partition('"StarBasic">')
    source = escape("\n".join(macro_lines(folder)))
    module.write_text(f"{opening[0]}{opening[1]}{source}</script:module>")
    run_office(folder, "macro:///Standard.Module1.Main")
    return folder


@pytest.mark.parametrize("name", GROWN)
def test_an_example_takes_in_inserted_rows_and_columns(grown, name):
    *_, variables, optimum = GROWN[name]
    problem, notices = read_problem((grown / f"{name}.xlsx").read_bytes())
    [objective] = solve(problem, "crisp")["plans"][0]["objectives"].values()
    assert (len(problem.variables), notices) == (variables, [])
    assert objective["value"] == pytest.approx(optimum)
