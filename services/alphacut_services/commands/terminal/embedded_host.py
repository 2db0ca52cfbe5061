"""Runs the embedded service until standard input closes, then leaves nothing behind.

Nothing in it is worth keeping, so unlike `alphacut serve` it does not drain.
"""

import os
import select
import signal
import socket
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import click
import psutil

from alphacut_services.commands.setup import prepare_schema, read_settings
from alphacut_services.runtime import processes
from alphacut_services.runtime.supervisor import Part

_CHECK_SECONDS = 0.1


@click.command()
def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: sys.exit(1))
    with (
        tempfile.TemporaryDirectory(prefix="alphacut-") as folder,
        socket.create_server(("127.0.0.1", 0)) as listener,
    ):
        tempfile.tempdir = folder
        settings = read_settings(Path(folder))
        prepare_schema(settings, migrate=True)
        settings, broker = processes.broker_for(settings)
        everything = [*broker, processes.api(listener), *processes.workers(1)]
        # Requests wait in the socket's backlog until the API is up.
        with suppress(BrokenPipeError):
            os.write(1, f"http://127.0.0.1:{listener.getsockname()[1]}\n".encode())
        environment = processes.environment_for(settings)
        pause = 0.0
        try:
            while not select.select([sys.stdin], [], [], pause)[0]:
                for part in everything:
                    part.keep_running(environment)
                pause = _CHECK_SECONDS
        finally:
            _kill(everything)


def _kill(everything: Sequence[Part]) -> None:
    """Solvers too: their guards would end them, but only after we had removed the folder."""
    descendants = psutil.Process().children(recursive=True)
    # The broker goes last, or the others would log its loss.
    for part in reversed(everything):
        part.kill()
    for process in descendants:
        with suppress(psutil.Error):
            process.kill()


if __name__ == "__main__":
    main()
