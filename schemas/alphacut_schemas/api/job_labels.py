"""The labels by which a job is found. Each is a 64-bit digest of a tenant, a kind and a text.

So one index serves every filter, whatever the text holds. Case is ignored, except in metadata.
Labels are derived from the jobs: a migration that changes their form makes them all again.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, Literal

import orjson

Kind = Literal["name", "problem_name", "author", "word", "metadata"]

MOST_METADATA_FIELDS = 100


def label(tenant: str, kind: Kind, text: str) -> int:
    key = orjson.dumps([tenant, kind, text if kind == "metadata" else text.casefold()])
    return int.from_bytes(hashlib.blake2b(key, digest_size=8).digest(), signed=True)


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def labels_of(
    tenant: str,
    name: str | None = None,
    problem_name: str | None = None,
    authors: Iterable[str | None] = (),
    metadata: Mapping[str, Any] | None = None,
) -> set[int]:
    texts: list[tuple[Kind, str | None]] = [("name", name), ("problem_name", problem_name)]
    texts += [("word", word) for word in words_of(f"{name or ''} {problem_name or ''}")]
    texts += [("author", author) for author in authors]
    texts += [("metadata", pair) for pair in islice(_pairs(metadata or {}), MOST_METADATA_FIELDS)]
    return {label(tenant, kind, text) for kind, text in texts if text}


def _pairs(value: Any, path: str = "") -> Iterator[str]:
    """`order.id:17` for `{"order": {"id": 17}}`, and one pair for each member of a list."""
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _pairs(inner, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for inner in value:
            yield from _pairs(inner, path)
    else:
        yield f"{path}:{value if isinstance(value, str) else orjson.dumps(value).decode()}"
