"""Numbers as people type them in cells, crisp or fuzzy, with either decimal mark.

`1.234` and `1,234` can each mean two things. Such a number waits until the whole table has been
seen, since its other numbers usually show which mark is the decimal one.
"""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.common.json_text import parse_json
from alphacut_schemas.common.limits import TooLargeError, UnreadableError
from alphacut_schemas.formats.common.faults import excerpt
from alphacut_schemas.formats.tables.grid import trimmed

Origin = Literal["commas", "semicolons", "other"]

_USUAL_MARKS = {"commas": ".", "semicolons": ","}
_LONGEST_NUMBERS = 200
_RESPELLED = str.maketrans({"−": "-", "–": "-", "…": "..", "’": "'"})
_RESPELLED |= {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # Full-width forms.
_CURRENCY = re.compile(r"^([+-]?)\s*[$€£¥]\s*|\s*[$€£¥]$")
_NUMBER = re.compile(r"([+-]?)\s*([0-9.,'\s]*[0-9][.,]?)([eE][+-]?[0-9]+)?")
_PLAIN = re.compile(r"-?(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]{1,50}(?:\.[0-9]{1,50})?")
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = r"[1-9][0-9]{{0,2}}(?:(?:[{0}'\s][0-9]{{3}})+|(?:{0}[0-9]{{2}})+{0}[0-9]{{3}})"
_WITH_DECIMAL_MARK = {
    mark: re.compile(rf"({_GROUPED.format(re.escape(other))}|[0-9]*)(?:{re.escape(mark)}([0-9]*))?")
    for mark, other in (".,", ",.")
}
_PLUS_MINUS = re.compile(r"±|\+/?-")
_ACCOUNTING = re.compile(r"\([0-9]{1,3}(?:,[0-9]{3})+(?:\.[0-9]+)?\)")
_DECIMAL_IN_BRACKETS = re.compile(r"\([0-9.]+,[0-9]+\)")
_MONEY_IN_BRACKETS = re.compile(r"\(\s*([$€£¥][0-9.,\s]+|[0-9.,\s]+[$€£¥])\s*\)")
_SPACED_PAIR = re.compile(r"[0-9]{1,3} [0-9]{3}")
SPLIT_NUMBER = re.compile(r"-?[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?")
_SPELLINGS = "Write a number, 20±1, 20±5%, 4..6 or (4, 5, 7), or leave the cell empty."


class CellError(Exception):
    """The message says what is wrong with a cell, and how to mend it."""


class UndecidedError(Exception):
    """The cell can be read once the table's decimal mark is known."""


@dataclass
class NumberReader:
    """Read every cell once, call `settle`, and then read again those that were undecided.

    After a cell is read, `doubt` says how it was understood, if another reading was possible.
    """

    origin: Origin
    doubt: str | None = None
    _marks_seen: set[str] = field(default_factory=set)
    _settled: bool = False

    def settle(self) -> None:
        self._settled = True

    def read(self, cell: str) -> Any:
        """The number in its JSON spelling."""
        self.doubt = None
        if _PLAIN.fullmatch(cell):
            if "." in cell and not self._settled:
                self._marks_seen.add(".")
            return float(cell)
        text = trimmed(cell).translate(_RESPELLED).removeprefix("'")
        if text.startswith('="') and text.endswith('"'):
            text = text[2:-1]
        if text.startswith("{"):
            return _cuts(text)
        try:
            if len(text) > _LONGEST_NUMBERS:
                raise ValueError
            return self._spelling(text)
        except ValueError:
            hint = _SPELLINGS
            if text.startswith("="):
                hint = "It is a formula: save its value instead."
            elif text.startswith(("(", "[")) and not text.endswith((")", "]")):
                hint = "In CSV, a cell that holds the separator must stand in double quotes."
            raise CellError(f"{excerpt(cell.strip())} is not a number. {hint}") from None

    def _spelling(self, text: str) -> Any:
        if (money := _MONEY_IN_BRACKETS.fullmatch(text)) and ", " not in text:
            amount = -self._number(money[1])
            self.doubt = f"{excerpt(text)} was read as {amount:.15g}"
            return amount
        if text[:1] + text[-1:] in ("()", "[]"):
            return self._corners(text)
        if len(parts := _PLUS_MINUS.split(text)) == 2:
            return self._triangle(parts[0].strip(), parts[1].strip())
        if len(parts := text.split("..")) == 2 and "..." not in text:
            return self._numbers(parts)
        # Accounting formats show 0 as a dash.
        return 0.0 if _CURRENCY.sub(r"\1", text) == "-" else self._number(text)

    def _triangle(self, centre: str, spread: str) -> list[float]:
        if centre.endswith("%") and spread.endswith("%"):
            raise CellError(
                "The spread may mean percentage points or a share of the value. Write the three "
                "corners, such as (19%; 20%; 21%)."
            )
        value, distance = self._numbers([centre, spread])
        if distance < 0:
            raise CellError("The spread after ± must be 0 or more.")
        if spread.endswith("%"):
            distance *= abs(value)
        return [value - distance, value, value + distance]

    def _corners(self, text: str) -> list[float]:
        inside = text[1:-1].strip()
        parts = inside.split(";" if ";" in inside else ",")
        if ";" in inside and 2 <= len(parts) <= 4:
            return self._numbers(parts)
        spaced = re.split(r",\s", inside)
        uneven = ";" not in inside and 1 < len(spaced) < len(parts)
        if uneven and 2 <= len(spaced) <= 4 and not _are_corners(parts):
            return self._numbers(spaced)
        if not 2 <= len(parts) <= 4:
            raise CellError(
                f"{excerpt(text)} must hold two to four corners. Write a negative number with a "
                "minus sign, and split corners by ';' if they have decimal commas."
            )
        corners = [self._number(part, marks=".") for part in parts]
        may_be_decimal = bool(_DECIMAL_IN_BRACKETS.fullmatch(text))
        if uneven or may_be_decimal or _ACCOUNTING.fullmatch(text):
            if not self._settled:
                raise UndecidedError
            if "," in self._marks_seen:
                raise CellError(
                    f"The commas in {excerpt(text)} are ambiguous. Split corners by ';', and "
                    "write a negative number with a minus sign."
                )
            if uneven or self.origin == "semicolons" or _ACCOUNTING.fullmatch(text):
                self.doubt = f"{excerpt(text)} was read as {len(corners)} corners"
        return corners

    def _numbers(self, texts: list[str]) -> list[float]:
        """Reads all, even past an undecided one, as each may show the decimal mark."""
        numbers = []
        for text in texts:
            try:
                numbers.append(self._number(text))
            except UndecidedError:
                continue
        if len(numbers) < len(texts):
            raise UndecidedError
        return numbers

    def _number(self, text: str, marks: str = ".,") -> float:
        text = text.strip()
        if text.endswith("%") and not text[:-1].rstrip().endswith("%"):
            # Shifting the digits gives the nearest float, which dividing by 100 may miss.
            digits, _, power = f"{self._number(text[:-1], marks):.14e}".partition("e")
            return float(f"{digits}e{int(power) - 2}")
        found = _NUMBER.fullmatch(_CURRENCY.sub(r"\1", text))
        if not found:
            raise ValueError
        sign, digits, exponent = found.groups("")
        # Corners split by commas have points whatever the table's mark is, so they show nothing.
        is_telling = len(marks) > 1
        if is_telling and (two_ways := _TWO_WAYS.fullmatch(digits)):
            marks = two_ways[1] if exponent else self._decimal_mark(digits, two_ways[1])
            if marks == two_ways[1] and _CURRENCY.search(text):
                self.doubt = f"{excerpt(text)} was read with three decimals, not as thousands"
        if _SPACED_PAIR.fullmatch(digits):
            self.doubt = f"'{digits}' was read as the one number {digits.replace(' ', '')}"
        for mark in marks:
            if parts := _WITH_DECIMAL_MARK[mark].fullmatch(digits):
                if is_telling and not self._settled and ("." in digits or "," in digits):
                    self._marks_seen.add(mark)
                return float(f"{sign}{re.sub('[^0-9]', '', parts[1])}.{parts[2] or 0}{exponent}")
        raise ValueError

    def _decimal_mark(self, digits: str, mark: str) -> str:
        if not self._settled:
            raise UndecidedError
        as_decimal, as_whole = digits.replace(",", "."), digits.replace(mark, "")
        if self._marks_seen == {mark}:
            return mark
        is_usual = mark == _USUAL_MARKS.get(self.origin)
        if len(self._marks_seen) == 1 and not is_usual:
            self.doubt = f"'{digits}' was read as {as_whole}, given the table's other numbers"
            return next(iter(self._marks_seen))
        if not self._marks_seen and (is_usual or (self.origin, mark) == ("other", ".")):
            if self.origin != "commas":
                self.doubt = f"'{digits}' was read as {as_decimal}, not as {as_whole}"
            return mark
        if not self._marks_seen and self.origin in _USUAL_MARKS:
            self.doubt = f"'{digits}' was read as {as_whole}, not as {as_decimal}"
            return _USUAL_MARKS[self.origin]
        raise CellError(
            f"'{digits}' may mean {as_whole} or {as_decimal}, and the table's other numbers do not "
            f"show which. Write {as_whole}, or {digits}0 for the smaller one."
        )


def _are_corners(parts: list[str]) -> bool:
    try:
        corners = [float(part) for part in parts]
    except ValueError:
        return False
    return len(corners) <= 4 and corners == sorted(corners)


def _cuts(text: str) -> Any:
    try:
        return parse_json(text.replace("“", '"').replace("”", '"').encode())
    except (InvalidInputError, TooLargeError, UnreadableError):
        raise CellError(
            f'{excerpt(text)} must be JSON, such as {{"cuts": [[0, 2, 14], [1, 6, 6]]}}.'
        ) from None
