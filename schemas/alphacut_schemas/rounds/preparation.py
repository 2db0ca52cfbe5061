"""A stored problem, made into the one that a method sees. Paths start at the request's body."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.model.problem import Problem
from alphacut.model.rules import apply_rules
from alphacut_schemas.api.rules import load_rules
from alphacut_schemas.formats.workbooks.inputs import check_cells, with_cells
from alphacut_schemas.rounds.changes import (
    Changes,
    check_form,
    check_names,
    removed_by,
    with_changes,
)
from alphacut_schemas.rounds.composition import composed

Applied = tuple[Problem, list[Notice]]


@contextmanager
def _in_changes() -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        raise error.under("changes") from None


def after(stored: Problem, earlier: Changes | None, sent: Any) -> dict[str, Any] | None:
    """Check the changes that a request `sent`, and join them to the `earlier` ones."""
    if sent is not None:
        with _in_changes():
            check_form(sent)
            check_names(with_changes(stored, earlier or {}), sent)
    return composed(stored, earlier, sent)


def before_rules(
    stored: Problem, changes: Changes | None = None, uncertainty: list[Any] | None = None
) -> Applied:
    """`changes` come from `after`. With no `uncertainty`, the problem keeps its own rules."""
    problem = stored if uncertainty is None else replace(stored, rules=load_rules(uncertainty))
    problem, notices = with_cells(problem, (changes or {}).get("cells", {}))
    with _in_changes():
        return with_changes(problem, changes or {}), notices


def prepared(
    stored: Problem, changes: Changes | None = None, uncertainty: list[Any] | None = None
) -> Applied:
    problem, notices = before_rules(stored, changes, uncertainty)
    problem, more = apply_rules(problem, removed_by(changes or {}))
    return problem, notices + more


def outline(stored: Problem, changes: Changes | None, uncertainty: list[Any] | None) -> Problem:
    """Enough to check options against. Changed cells are checked, but not calculated through."""
    changes = dict(changes or {})
    check_cells(stored, changes.pop("cells", {}))
    return prepared(stored, changes, uncertainty)[0]
