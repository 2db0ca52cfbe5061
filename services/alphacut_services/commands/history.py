"""`alphacut jobs` and `alphacut batches`: what a running service holds."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from alphacut_services.commands.solve import service_options

if TYPE_CHECKING:
    from alphacut_client import Client
    from alphacut_services.commands.terminal.screen import Screen


@contextmanager
def _connected(url: str | None, api_key: str | None) -> Iterator[tuple["Client", "Screen"]]:
    from alphacut_client import AlphacutError, Client
    from alphacut_services.commands.terminal.screen import Screen

    try:
        with Client(url, api_key, retries=2) as client:
            yield client, Screen()
    except (AlphacutError, ValueError) as error:
        raise click.ClickException(str(error)) from None


@click.group()
def jobs() -> None:
    """Find and end the jobs of a running service."""


@jobs.command("list")
@click.option("--search", metavar="WORDS", help="In the job's name or its problem's.")
@click.option("--name", help="The job's whole name.")
@click.option("--problem-name")
@click.option("--author", metavar="NAME")
@click.option("--metadata", metavar="PATH:VALUE", multiple=True)
@click.option("--status")
@click.option("--since", metavar="DATE")
@click.option("--until", metavar="DATE")
@click.option("--limit", type=click.IntRange(min=1), default=25, show_default=True)
@service_options
def list_jobs(url: str | None, api_key: str | None, limit: int, **filters: Any) -> None:
    """List jobs, newest first."""
    from alphacut_services.commands.terminal.listings import show_jobs

    with _connected(url, api_key) as (client, screen):
        show_jobs(screen, list(islice(client.jobs(**filters), limit)))


@jobs.command("stop")
@click.argument("job_id")
@service_options
def stop_job(url: str | None, api_key: str | None, job_id: str) -> None:
    """End the running round, and keep its best plan."""
    with _connected(url, api_key) as (client, screen):
        screen.say(client.result(client.wait(client.stop(job_id)), values="none").message)


@click.group()
def batches() -> None:
    """Read and end the batches of a running service."""


@batches.command("list")
@click.option("--limit", type=click.IntRange(min=1), default=25, show_default=True)
@service_options
def list_batches(url: str | None, api_key: str | None, limit: int) -> None:
    """List batches, newest first."""
    with _connected(url, api_key) as (client, screen):
        for one in islice(client.batches(), limit):
            progress = f"{one.progress.done} of {one.progress.total}"
            screen.say(f"{one.id}  {one.status}  {progress}  {one.name or ''}".rstrip())


@batches.command("show")
@click.argument("batch_id")
@service_options
def show(url: str | None, api_key: str | None, batch_id: str) -> None:
    """Compare a batch's scenarios."""
    from alphacut_services.commands.terminal.listings import show_batch

    with _connected(url, api_key) as (client, screen):
        show_batch(screen, client.batch(batch_id))


@batches.command("cancel")
@click.argument("batch_id")
@service_options
def cancel(url: str | None, api_key: str | None, batch_id: str) -> None:
    """Cancel the scenarios that have not ended."""
    with _connected(url, api_key) as (client, _):
        client.cancel_batch(batch_id)


@batches.command("delete")
@click.argument("batch_id")
@service_options
def delete(url: str | None, api_key: str | None, batch_id: str) -> None:
    """Delete a finished batch, with its jobs."""
    with _connected(url, api_key) as (client, _):
        client.delete(client.batch(batch_id))
