"""A private service that lasts as long as one command."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from alphacut_client import UnavailableError

# These describe some deployment. Limits and extra solvers are the user's, and stay.
_NOT_INHERITED = ("DATABASE_URL", "BROKER_URL", "AUTH", "RATE_LIMIT", "API_PROCESSES", "API_KEY")


@contextmanager
def embedded_service() -> Iterator[str]:
    """Gives its address. The host clears up when its input closes, which our death does too."""
    dropped = {f"ALPHACUT_{name}" for name in _NOT_INHERITED}
    environment = {"ALPHACUT_LOG_LEVEL": "error", "ALPHACUT_LOG_FORMAT": "text"}
    environment |= {name: text for name, text in os.environ.items() if name.upper() not in dropped}
    environment |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    with subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.embedded_host"],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        # Out of reach of the signals that a terminal sends to the whole command.
        start_new_session=True,
    ) as host:
        assert host.stdout is not None
        try:
            if not (address := host.stdout.readline().strip()):
                raise UnavailableError("The embedded service did not start.")
            yield address
        finally:
            host.communicate()
