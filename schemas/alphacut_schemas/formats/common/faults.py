"""Faults in files, which have a line or a cell in place of a path."""

from alphacut.core.errors import InvalidInputError

_LONGEST_QUOTE = 60


def file_error(detail: str, line: int | None = None, cell: str | None = None) -> InvalidInputError:
    return InvalidInputError.at((), detail, line, cell)


def excerpt(text: str, longest: int = _LONGEST_QUOTE) -> str:
    """A piece of a file, fit to stand in a message."""
    shown = "".join(one if one.isprintable() else " " for one in text[:longest])
    return f"'{shown}{'…' if len(text) > longest else ''}'"


def not_linear(what: str, line: int) -> InvalidInputError:
    return file_error(
        f"The model has {what}, which Alphacut does not solve. Only linear rows and objectives "
        "over continuous, integer and binary variables are supported.",
        line,
    )
