"""The secrets that sign webhooks. Each tenant has its own, so none can forge another's."""

import base64
import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import Connection, select, text, update

from alphacut_services.store.database import now
from alphacut_services.store.tables.webhooks import webhook_secrets

_ADD = text(
    "INSERT INTO webhook_secrets (tenant, secret) VALUES (:tenant, :secret) ON CONFLICT DO NOTHING"
)


@dataclass(frozen=True)
class Secrets:
    """After a rotation, the `previous` secret also signs, until `previous_until`."""

    current: str
    previous: str | None = None
    previous_until: datetime | None = None

    @property
    def signing(self) -> list[str]:
        return [self.current, self.previous] if self.previous else [self.current]


def _fresh() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


def get(connection: Connection, tenant: str) -> Secrets:
    """The secret is made on first use, so this needs a transaction that writes."""
    connection.execute(_ADD, {"tenant": tenant, "secret": _fresh()})
    query = select(webhook_secrets).where(webhook_secrets.c.tenant == tenant)
    row = connection.execute(query).one()
    if row.previous_until and row.previous_until > now():
        return Secrets(row.secret, row.previous, row.previous_until)
    return Secrets(row.secret)


def rotate(connection: Connection, tenant: str, overlap: timedelta) -> Secrets:
    get(connection, tenant)
    rotated = update(webhook_secrets).values(
        secret=_fresh(), previous=webhook_secrets.c.secret, previous_until=now() + overlap
    )
    connection.execute(rotated.where(webhook_secrets.c.tenant == tenant))
    return get(connection, tenant)
