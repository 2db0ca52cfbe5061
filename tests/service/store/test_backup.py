"""Backup and restore, by the commands on the operations page."""

import os
import shutil
import subprocess

import pytest

from tests.support.deployment import POSTGRESQL, deploy
from tests.support.markdown import fenced_blocks
from tests.support.models import capped
from tests.support.reference import missing


@pytest.mark.slow
def test_a_restore_brings_back_what_the_backup_held_and_nothing_later(tmp_path):
    tool = "pg_" if POSTGRESQL else "sqlite3"
    if not shutil.which("pg_dump" if POSTGRESQL else tool):
        missing(f"the {tool} commands")
    backup, restore = (
        one.text for one in fenced_blocks("docs/operations.md", "sh") if tool in one.text
    )
    with deploy(tmp_path) as service:
        settings = {"ALPHACUT_DATABASE_URL": service.environment["ALPHACUT_DATABASE_URL"]}

        def run(script):
            environment = os.environ | settings | {"DATA": str(tmp_path)}
            subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=environment, check=True)

        waiting = service.api.run(capped(4), interactive=True, name="kept")
        result = service.api.result(waiting)
        run(backup)
        later = service.api.run(capped(5))
        service.stop()
        run(restore)
        service.start()
        assert service.api.read("/v1/jobs", name="kept")["items"] == [waiting]
        assert service.api.result(waiting) == result
        service.api.expect(404, "GET", later["links"]["self"])
        assert service.api.accept(waiting)["status"] == "succeeded"
        assert service.api.run(capped(6))["outcome"] == "optimal"
