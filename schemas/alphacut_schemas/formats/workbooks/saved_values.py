"""Holds the engine's results against the values that the workbook was saved with."""

from math import isclose

from alphacut.core.status import Notice
from alphacut.core.tolerances import FEASIBILITY
from alphacut.core.wording import figure, listed
from alphacut_schemas.formats.workbooks.addresses import Address
from alphacut_schemas.formats.workbooks.engine import ERRORS, Engine
from alphacut_schemas.formats.workbooks.flow import Flow

_MOST_PASSES = 10


def working_engine(flow: Flow, moving: set[Address]) -> Engine:
    """Formulas that the engine lacks keep their saved values, unless `moving` cells reach them."""
    for _ in range(_MOST_PASSES):
        engine, reached, failed, causes = flow.engine(flow.cells), set(moving), set(), []
        suspects = {cell for cell in flow.order if engine.value(cell) in ERRORS}
        for cell in flow.order if suspects else ():
            sources = {one for one, _ in flow.ways(cell)}
            if not reached.isdisjoint(sources):
                reached.add(cell)
            if cell in suspects and flow.book.values.get(cell, "#N/A") not in ERRORS:
                failed.add(cell)
                if cell not in reached and failed.isdisjoint(sources):
                    causes.append(cell)
        if not causes:
            break
        flow.freeze(causes)
    return engine


def differences(flow: Flow, engine: Engine) -> list[Notice]:
    """The engine holds the numbers that the workbook was saved with."""
    book, notices = flow.book, []
    if frozen := sorted(flow.frozen & flow.cells):
        message = (
            f"The formulas in {listed([book.address(cell) for cell in frozen])} were not "
            "calculated, since they use another workbook, chance, or a function that Alphacut "
            "lacks. Their saved values were used."
        )
        notices.append(Notice("saved_values_used", message))
    differing = [
        f"{book.address(cell)} was saved as {figure(saved)} and comes to {_shown(found)}"
        for cell in flow.order
        if type(saved := book.values.get(cell)) is float
        and not _agree(saved, found := engine.value(cell))
    ]
    if differing:
        message = (
            f"Some formulas do not give their saved values: {listed(differing, 3)}. The calculated "
            "values were used. Recalculate the workbook, and check these cells."
        )
        notices.append(Notice("saved_values_differ", message))
    return notices


def _agree(saved: float, found: object) -> bool:
    found = found or 0.0
    return isinstance(found, float) and isclose(
        saved, found, rel_tol=FEASIBILITY, abs_tol=FEASIBILITY
    )


def _shown(value: object) -> str:
    return figure(value) if isinstance(value, float) else str(value)[:20]
