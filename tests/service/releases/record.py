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
from tests.support.reference import ROOT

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
    workbook = (ROOT / "examples/transport.xlsx").read_bytes()
    stored = api.upload(
        "transport.xlsx", workbook, [{"on": "cells", "cells": "B14:E14", "spread": 0.1}]
    )
    body = {"problem_id": stored["id"], "method": "reliable", "options": {"curve": []}}
    changed = api.run(body, name="more at Hull", changes={"cells": {"G10": 500}})
    shared = {"parameters": [{"name": "room", "value": [3, 4, 6]}]} | capped(4)["problem"]
    shared["constraints"][0]["rhs"] = {"parameters": {"room": 2}}
    scenarios = {"job": capped(4) | {"problem": shared}, "scenarios": [{"name": "as it is"}]}
    batch = api.expect(202, "POST", "/v1/batches?wait=60", json=scenarios)
    paths += [batch["links"]["self"], f"/v1/problems/{batch['problem_id']}", "/v1/audit"]
    paths += ["/v1/jobs?search=hull", f"{changed['links']['rounds']}/1/plans/0"]
    for job in (waiting, accepted, changed):
        paths += [job["links"][name] for name in ("self", "result", "rounds", "problem")]
    return {
        "waiting": waiting["links"]["self"],
        "replies": {path: api.expect(200, "GET", path) for path in paths},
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
