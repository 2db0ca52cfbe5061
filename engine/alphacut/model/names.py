"""Finds names, exactly or by a pattern in which only `*` and `?` are special."""

import fnmatch
import re
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

import numpy as np

from alphacut.core.arrays import Ints
from alphacut.core.errors import Fault, InvalidInputError, Path

# Each distinct pattern is compared with every name. Exact names cost nothing.
MAX_COMPARISONS = 20_000_000


# Similarity is slow to compute, so only this many names are searched for a likely typo.
_NAMES_SEARCHED = 2000

_FAULTS_REPORTED = 10


def no_such_name(name: str, kind: str, known: Collection[str], owner: str = "The problem") -> str:
    """A message for a name that is not in the problem, with the likeliest one meant."""
    close = get_close_matches(name, list(islice(known, _NAMES_SEARCHED)), n=1)
    if close:
        return f"There is no {kind} named '{name}'. Did you mean '{close[0]}'?"
    listed = ", ".join(f"'{other}'" for other in islice(known, 12)) or "none"
    more = ", …" if len(known) > 12 else ""
    return f"There is no {kind} named '{name}'. {owner} has {listed}{more}."


def check_names(names: Iterable[str], kind: str, known: Collection[str], path: Path) -> None:
    """Refuse the keys of the map at `path` that are not `known`."""
    allowed = set(known)
    unknown = islice((name for name in names if name not in allowed), _FAULTS_REPORTED)
    faults = [Fault((*path, name), no_such_name(name, kind, known)) for name in unknown]
    if faults:
        raise InvalidInputError(faults)


class NameFinder:
    """The names of one `kind` of thing. A pattern that is itself a name means that name alone.

    What matches only `removed` names is no mistake, and finds nothing.
    """

    def __init__(self, names: Sequence[str], kind: str, removed: Collection[str] = ()) -> None:
        self.names, self._kind, self._removed = names, kind, removed
        self._matched: dict[str, Ints] = {}

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    def find(self, patterns: Sequence[str], path: Path) -> Ints:
        """The ascending positions that match any of `patterns`, each of which must match."""
        found = np.zeros(len(self.names), dtype=np.bool_)
        for pattern in dict.fromkeys(patterns):
            if pattern in self.index:
                found[self.index[pattern]] = True
            elif pattern in self._removed:
                continue
            elif "*" in pattern or "?" in pattern:
                found[self._matching(pattern, path)] = True
            else:
                raise InvalidInputError.at(path, no_such_name(pattern, self._kind, self.names))
        return np.flatnonzero(found).astype(np.int32)

    def _matching(self, pattern: str, path: Path) -> Ints:
        if pattern in self._matched:
            return self._matched[pattern]
        if len(self._matched) * len(self.names) >= MAX_COMPARISONS:
            raise InvalidInputError.at(
                path,
                f"The rules use more than {len(self._matched):,} different patterns on "
                f"{len(self.names):,} names. Use fewer, broader patterns, or list exact names.",
            )
        # fnmatch's expressions never backtrack across a `*`.
        matches = re.compile(fnmatch.translate(pattern.replace("[", "[[]"))).match
        literal = max(re.split(r"[*?]", pattern), key=len)
        found = [at for at, name in enumerate(self.names) if literal in name and matches(name)]
        if not found and not any(map(matches, self._removed)):
            examples = ", ".join(f"'{name}'" for name in self.names[:5]) or "none"
            raise InvalidInputError.at(
                path,
                f"The pattern '{pattern}' matches no {self._kind}. Letter case counts, and the "
                f"problem has {examples}{', …' if len(self.names) > 5 else ''}.",
            )
        self._matched[pattern] = np.array(found, dtype=np.int32)
        return self._matched[pattern]
