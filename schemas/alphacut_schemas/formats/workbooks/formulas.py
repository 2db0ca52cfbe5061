"""A formula as a tree of calls and references, with its names written out.

Nothing here calculates. The tree only shows which cells a formula reads, and through what.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError

from alphacut_schemas.formats.workbooks.addresses import Address, Area
from alphacut_schemas.formats.workbooks.book import Book, Formula

# The engine's own name for each sheet, so that no title needs quoting.
SHEET = "Page_{}"
_DEEPEST_NAME = 20
_PREFIXES = re.compile(r"^(?:_xlfn\.|_xlws\.|@)+", re.IGNORECASE)


class UnreadableFormulaError(Exception):
    """It points outside the workbook, or to nothing."""


@dataclass(eq=False)
class Call:
    """Plain brackets have no name. `target` is the range that a call such as OFFSET picks."""

    written: str
    arguments: list["Expression"] = field(default_factory=lambda: [[]])
    target: Area | None = None

    @property
    def name(self) -> str:
        return _PREFIXES.sub("", self.written).upper()


# Operators and literals are text.
Expression = list[str | Area | Call]


def parse(book: Book, formula: Formula) -> Expression:
    at = formula.at if formula.home is None else Address(formula.home, 1, 1)
    return _only(_parse(book, formula.text, at, 0))


def parse_areas(book: Book, text: str, sheet: int) -> list[Area] | None:
    """The ranges that the text lists, or None if it is anything else."""
    try:
        return _listed(_parse(book, text, Address(sheet, 1, 1), 0))
    except UnreadableFormulaError:
        return None


def _listed(arguments: list[Expression]) -> list[Area] | None:
    areas: list[Area] = []
    for part in (part for argument in arguments for part in argument if part != ","):
        if isinstance(part, Call) and not part.written:
            if not (inner := _listed(part.arguments)):
                return None
            areas += inner
        elif isinstance(part, Area):
            areas.append(part)
        else:
            return None
    return areas or None


def _only(arguments: list[Expression]) -> Expression:
    return arguments[0] if len(arguments) == 1 else [Call("", arguments)]


def _parse(book: Book, text: str, at: Address, depth: int) -> list[Expression]:
    try:
        # The tokenizer takes a comma outside all brackets only now and then.
        tokens = Tokenizer(f"=({text.removeprefix('=')})").items[1:-1]
    except (TokenizerError, IndexError):
        raise UnreadableFormulaError from None
    open_calls, in_literal = [Call("")], False
    for token in tokens:
        into = open_calls[-1].arguments[-1]
        if in_literal or token.type == Token.ARRAY:
            in_literal = token.type != Token.ARRAY or token.subtype == Token.OPEN
            into.append(token.value)
        elif token.subtype == Token.OPEN:
            start, colon, name = token.value[:-1].rpartition(":")
            into += [*_operand(book, start, at, depth), ":"] if colon else []
            open_calls.append(Call(name))
            into.append(open_calls[-1])
        elif token.subtype == Token.CLOSE and len(open_calls) > 1:
            _mend(book, open_calls.pop(), at)
        elif token.value == ",":
            open_calls[-1].arguments.append([])
        elif token.subtype == Token.RANGE:
            into += [":"] * token.value.startswith(":")
            into += _operand(book, token.value.removeprefix(":"), at, depth)
        elif token.type != Token.WSPACE:
            into.append(token.value)
    return open_calls[0].arguments


def _operand(book: Book, text: str, at: Address, depth: int) -> Expression:
    if not text or text.startswith("_xlpm.") or text.upper() in ("TRUE", "FALSE"):
        return [text] if text else []
    if areas := book.areas(text, at):
        return [areas[0]] if len(areas) == 1 else [Call("", [[area] for area in areas])]
    if (defined := book.defined(text, at.sheet)) is not None and depth < _DEEPEST_NAME:
        arguments = _parse(book, defined, at, depth + 1)
        return arguments[0] if list(map(len, arguments)) == [1] else [Call("", arguments)]
    start, colon, end = text.rpartition(":")
    if not colon or "[" in text:
        raise UnreadableFormulaError
    return [*_operand(book, start, at, depth), ":", *_operand(book, end, at, depth)]


def _mend(book: Book, call: Call, at: Address) -> None:
    """Spells out what Excel takes as understood."""
    arguments = call.arguments
    if call.name in ("ROW", "COLUMN") and arguments == [[]]:
        array = book.formulas[at].array if at in book.formulas else None
        arguments[0].append(array or at.area)
    if call.name == "ANCHORARRAY" and (anchor := area_of(arguments[0])):
        spill = book.formulas.get(anchor.first)
        call.written, call.arguments = "", [[(spill and spill.array) or anchor]]
    if call.name in ("SUMIF", "AVERAGEIF") and len(arguments) == 3:
        tested, added = area_of(arguments[0]), area_of(arguments[2])
        if tested and added:
            arguments[2] = [added.moved(0, 0, tested.height, tested.width)]
    if call.name in ("SUM", "AVERAGE", "MIN", "MAX", "COUNT"):
        call.arguments = []
        for argument in arguments:
            areas = _listed([argument])
            call.arguments += [[area] for area in areas] if areas else [argument]


def joined(expression: Expression) -> Expression:
    """With each call that picks a range replaced by it, and `range:range` made one."""
    parts: Expression = []
    for part in expression:
        if isinstance(part, Call):
            inner = joined(part.arguments[0]) if not part.written else []
            is_bare = len(part.arguments) == len(inner) == 1 and isinstance(inner[0], Area)
            part = part.target or (inner[0] if is_bare else part)
        start = parts[-2] if parts[-1:] == [":"] and len(parts) > 1 else None
        if isinstance(part, Area) and isinstance(start, Area):
            parts[-2:] = [start.reaching(part)]
        else:
            parts.append(part)
    return parts


def area_of(expression: Expression) -> Area | None:
    parts = joined(expression)
    return parts[0] if len(parts) == 1 and isinstance(parts[0], Area) else None


def calls_in(expression: Expression) -> Iterator[Call]:
    """The innermost first."""
    for part in expression:
        if isinstance(part, Call):
            for argument in part.arguments:
                yield from calls_in(argument)
            yield part


def spelled(expression: Expression) -> str:
    words = []
    for part in joined(expression):
        if isinstance(part, Area):
            words.append(f"{SHEET.format(part.sheet)}!{part.a1}")
        elif isinstance(part, Call):
            words.append(f"{part.written}({','.join(map(spelled, part.arguments))})")
        else:
            words.append(part)
    return "".join(words)
