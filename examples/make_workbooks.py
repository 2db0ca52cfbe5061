"""Writes the four example workbooks: `python examples/make_workbooks.py`. Their data are invented.

Formulas and Solver's set-up refer to whole ranges, so both follow inserted rows and columns.
LibreOffice is not needed: the formulas are calculated when the file is opened or uploaded.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import absolute_coordinate, get_column_letter
from openpyxl.workbook.defined_name import DefinedName

RELATIONS = {"<=": 1, "=": 2, ">=": 3, "binary": 5}
KEY = "Blue cells are data, and purple cells are decided. To grow the model, insert inside a block."


class Model:
    def __init__(self, title: str) -> None:
        self.book = Workbook()
        self.book.properties.creator = "Alphacut"
        self.sheet = self.book.worksheets[0]
        self.sheet.title = "Plan"
        self.sheet.append([title])
        self.sheet.append([KEY])
        self.sheet["A1"].font = Font(bold=True, size=14)
        self.sheet.column_dimensions["A"].width = 24

    def put(self, top: int, lines: Sequence[Sequence[Any]], headed: bool = True) -> None:
        for row, line in enumerate(lines, top):
            for column, value in enumerate(line, 1):
                cell = self.sheet.cell(row, column, value)
                is_heading = headed and row == top
                cell.font = Font(
                    bold=is_heading, color=None if isinstance(value, str) else "1F4FBF"
                )
                if column > 1:
                    cell.alignment = Alignment(horizontal="right")
                    self.sheet.column_dimensions[get_column_letter(column)].width = 14

    def save(
        self, name: str, goal: str, decided: Sequence[str], *limits: tuple[str, str, str]
    ) -> None:
        def address(cells: str) -> str:
            return f"Plan!{absolute_coordinate(cells)}"

        for cell in (cell for area in decided for row in self.sheet[area] for cell in row):
            cell.value, cell.font, cell.fill = 0, Font(), PatternFill("solid", fgColor="E2DEF2")
        names = {"adj": ",".join(map(address, decided)), "opt": address(goal), "num": len(limits)}
        # Minimise by the simplex method, with no negative decisions.
        names |= {"typ": 2, "val": 0, "neg": 1, "eng": 2, "lin": 1, "rlx": 2, "tol": 0, "ver": 3}
        for at, (left, relation, right) in enumerate(limits, 1):
            names |= {f"lhs{at}": address(left), f"rel{at}": RELATIONS[relation]}
            names[f"rhs{at}"] = address(right) if right[:1].isalpha() else right or '"binary"'
        for key, text in names.items():
            self.sheet.defined_names.add(
                DefinedName(f"solver_{key}", attr_text=str(text), hidden=True)
            )
        self.book.save(Path(__file__).with_name(f"{name}.xlsx"))


def blend() -> None:
    model = Model("The cheapest feed that meets its specification")
    foods = [
        ["Barley", 210, 0.105, 0.021, 0.048, 60],
        ["Maize", 235, 0.085, 0.039, 0.022, 60],
        ["Soya meal", 440, 0.46, 0.018, 0.06, 30],
        ["Rape meal", 310, 0.34, 0.035, 0.12, 20],
        ["Wheat bran", 160, 0.155, 0.04, 0.105, 25],
    ]
    model.put(4, [["Ingredient", "Price", "Protein", "Fat", "Fibre", "In stock", "Tonnes"], *foods])
    totals = [f"=SUMPRODUCT({at}5:{at}9,$G5:$G9)" for at in "BCDE"]
    model.put(
        11, [["Needs", "Tonnes", "Limit"], ["Protein", totals[1], 18], ["Fat", totals[2], 2.8]]
    )
    model.put(14, [["Fibre", totals[3], 6.5], ["Batch", "=SUM(G5:G9)", 100]], headed=False)
    model.put(17, [["Cost", totals[0]]])
    needs = ("B12:B13", ">=", "C12:C13"), ("B14", "<=", "C14"), ("B15", "=", "C15")
    model.save("blend", "B17", ["G5:G9"], *needs, ("G5:G9", "<=", "F5:F9"))


def transport() -> None:
    model = Model("The cheapest way to supply the towns")
    towns, plants = ["Leeds", "Bristol", "Norwich", "Glasgow"], ["Hull", "Derby", "Swindon"]
    rates = [[14, 41, 29, 47], [17, 26, 31, 52], [38, 9, 36, 68]]
    model.put(
        4, [["Rate", *towns], *([plant, *own] for plant, own in zip(plants, rates, strict=True))]
    )
    sending = zip(plants, (420, 380, 360), range(10, 13), strict=True)
    lines = [[plant, 0, 0, 0, 0, f"=SUM(B{at}:E{at})", most] for plant, most, at in sending]
    received = ["Received", *(f"=SUM({at}10:{at}12)" for at in "BCDE")]
    model.put(
        9, [["Ship", *towns, "Sent", "Supply"], *lines, received, ["Demand", 280, 250, 160, 230]]
    )
    model.put(16, [["Cost", "=SUMPRODUCT(B5:E7,B10:E12)"]])
    limits = ("F10:F12", "<=", "G10:G12"), ("B13:E13", ">=", "B14:E14")
    model.save("transport", "B16", ["B10:E12"], *limits)


def production() -> None:
    model = Model("What to make each month, with stock carried over")
    columns = "BCDEFG"
    # From the totals so far, since a link to the month before would skip an inserted month.
    stock = [f"=$B14+SUM($B9:{at}10)-SUM($B5:{at}5)" for at in columns]
    lines: list[list[Any]] = [
        ["Month", "Jan", "Feb", "Mar", "Apr", "May", "Jun"],
        ["Demand", 900, 1100, 1500, 1700, 1300, 1000],
        ["Capacity", *[1250] * 6],
        ["Overtime allowed", *[300] * 6],
        [],
        ["Make", *[0] * 6],
        ["Overtime", *[0] * 6],
        ["Stock", *stock],
    ]
    model.put(4, lines)
    data = [
        ["Opening stock", 150],
        ["Cost to make", 40],
        ["Cost in overtime", 58],
        ["Cost to store", 3],
    ]
    model.put(14, data, headed=False)
    model.put(19, [["Cost", "=B15*SUM(B9:G9)+B16*SUM(B10:G10)+B17*SUM(B11:G11)"]])
    limits = ("B9:G9", "<=", "B6:G6"), ("B10:G10", "<=", "B7:G7"), ("B11:G11", ">=", "0")
    model.save("production", "B19", ["B9:G9", "B10:G10"], *limits)


def facility_location() -> None:
    model = Model("Which depots to open, and whom each serves")
    areas, sites = ["North", "East", "South", "West"], ["Carlisle", "Lincoln", "Reading", "Exeter"]
    data = [[4, 9, 15, 14, 2600, 500], [8, 3, 9, 12, 3100, 600], [14, 8, 3, 7, 3900, 650]]
    data += [[16, 13, 7, 3, 2400, 400]]
    header = ["Rate", *areas, "Fixed cost", "Capacity"]
    model.put(4, [header, *([site, *own] for site, own in zip(sites, data, strict=True))])
    lines = [
        [site, 0, 0, 0, 0, 0, f"=SUM(B{at}:E{at})", f"=G{at - 6}*F{at}"]
        for at, site in enumerate(sites, 11)
    ]
    served = ["Served", *(f"=SUM({at}11:{at}14)" for at in "BCDE")]
    header = ["Ship", *areas, "Open", "Sent", "Available"]
    model.put(10, [header, *lines, served, ["Demand", 240, 260, 330, 190]])
    model.put(18, [["Cost", "=SUMPRODUCT(B5:E8,B11:E14)+SUMPRODUCT(F5:F8,F11:F14)"]])
    limits = ("G11:G14", "<=", "H11:H14"), ("B15:E15", ">=", "B16:E16"), ("F11:F14", "binary", "")
    model.save("facility-location", "B18", ["B11:E14", "F11:F14"], *limits)


if __name__ == "__main__":
    for write in (blend, transport, production, facility_location):
        write()
