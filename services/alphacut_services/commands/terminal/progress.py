"""A progress bar, where there is a terminal to draw it on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from alphacut_client import Client, Job
from alphacut_services.commands.terminal.screen import Screen


@contextmanager
def busy(screen: Screen, doing: str) -> Iterator[Callable[[Job], None]]:
    """Gives the function that moves the bar to a job's progress."""
    bar = Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        TextColumn("{task.fields[steps]}"),
        TimeElapsedColumn(),
        console=screen.console,
        transient=True,
        redirect_stdout=False,
        disable=not screen.console.is_interactive,
    )
    task = bar.add_task(doing, total=None, steps="")

    def show(job: Job) -> None:
        done, total = job.progress.done, job.progress.total
        bar.update(task, description="Waiting for a worker" if job.status == "queued" else doing)
        if total:
            bar.update(task, total=total, completed=done, steps=f"{done:,} of {total:,}")

    with bar:
        yield show


def watch(client: Client, job: Job, screen: Screen) -> Job:
    with busy(screen, "Solving") as show:
        return client.wait(job, on_progress=show)
