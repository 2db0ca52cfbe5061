"""The ranges that INDEX, OFFSET and INDIRECT pick. The engine calculates their arguments."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count

from alphacut_schemas.formats.workbooks.addresses import Address, Area
from alphacut_schemas.formats.workbooks.book import Book, Formula, Value
from alphacut_schemas.formats.workbooks.engine import Engine
from alphacut_schemas.formats.workbooks.formulas import (
    Call,
    Expression,
    area_of,
    calls_in,
    joined,
    parse_areas,
    spelled,
)

_ARGUMENTS = {"INDEX": (2, 3), "OFFSET": (3, 4, 5), "INDIRECT": (1,)}
# These give one value, whatever ranges they read.
_SINGLE = frozenset(
    [
        "MATCH",
        "XMATCH",
        "VLOOKUP",
        "HLOOKUP",
        "SUM",
        "MIN",
        "MAX",
        "COUNT",
        "COUNTA",
        "ROWS",
        "COLUMNS",
    ]
)


def pickers(expression: Expression) -> Iterator[Call]:
    for call in calls_in(expression):
        if len(call.arguments) in _ARGUMENTS.get(call.name, ()) and all(
            map(_is_single, _steering(call))
        ):
            yield call


def _steering(call: Call) -> list[Expression]:
    return call.arguments[call.name != "INDIRECT" :]


def _is_single(expression: Expression) -> bool:
    return all(
        part.size == 1
        if isinstance(part, Area)
        else part != "{"
        if isinstance(part, str)
        else part.name in _SINGLE or all(map(_is_single, part.arguments))
        for part in joined(expression)
    )


def aim(
    book: Book,
    calls: Sequence[tuple[Call, Formula]],
    engine_with: Callable[[list[Formula]], Engine],
) -> bool:
    """Sets each call's `target`, and says whether any has changed."""
    # Far to the right of the scratch that the model's own set-up may use.
    places = (Address(len(book.titles), row, 16_000) for row in count(1))
    texts = [[spelled(argument) for argument in _steering(call)] for call, _ in calls]
    asked = {text: next(places) for text in dict.fromkeys(t for one in texts for t in one if t)}
    engine = engine_with([Formula(text, at) for text, at in asked.items()])
    has_changed = False
    for (call, formula), own in zip(calls, texts, strict=True):
        values = [engine.value(asked[text]) if text else None for text in own]
        target = _target(book, call, values, formula.at.sheet)
        target = target if target and target.is_valid else None
        has_changed, call.target = has_changed or target != call.target, target
    return has_changed


def _target(book: Book, call: Call, values: list[Value | None], sheet: int) -> Area | None:
    if call.name == "INDIRECT":
        areas = parse_areas(book, values[0], sheet) if isinstance(values[0], str) else None
        return areas[0] if areas and len(areas) == 1 else None
    base = area_of(call.arguments[0])
    if base is None or any(isinstance(value, str) for value in values):
        return None
    numbers = [None if value is None else int(value) for value in values]
    if call.name == "OFFSET":
        down, across, height, width = [*numbers, None, None][:4]
        height, width = (
            (base.height if height is None else height),
            (base.width if width is None else width),
        )
        down, across = (down or 0) + min(height + 1, 0), (across or 0) + min(width + 1, 0)
        return base.moved(down, across, abs(height), abs(width))
    row, column = (one or 0 for one in [*numbers, 0][:2])
    if len(numbers) == 1 and base.height == 1:
        row, column = 0, row
    if not (0 <= row <= base.height and 0 <= column <= base.width):
        return None
    down, across = max(row - 1, 0), max(column - 1, 0)
    return base.moved(down, across, 1 if row else base.height, 1 if column else base.width)
