"""Documents are written with links from the root, and get the service's path prefix on leaving."""

from typing import Any

PREFIX_PATTERN = r"(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*"

# Where documents hold documents. Anywhere else, as in `metadata`, a `links` may be the user's own.
_NESTED = ("items", "scenarios", "data")


def with_prefix(document: Any, prefix: str) -> Any:
    if prefix and isinstance(document, list):
        return [with_prefix(one, prefix) for one in document]
    if not (prefix and isinstance(document, dict)):
        return document
    changed = {name: with_prefix(document[name], prefix) for name in _NESTED if name in document}
    if "links" in document:
        changed["links"] = {
            name: path and prefix + path for name, path in document["links"].items()
        }
    return document | changed
