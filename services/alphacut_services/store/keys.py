"""API keys. Only a digest is stored; a key is 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, insert, or_, select, update

from alphacut_services.store.database import now
from alphacut_services.store.tables.access import api_keys

Key = Row[*tuple[Any, ...]]

_FIND = select(api_keys).where(
    api_keys.c.digest == bindparam("digest"), api_keys.c.revoked_at.is_(None)
)


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def create(connection: Connection, tenant: str, name: str | None) -> tuple[str, str]:
    """The new key's id, and the key, which cannot be read again."""
    key_id = secrets.token_hex(6)
    key = f"ak_{key_id}_{secrets.token_hex(32)}"
    row = {"id": key_id, "tenant": tenant, "name": name, "digest": _digest(key)}
    connection.execute(insert(api_keys), {**row, "created_at": now()})
    return key_id, key


def find(connection: Connection, key: str) -> Key | None:
    return connection.execute(_FIND, {"digest": _digest(key)}).first()


def everything(connection: Connection) -> Sequence[Key]:
    return connection.execute(select(api_keys).order_by(api_keys.c.created_at)).all()


def revoke(connection: Connection, id_or_key: str) -> bool:
    named = or_(api_keys.c.id == id_or_key, api_keys.c.digest == _digest(id_or_key))
    revoked = update(api_keys).values(revoked_at=func.coalesce(api_keys.c.revoked_at, now()))
    return bool(connection.execute(revoked.where(named)).rowcount)
