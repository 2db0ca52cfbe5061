"""Where a name ends in an LP file.

In the format as CPLEX defines it, `a-b` is a subtraction. Gurobi and SCIP write names as they are,
with spaces around each, so in their files `a-b` is one variable.
"""

import re
from dataclasses import dataclass

NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
NOT_IN_NAMES = r"\s+\-*^<>=:≤≥;"

# An index belongs to its name, whatever it holds: make[2026-03-01], flow(a-b).
_INDEX = r"\[[^\[\]\n^=]{1,250}+\]|\([^()\s+*^=:]{1,250}+\)"
_TIGHT_NAME = (
    rf"[^{NOT_IN_NAMES}0-9.,\[\]]"
    rf"(?:[^{NOT_IN_NAMES}\[(]++|{_INDEX}|[\[(]|;(?=[^{NOT_IN_NAMES}]))*+"
)
_SPACED_NAME = rf"(?![+\-<>=≤≥*^\[\]]|{NUMBER}(?!\S))(?:[^\s:<>]++|[<>](?!=))++"
_SIGNS = r"\s*+((?:[+-]\s*+)*+)"

_SPACED_WRITERS = re.compile(r"^\\ (?:LP format - for model browsing|SCIP STATISTICS)", re.M)
_HEAD = 2000
_LISTS = re.compile(r"\n\s?(?:bounds?|generals?|integers?|binary|binaries)[ \t]*+\n", re.I)
_HYPHENATED = re.compile(r"(?<!\S)[^\W\d][\w.]*+-\w")


@dataclass(frozen=True)
class Dialect:
    """`term` finds signs, a number and a name, of which any may be absent."""

    term: re.Pattern[str]
    variable: re.Pattern[str]
    label: re.Pattern[str]


TIGHT = Dialect(
    term=re.compile(rf"{_SIGNS}(?:({NUMBER})\s*+(?:\*\s*+(?={_TIGHT_NAME}))?)?({_TIGHT_NAME})?"),
    variable=re.compile(rf"\s*+({_TIGHT_NAME})"),
    label=re.compile(rf"\s*+((?:[^\s:<>=\[]++|{_INDEX}|\[)++)[ \t]*+:"),
)
SPACED = Dialect(
    term=re.compile(rf"{_SIGNS}(?:({NUMBER})(?!\S)\s*+)?({_SPACED_NAME})?"),
    variable=re.compile(rf"\s*+({_SPACED_NAME})"),
    label=re.compile(r"\s*+([^\s:]++)[ \t]*+:"),
)


def is_from_spaced_writer(text: str) -> bool:
    """Whether the opening comments are those of Gurobi or SCIP."""
    return bool(_SPACED_WRITERS.search(text, 0, _HEAD))


def lists_hyphenated_name(text: str) -> bool:
    """Whether a word like `a-b` stands among the bounds or types, where nothing is subtracted."""
    lists = _LISTS.search(text)
    return bool(lists and _HYPHENATED.search(text, lists.end()))
