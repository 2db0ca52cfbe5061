"""What each release stored still opens whole, and its waiting job can go on."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.deployment import deploy
from tests.support.reference import assert_matches

RELEASES = Path(__file__).parents[1] / "releases"


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_a_database_of_an_earlier_release_gives_the_same_replies(tmp_path, release):
    with closing(sqlite3.connect(tmp_path / "old.db")) as database:
        database.executescript((RELEASES / f"{release}.sql").read_text(encoding="utf-8"))
    recording = json.loads((RELEASES / f"{release}.json").read_text())
    with deploy(tmp_path, database_url=f"sqlite:///{tmp_path}/old.db") as service:
        api = service.api
        for path, reply in recording["replies"].items():
            assert_matches(api.expect(200, "GET", path), reply, tolerance=0, where=path)
        waiting = api.read(recording["waiting"])
        before = api.result(waiting)["plans"]
        after = api.result(api.revise(waiting, options={"step": 0.25}))["plans"]
    assert [plan["values"] for plan in after[::2]] == [plan["values"] for plan in before]
    assert [plan["status"] for plan in after] == ["optimal"] * 5
