"""Records what this release stores: `python -m tests.service.releases.record`.

Run it once for each release that changes a stored form. Never change an earlier recording.
"""

import json
import sqlite3
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from tests.support.deployment import Api, deploy
from tests.support.models import capped

EVERY_SPELLING = {
    "name": "every spelling ±",
    "variables": [
        {"name": "x", "upper": 40},
        {"name": "n", "type": "integer", "lower": 1, "upper": 9},
        {"name": "open", "type": "binary"},
        {"name": "free", "lower": None},
    ],
    "objectives": [
        {
            "name": "profit",
            "sense": "max",
            "coefficients": {
                "x": {"cuts": [[0, 2, 14], [0.5, 5, 8], [1, 6, 6]]},
                "n": [1, 2],
                "open": -3,
            },
            "constant": 7,
        }
    ],
    "constraints": [
        {
            "name": "time",
            "coefficients": {"x": [1, 2, 2.5, 3], "n": 1},
            "sense": "<=",
            "rhs": 40,
            "tolerance": 3,
        },
        {"name": "gate", "coefficients": {"open": 50, "x": -1}, "sense": ">=", "rhs": [0, 1, 3]},
        {"name": "link", "coefficients": {"free": 1, "x": 1}, "sense": "=", "rhs": 5},
    ],
    "uncertainty": [{"on": "rhs", "rows": "t*", "spread": [0.02, 0.1]}],
}


def record(api):
    sweep = {"problem": EVERY_SPELLING, "method": "alpha_sweep", "options": {"step": 0.5}}
    waiting = api.revise(api.run(sweep, interactive=True), comment="the suggested goal")
    accepted = api.accept(
        api.run(capped(4), interactive=True, metadata={"order": 17}), comment="yes"
    )
    paths = ["/v1/webhook-secret", f"{waiting['links']['rounds']}/1"]
    for job in (waiting, accepted):
        paths += [job["links"][name] for name in ("self", "result", "rounds", "problem")]
    return {
        "waiting": waiting["links"]["self"],
        "replies": {path: api.read(path) for path in paths},
    }


def main():
    stem = Path(__file__).with_name(version("alphacut"))
    with tempfile.TemporaryDirectory() as folder:
        with deploy(Path(folder)) as service, Api(service.address) as api:
            recording = record(api)
        with closing(sqlite3.connect(Path(folder, "alphacut.db"))) as database:
            dump = "\n".join(database.iterdump())
    with Path(f"{stem}.sql").open("x") as sql, Path(f"{stem}.json").open("x") as replies:
        print(dump, file=sql)
        print(json.dumps(recording, indent=1), file=replies)


if __name__ == "__main__":
    main()
