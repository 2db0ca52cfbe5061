"""API keys. Only a digest is stored; a key is 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Connection, Row, bindparam, insert, or_, select, update

from alphacut_services.store.database import now
from alphacut_services.store.roles import Role
from alphacut_services.store.tables.access import api_keys

PREFIX = "ak_"

_KEYS = select(*(column for column in api_keys.c if column.name != "digest"))
_FIND = _KEYS.where(api_keys.c.digest == bindparam("digest"))


@dataclass(frozen=True)
class Key:
    id: str
    tenant: str
    name: str | None
    role: Role
    created_at: datetime
    expires_at: datetime | None
    revoked_at: datetime | None = None

    @property
    def state(self) -> Literal["active", "expired", "revoked"]:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= now() else "active"


def _key(row: Row[*tuple[Any, ...]]) -> Key:
    columns = row._asdict()
    columns["role"] = Role(row.role)
    return Key(**columns)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create(
    connection: Connection,
    tenant: str,
    name: str | None = None,
    role: Role = Role.ADMIN,
    expires_at: datetime | None = None,
) -> tuple[Key, str]:
    """The new key, and its secret, which cannot be read again."""
    key = Key(secrets.token_hex(6), tenant, name, role, now(), expires_at)
    secret = f"{PREFIX}{key.id}_{secrets.token_hex(32)}"
    connection.execute(insert(api_keys), {**vars(key), "digest": _digest(secret)})
    return key, secret


def find(connection: Connection, secret: str) -> Key | None:
    """In whatever state it is."""
    row = connection.execute(_FIND, {"digest": _digest(secret)}).first()
    return _key(row) if row else None


def any_made(connection: Connection) -> bool:
    return connection.scalar(select(api_keys.c.id).limit(1)) is not None


def everything(connection: Connection) -> list[Key]:
    return [_key(row) for row in connection.execute(_KEYS.order_by(api_keys.c.created_at))]


def revoke(connection: Connection, id_or_secret: str) -> Key | None:
    """The key as it was before."""
    named = or_(api_keys.c.id == id_or_secret, api_keys.c.digest == _digest(id_or_secret))
    row = connection.execute(_KEYS.where(named).with_for_update()).first()
    if row and not row.revoked_at:
        connection.execute(update(api_keys).values(revoked_at=now()).where(named))
    return _key(row) if row else None
