"""`alphacut serve`, and the same parts apart: `api`, `worker` and `migrate`."""

import os
import socket
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from alphacut_services.commands.setup import (
    DatabaseUnusableError,
    data_dir_option,
    prepare_schema,
    read_settings,
    transaction,
)
from alphacut_services.runtime.loopback import is_loopback

if TYPE_CHECKING:
    from alphacut_services.runtime.settings import Settings

_host_option = click.option(
    "--host", default="127.0.0.1", show_default=True, help="Other than loopback, it needs --auth."
)
_port_option = click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0: any free one.",
)
_auth_option = click.option("--auth", is_flag=True, help="Require API keys.")


def _listen(host: str, port: int, settings: "Settings") -> socket.socket:
    if not (settings.auth or is_loopback(host)):
        raise click.ClickException(
            f"Listening on {host} would open every job to the network. "
            "Add --auth, and make a key with `alphacut keys create`."
        )
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
        raise click.ClickException(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --port."
        ) from None


def _shared_settings(auth: bool = False) -> "Settings":
    settings = read_settings(auth=auth)
    if settings.broker_url is None:
        raise click.ClickException("Set ALPHACUT_BROKER_URL, or use `alphacut serve`.")
    return settings


def _schema_check(settings: "Settings") -> Callable[[], bool]:
    """A database server that is down may come back, so it does not keep a part from starting."""

    def passed() -> bool:
        try:
            prepare_schema(settings, migrate=False)
        except DatabaseUnusableError:
            if str(settings.database_url).startswith("sqlite"):
                raise
            return False
        return True

    return passed


@click.command()
@_host_option
@_port_option
@data_dir_option
@click.option(
    "--workers",
    type=click.IntRange(1, 256),
    default=min(os.cpu_count() or 1, 4),
    help="Jobs solved at once.  [default: one a core, up to 4]",
)
@_auth_option
def serve(host: str, port: int, data_dir: Path, workers: int, auth: bool) -> None:
    """Run everything on this machine: API, console, workers, broker and database."""
    from alphacut_services.runtime import processes

    text_logs = "ALPHACUT_LOG_FORMAT" not in os.environ and os.isatty(2)
    settings = read_settings(data_dir, auth=auth, log_format="text" if text_logs else None)
    listener = _listen(host, port, settings)
    prepare_schema(settings, migrate=True)
    settings, broker = processes.broker_for(settings)
    everything = [*broker, processes.api(listener), *processes.workers(workers)]
    processes.run(everything, settings, listener, "/readyz")


@click.command()
@_host_option
@_port_option
@_auth_option
def api(host: str, port: int, auth: bool) -> None:
    """Run the API and the console, on ALPHACUT_DATABASE_URL and ALPHACUT_BROKER_URL."""
    from alphacut_services.runtime import processes

    settings = _shared_settings(auth)
    listener = _listen(host, port, settings)
    processes.run(
        [processes.api(listener)], settings, listener, "/healthz", _schema_check(settings)
    )


@click.command()
@click.option(
    "--workers", type=click.IntRange(1, 256), default=1, show_default=True, help="Jobs at once."
)
@click.option("--check", is_flag=True, help="Only tell, by exit code, if one runs on this host.")
def worker(workers: int, check: bool) -> None:
    """Run Celery workers, on ALPHACUT_DATABASE_URL and ALPHACUT_BROKER_URL."""
    from alphacut_services.runtime import processes
    from alphacut_services.store import presence

    if check:
        with transaction(read_settings()) as connection:
            if not presence.alive(connection, socket.gethostname()):
                raise click.ClickException("No worker on this host has reported in lately.")
        return
    settings = _shared_settings()
    processes.run(processes.workers(workers), settings, check=_schema_check(settings))


@click.command()
@data_dir_option
def migrate(data_dir: Path) -> None:
    """Create the database's tables, or bring them up to date."""
    prepare_schema(read_settings(data_dir), migrate=True)
    click.echo("The database is up to date.")
