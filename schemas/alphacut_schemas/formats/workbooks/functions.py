"""Which arguments of Excel's functions a decision can pass through with no kink or step.

Random points show a curve, but can miss a kink. So a decision may only go where this allows.
"""

from collections.abc import Iterator

from alphacut_schemas.formats.workbooks.addresses import Area
from alphacut_schemas.formats.workbooks.formulas import Call, Expression, area_of, joined

_ALL, _FIRST, _REST = slice(None), slice(1), slice(1, None)
_SMOOTH = {
    **dict.fromkeys(
        [
            "SUM",
            "SUMPRODUCT",
            "PRODUCT",
            "MMULT",
            "TRANSPOSE",
            "AVERAGE",
            "NPV",
            "PV",
            "FV",
            "PMT",
            "POWER",
            "N",
            "VALUE",
            "SINGLE",
            "IFERROR",
            "IFNA",
            "HSTACK",
            "VSTACK",
        ],
        _ALL,
    ),
    **dict.fromkeys(
        [
            "SUMIFS",
            "AVERAGEIFS",
            "INDEX",
            "OFFSET",
            "CONVERT",
            "FILTER",
            "TAKE",
            "DROP",
            "CHOOSECOLS",
            "CHOOSEROWS",
            "TOCOL",
            "TOROW",
        ],
        _FIRST,
    ),
    **dict.fromkeys(("IF", "CHOOSE"), _REST),
    **dict.fromkeys(("SUMIF", "AVERAGEIF", "LOOKUP"), slice(2, 3)),
    **dict.fromkeys(("VLOOKUP", "HLOOKUP", "XNPV"), slice(1, 2)),
    "XLOOKUP": slice(2, 4),
    "IFS": slice(1, None, 2),
    "SWITCH": slice(2, None, 2),
    "": _ALL,
}
# What these return is the same for every number.
_BLIND = frozenset(
    ["ROW", "COLUMN", "ROWS", "COLUMNS", "COUNT", "COUNTA", "ISNUMBER", "ISBLANK", "ISTEXT", "ISNA"]
)
_SUBTOTALS = (["1"], ["9"], ["101"], ["109"])
_COMPARISONS = frozenset(("=", "<>", "<", "<=", ">", ">=", "&"))
VOLATILE = frozenset(("RAND", "RANDBETWEEN", "RANDARRAY", "NOW", "TODAY"))

BLIND, STEERING = "blind", "steering"


def reads(expression: Expression, way: str | None = None) -> Iterator[tuple[Area, str | None]]:
    """Each range that is read, and its way: None if smooth, else `BLIND`, `STEERING` or a cause.

    A steering cell picks a range, as the later arguments of OFFSET do.
    """
    parts = joined(expression)
    if len(parts) == 3 and '""' in parts and parts[1] in ("=", "<>") and area_of(parts[:1]):
        way = BLIND
    elif any(part in _COMPARISONS for part in parts if isinstance(part, str)):
        way = way or "a comparison"
    for part in expression:
        if isinstance(part, Call) and part.target:
            for argument in part.arguments[part.name != "INDIRECT" :]:
                yield from reads(argument, STEERING)
    for part in parts:
        if isinstance(part, Area):
            yield part, way
        elif isinstance(part, Call):
            yield from _call_reads(part, way)


def _call_reads(call: Call, way: str | None) -> Iterator[tuple[Area, str | None]]:
    name, arguments = call.name, call.arguments
    if name in _BLIND:
        way = BLIND
    chosen = _REST if name == "SUBTOTAL" and arguments[0] in _SUBTOTALS else _SMOOTH.get(name)
    smooth = range(len(arguments))[chosen or slice(0)]
    for at, argument in enumerate(arguments):
        if at == 1 and name in ("VLOOKUP", "HLOOKUP") and (table := area_of(argument)):
            keys, found = _lookup_parts(call, table)
            yield from ((keys, way or name), (found, way))
        else:
            yield from reads(argument, way if at in smooth else way or name)


def _lookup_parts(call: Call, table: Area) -> tuple[Area, Area]:
    """Where the keys are, and where the result is."""
    index = call.arguments[2] if len(call.arguments) > 2 else []
    known = len(index) == 1 and isinstance(index[0], str) and index[0].isdecimal()

    def line(at: int) -> Area:
        if call.name == "VLOOKUP":
            return table.moved(0, at, table.height, 1)
        return table.moved(at, 0, 1, table.width)

    return line(0), line(int(str(index[0])) - 1) if known else table
