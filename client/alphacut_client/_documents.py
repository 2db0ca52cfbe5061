"""The service's replies as typed objects. Fields that are not known here stay in `raw`."""

from dataclasses import dataclass, field, fields, is_dataclass
from datetime import datetime
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin


@dataclass(frozen=True, kw_only=True)
class Document:
    """`raw` is the JSON as it came, and `document[name]` is one of its fields."""

    raw: dict[str, Any] = field(repr=False)

    def __getitem__(self, name: str) -> Any:
        return self.raw[name]

    def __contains__(self, name: str) -> bool:
        return name in self.raw


@dataclass(frozen=True, kw_only=True)
class Notice(Document):
    """A warning, or the cause of a failure."""

    code: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Fault(Document):
    """One thing wrong with an input: at a JSON Pointer, or at a file's line or cell."""

    pointer: str
    detail: str
    line: int | None = None
    cell: str | None = None

    def __str__(self) -> str:
        if self.cell:
            return f"Cell {self.cell}: {self.detail}"
        place = f"Line {self.line}" if self.line else self.pointer
        return f"{place}: {self.detail}" if place else self.detail


_Kind = TypeVar("_Kind", bound=Document)


def read(kind: type[_Kind], raw: dict[str, Any]) -> _Kind:
    known = {one.name: _typed(one.type, raw[one.name]) for one in fields(kind) if one.name in raw}
    return kind(**known | {"raw": raw})


def _typed(annotation: Any, value: Any) -> Any:
    origin, inner = get_origin(annotation), get_args(annotation)
    if value is None:
        return None
    if origin is UnionType:
        return _typed(inner[0], value)
    if origin is list and is_dataclass(inner[0]):
        return [_typed(inner[0], item) for item in value]
    if origin is dict and is_dataclass(inner[1]):
        return {name: _typed(inner[1], item) for name, item in value.items()}
    if annotation is datetime:
        return datetime.fromisoformat(value)
    if origin is None and issubclass(annotation, Document):
        return read(annotation, value)
    return value
