"""`alphacut keys`: API keys, their tenants and their roles."""

import os
import pwd
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from alphacut_services.commands.setup import (
    data_dir_option,
    prepare_schema,
    read_settings,
    transaction,
)
from alphacut_services.store.roles import Role

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from alphacut_services.store.keys import Key


@contextmanager
def _database(data_dir: Path) -> Iterator["Connection"]:
    settings = read_settings(data_dir)
    # A key may be made before the first `serve`, but a shared database is migrated on purpose.
    prepare_schema(settings, migrate=str(settings.database_url).startswith("sqlite"))
    with transaction(settings) as connection:
        yield connection


def _label(context: click.Context, parameter: click.Parameter, text: str | None) -> str | None:
    if text is not None and not (re.fullmatch(r"\S(.{0,98}\S)?", text) and text.isprintable()):
        raise click.BadParameter("use 1 to 100 printable characters, with no space at the ends")
    return text


def _future(
    context: click.Context, parameter: click.Parameter, text: str | None
) -> datetime | None:
    if text is None:
        return None
    try:
        moment = datetime.fromisoformat(text)
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise click.BadParameter("use a date such as 2031-06-30, or 2031-06-30T17:00Z") from None
    if moment <= datetime.now(UTC):
        raise click.BadParameter(f"{moment:%F %R} UTC has already passed")
    return moment


def _record(connection: "Connection", action: str, key: "Key") -> None:
    from alphacut_services.store import audit

    try:
        user = pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        user = f"user {os.getuid()}"
    expires_at = key.expires_at and f"{key.expires_at:%FT%TZ}"
    details = {"key_id": key.id, "name": key.name, "role": key.role, "expires_at": expires_at}
    operator = audit.Actor(key.tenant, key_name=f"{user} at the command line")
    audit.record(connection, operator, action, details=details)


@click.group()
def keys() -> None:
    """Create, list and revoke API keys."""


@keys.command()
@click.option("--tenant", required=True, callback=_label, help="Whose problems and jobs it sees.")
@click.option("--name", callback=_label, help="Who holds it. Rounds show this as their author.")
@click.option(
    "--role",
    type=click.Choice([role.value for role in Role]),
    default=Role.ADMIN.value,
    show_default=True,
    help="A viewer reads, a planner also submits, a decider also accepts, an admin also deletes.",
)
@click.option(
    "--expires",
    metavar="DATE",
    callback=_future,
    help="It stops working as this day starts in UTC, or at this ISO time.  [default: never]",
)
@data_dir_option
def create(
    tenant: str, name: str | None, role: str, expires: datetime | None, data_dir: Path
) -> None:
    """Print a new key. It is stored hashed, and cannot be shown again."""
    from alphacut_services.store import keys as stored

    with _database(data_dir) as connection:
        key, secret = stored.create(connection, tenant, name, Role(role), expires)
        _record(connection, "create_key", key)
    click.echo(f"Created key {key.id} for the tenant {tenant}.", err=True)
    click.echo(secret)


@keys.command("list")
@click.option("--tenant", help="Only this tenant's.")
@click.option("--long", is_flag=True, help="Add two columns: the role, and when it expires.")
@data_dir_option
def list_keys(tenant: str | None, long: bool, data_dir: Path) -> None:
    """List keys: id, tenant, date, state and name, with tabs between."""
    from alphacut_services.store import keys as stored

    with _database(data_dir) as connection:
        found = stored.everything(connection)
    for key in found:
        if tenant in (None, key.tenant):
            columns = [key.id, key.tenant, f"{key.created_at:%F}", key.state, key.name or ""]
            if long:
                columns += [key.role, f"{key.expires_at:%FT%TZ}" if key.expires_at else "never"]
            click.echo("\t".join(columns))


@keys.command()
@click.argument("key")
@data_dir_option
def revoke(key: str, data_dir: Path) -> None:
    """Revoke KEY, given as its id or in full. It stops working at once."""
    from alphacut_services.store import keys as stored

    with _database(data_dir) as connection:
        found = stored.revoke(connection, key) if key.isprintable() else None
        if found is None:
            raise click.ClickException("There is no such key. `alphacut keys list` shows the ids.")
        if found.state != "revoked":
            _record(connection, "revoke_key", found)
    click.echo("Revoked.", err=True)
