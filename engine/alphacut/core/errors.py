"""What can go wrong: the user's input, or a solver."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    """One mistake in the input: where it is, and how to mend it."""

    path: Path
    detail: str
    line: int | None = None
    cell: str | None = None

    @property
    def pointer(self) -> str:
        """The path as a JSON Pointer (RFC 6901)."""
        return "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in self.path)


class InvalidInputError(Exception):
    """The input was read, and is wrong."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__("; ".join(f"{fault.pointer}: {fault.detail}" for fault in self.faults))

    @classmethod
    def at(cls, path: Path, detail: str, line: int | None = None, cell: str | None = None) -> Self:
        return cls([Fault(path, detail, line, cell)])

    def under(self, *prefix: str | int) -> Self:
        """The same faults, as seen from an enclosing document."""
        return type(self)(replace(fault, path=(*prefix, *fault.path)) for fault in self.faults)


class SolverError(Exception):
    """No attempt gave an answer that passes the checks."""
