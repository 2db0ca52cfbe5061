"""Stored problems, and the methods that can be run on them."""

from dataclasses import dataclass, field
from typing import Any

from alphacut_client._documents import Document, Notice


@dataclass(frozen=True, kw_only=True)
class Method(Document):
    """`options` is a JSON Schema."""

    name: str
    description: str
    options: dict[str, Any] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Problem(Document):
    """A stored problem. `methods` are those that fit it."""

    id: str
    name: str | None
    size: dict[str, int]
    methods: list[str]
    warnings: list[Notice]
