"""Public problems laid out as a planner's table: a list of rows, and that as CSV or xlsx."""

import csv
import io

from openpyxl import Workbook

from tests.support.reference import shared

STIGLER_OPTIMUM = 0.1086622782
CAP41_OPTIMUM = 1040444.375


def _records(name):
    with shared(f"data/tables/{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def _row(name, variables, coefficients, sense="", rhs=""):
    return [name, *(coefficients.get(variable, "") for variable in variables), sense, rhs]


def stigler_rows():
    """Dollars a day on each food. The objective is `cost`, and each nutrient is a row."""
    foods = {food["id"]: food for food in _records("stigler_foods")}
    rows = [["name", *foods, "sense", "rhs"], _row("cost", foods, dict.fromkeys(foods, 1), "min")]
    for need in _records("stigler_requirements"):
        amounts = {name: float(food[need["nutrient"]]) for name, food in foods.items()}
        rows.append(_row(need["nutrient"], foods, amounts, ">=", float(need["daily_minimum"])))
    return rows


def cap41_rows():
    """Binaries `open W01`, and shares `W01 C01`. Rows are `cost`, `serve C01`, `capacity W01`."""
    sites, customers = _records("cap41_warehouses"), _records("cap41_customers")
    opening = {f"open {site['warehouse']}": float(site["fixed_cost"]) for site in sites}
    serving = {
        f"{site['warehouse']} {customer['customer']}": float(customer[site["warehouse"]])
        for site in sites
        for customer in customers
    }
    costs = opening | serving
    rows = [["name", *costs, "sense", "rhs"], _row("cost", costs, costs, "min")]
    for name in (customer["customer"] for customer in customers):
        shares = {f"{site['warehouse']} {name}": 1 for site in sites}
        rows.append(_row(f"serve {name}", costs, shares, "=", 1))
    for site in sites:
        name = site["warehouse"]
        load = {f"{name} {one['customer']}": float(one["demand"]) for one in customers}
        load[f"open {name}"] = -float(site["capacity"])
        rows.append(_row(f"capacity {name}", costs, load, "<=", 0))
    return [*rows, _row("type", costs, dict.fromkeys(opening, "binary"))]


def as_csv(rows, delimiter=","):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(rows)
    return buffer.getvalue().encode()


def as_workbook(rows):
    workbook = Workbook()
    for row in rows:
        workbook.active.append([None if cell == "" else cell for cell in row])
    return workbook


def saved(workbook):
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def as_xlsx(rows):
    return saved(as_workbook(rows))
