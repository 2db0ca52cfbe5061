"""Remembers which request an `Idempotency-Key` first came with, and what it made."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from sqlalchemy import Connection, delete, insert, select

from alphacut_services.store.tables.jobs import idempotency_keys


class KeyReusedError(Exception):
    """The key was first sent with another body."""


@dataclass(frozen=True)
class RequestKey:
    tenant: str
    route: str
    key: str
    fingerprint: str


def earlier_resource(connection: Connection, request: RequestKey | None) -> str | None:
    """The id of what this same request made before, if it did."""
    if request is None:
        return None
    keys = idempotency_keys.c
    found = connection.execute(
        select(keys.fingerprint, keys.resource_id).where(
            keys.tenant == request.tenant, keys.route == request.route, keys.key == request.key
        )
    ).first()
    if found is None:
        return None
    if found.fingerprint != request.fingerprint:
        raise KeyReusedError
    return str(found.resource_id)


def remember(connection: Connection, request: RequestKey | None, resource_id: str) -> None:
    if request:
        row = {**asdict(request), "resource_id": resource_id}
        connection.execute(insert(idempotency_keys), row)


def forget(connection: Connection, resource_ids: Sequence[str]) -> None:
    made_them = idempotency_keys.c.resource_id.in_(resource_ids)
    connection.execute(delete(idempotency_keys).where(made_them))
