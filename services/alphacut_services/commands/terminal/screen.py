"""Text and tables on a terminal. Whatever passes through here is shown, and never obeyed."""

import io
import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

# Control characters, lone surrogates, and the marks that break or reorder a line.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_GAP = 2
_WIDEST_TEXT = 40
_NARROWEST_TEXT = 16


def printable(text: str) -> str:
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    numeric: bool = False
    widest: int = _WIDEST_TEXT


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Carry on unheard: behind `| head`, the result must still be saved."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())
        self.quiet = True


class Screen:
    def __init__(self, stderr: bool = False) -> None:
        stream: TextIO = sys.stderr if stderr else sys.stdout
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
        self.console = _Console(file=stream, markup=False, emoji=False, highlight=False)

    def say(self, text: str = "", style: str = "", indent: int = 0) -> None:
        """Only a terminal gets wrapped lines: in a file, a message stays whole for grep."""
        line = Text(printable(text), style)
        if self.console.is_terminal:
            self.console.print(Padding.indent(line, indent) if indent else line)
        else:
            self.console.print(Text(" " * indent) + line, soft_wrap=True)

    def table(self, key: Column, columns: Sequence[Column], marked: int | None = None) -> None:
        """Columns that do not fit go into further tables, so that no number is ever cut."""
        for group in self._groups(key, self._squeezed(key, columns)):
            table = Table(
                box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
            )
            for column in (key, *group):
                table.add_column(
                    Text(printable(column.heading)),
                    justify="right" if column.numeric else "left",
                    width=self._width(column),
                    overflow="fold",
                )
            for at, row in enumerate(zip(key.cells, *(one.cells for one in group), strict=True)):
                cells = (Text(printable(cell)) for cell in row)
                table.add_row(*cells, style="bold green" if at == marked else None)
            self.say()
            self.console.print(table)

    def _squeezed(self, key: Column, columns: Sequence[Column]) -> Sequence[Column]:
        """With the widest text folded, if that is enough to keep the table in one piece."""
        excess = sum(self._width(one) + _GAP for one in (key, *columns)) - _GAP - self.console.width
        text = max((one for one in columns if not one.numeric), key=self._width, default=None)
        if text is None or excess <= 0 or self._width(text) - excess < _NARROWEST_TEXT:
            return columns
        narrower = replace(text, widest=self._width(text) - excess)
        return [narrower if one is text else one for one in columns]

    def _groups(self, key: Column, columns: Sequence[Column]) -> Iterator[list[Column]]:
        room = self.console.width - self._width(key)
        group: list[Column] = []
        used = 0
        for column in columns:
            needed = self._width(column) + _GAP
            if group and used + needed > room:
                yield group
                group, used = [], 0
            group.append(column)
            used += needed
        yield group

    def _width(self, column: Column) -> int:
        """A heading wraps between its words, and long text folds."""
        most = min(column.widest, self.console.width // 2 - _GAP)
        cells = max((cell_len(printable(cell)) for cell in column.cells), default=1)
        heading = max(map(cell_len, printable(column.heading).split()), default=1)
        return max(cells if column.numeric else min(cells, most), min(heading, most), 1)
