"""Stored problems."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, delete, insert, select
from sqlalchemy.exc import IntegrityError

from alphacut_services.store import idempotency, sizes
from alphacut_services.store.database import now
from alphacut_services.store.errors import ConflictError, NotFoundError
from alphacut_services.store.identifiers import new_id
from alphacut_services.store.records import ProblemHead
from alphacut_services.store.tables.jobs import problems

ProblemRow = ProblemHead

_HEADS = select(problems.c.id, problems.c.created_at, problems.c.summary).where(
    problems.c.tenant == bindparam("tenant")
)
_HEAD = _HEADS.where(problems.c.id == bindparam("id"))
_CONTENT = select(problems.c.content).where(problems.c.id == bindparam("id"))
_INSERT = insert(problems)


def add(
    connection: Connection, tenant: str, summary: dict[str, Any], content: bytes, inline: bool
) -> str:
    sizes.check_row(connection, "Once stored, the problem", summary, content)
    problem_id = new_id()
    row = {"id": problem_id, "tenant": tenant, "inline": inline, "created_at": now()}
    connection.execute(_INSERT, {**row, "summary": summary, "content": content})
    return problem_id


def get(connection: Connection, tenant: str, problem_id: str) -> ProblemRow:
    """The problem without its content."""
    if row := connection.execute(_HEAD, {"tenant": tenant, "id": problem_id}).first():
        return ProblemHead(*row)
    raise NotFoundError("problem")


def content(connection: Connection, problem_id: str) -> bytes:
    """The caller has checked the tenant."""
    found: bytes | None = connection.scalar(_CONTENT, {"id": problem_id})
    if found is None:
        raise NotFoundError("problem")
    return found


def page(
    connection: Connection, tenant: str, before: str | None, limit: int
) -> Sequence[ProblemRow]:
    query = _HEADS.where(problems.c.id < before) if before else _HEADS
    query = query.order_by(problems.c.id.desc()).limit(limit)
    return [ProblemHead(*row) for row in connection.execute(query, {"tenant": tenant})]


def remove(connection: Connection, tenant: str, problem_id: str) -> None:
    mine = (problems.c.id == problem_id, problems.c.tenant == tenant)
    try:
        removed = connection.execute(delete(problems).where(*mine)).rowcount
    except IntegrityError:
        raise ConflictError("Jobs use this problem. Delete them first.") from None
    if not removed:
        raise NotFoundError("problem")
    idempotency.forget(connection, [problem_id])
