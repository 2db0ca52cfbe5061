"""LibreOffice, as a second opinion on workbooks."""

import shutil
import subprocess

from tests.support.reference import missing


def run_office(folder, *arguments):
    """Works in `folder`, and keeps its settings in `profile` there."""
    if not shutil.which("soffice"):
        missing("LibreOffice")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", *arguments]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=60)
