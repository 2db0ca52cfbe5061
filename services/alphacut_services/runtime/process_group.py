"""A child process that can be killed with all it started, and that cannot outlive us."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

# The guard's input closes when this process ends, however it ends. Being a process apart, the
# guard works even when we were killed outright and the child is stuck in a solver.
_GUARD = 'trap "" TERM INT HUP; read -r line; kill -s KILL -- "-$1" 2>/dev/null; rm -rf -- "$2"'


def _inherited() -> dict[str, str]:
    """Celery and gunicorn would put these above our own settings."""
    return {
        name: value
        for name, value in os.environ.items()
        if not (name.startswith("CELERY_") or name == "SCRIPT_NAME")
    }


def temporary_path(parent: str | None = None) -> Path:
    return Path(parent or tempfile.gettempdir(), f"alphacut-{secrets.token_hex(6)}")


class ProcessGroup:
    """The child works in a temporary folder, `folder` if given, which goes when the group does."""

    def __init__(
        self,
        command: Sequence[str],
        environment: Mapping[str, str],
        pass_fds: Sequence[int] = (),
        folder: Path | None = None,
    ) -> None:
        self._folder = folder or temporary_path()
        place = str(self._folder)
        self.keep_folder()
        self.leader = subprocess.Popen(
            command,
            env={**_inherited(), "TMPDIR": place, "TMP": place, **environment},
            cwd=place,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=pass_fds,
            start_new_session=True,
        )
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "alphacut-guard", str(self.leader.pid), place],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )

    def keep_folder(self) -> None:
        """Make the folder if it is not there. Cleaners of old temporary files remove such."""
        if not self._folder.is_dir():
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    def kill(self) -> None:
        # macOS answers EPERM for a group of which only zombies remain.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.leader.pid, signal.SIGKILL)
        self.leader.wait()
        shutil.rmtree(self._folder, ignore_errors=True)
        self._guard.kill()
        self._guard.communicate()
