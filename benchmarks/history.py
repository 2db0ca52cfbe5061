"""Polling and listing, as the number of stored jobs grows a hundredfold."""

import secrets
import time
from functools import partial
from statistics import median

from sqlalchemy import insert, select

from alphacut_schemas.api.job_labels import labels_of
from alphacut_services.runtime.urls import sqlite_url
from alphacut_services.store.database import Database
from alphacut_services.store.identifiers import first_id_at
from alphacut_services.store.tables.jobs import job_labels, jobs, rounds
from benchmarks.harness import Server, print_row, require, serving, start_table, timed

_SIZES = (1_000, 100_000)
_REQUESTS = 300


def _fill(server: Server, count: int) -> dict[str, str]:
    """Copy a real job and its round until `count` are stored. Returns the requests to time."""
    database = Database(sqlite_url(server.folder / "alphacut.db"))
    with database.read() as connection:
        job = dict(connection.execute(select(jobs)).mappings().all()[0])
        finished = dict(connection.execute(select(rounds)).mappings().all()[0])
    start = time.time() - 86_400
    ids = [first_id_at(start + step / 10) + secrets.token_hex(9) for step in range(count)]
    for at in range(0, count, 1000):
        # The oldest are rare in status and method, which is the worst case for a filter.
        rare = {"status": "cancelled", "method": "crisp"} if at == 0 else {}
        with database.write() as connection:
            batch = ids[at : at + 1000]
            connection.execute(insert(jobs), [job | rare | {"id": one} for one in batch])
            connection.execute(insert(rounds), [finished | {"job_id": one} for one in batch])
            name, site = ("week rare", "north") if rare else ("week usual", "south")
            labels = labels_of(job["tenant"], name, None, [name], {"site": site})
            rows = [{"job_id": one, "label": label} for label in labels for one in batch]
            connection.execute(insert(job_labels), rows)
    database.engine.dispose()
    return {
        "Poll a job": f"/v1/jobs/{ids[count // 2]}",
        "Read its result": f"/v1/jobs/{ids[count // 2]}/result",
        "List": "/v1/jobs",
        "List from a deep cursor": f"/v1/jobs?cursor={ids[100]}",
        "List by a rare status": "/v1/jobs?status=cancelled",
        "List by a rare method": "/v1/jobs?method=crisp",
        "List by a rare name": "/v1/jobs?name=week+rare",
        "Search for a common and a rare word": "/v1/jobs?search=week+rare",
        "List by a rare author": "/v1/jobs?author=week+rare",
        "List by rare metadata": "/v1/jobs?metadata=site:north",
        "List by problem": f"/v1/jobs?problem_id={job['problem_id']}",
    }


def main() -> None:
    start_table("Stored jobs (ms)", "Request", *(f"{size:,} jobs" for size in _SIZES), "Ratio")
    with serving(workers=1) as few, serving(workers=1) as many:
        few_paths, many_paths = _fill(few, _SIZES[0]), _fill(many, _SIZES[1])
        for name in few_paths:
            sends = (
                partial(few.send, "GET", few_paths[name]),
                partial(many.send, "GET", many_paths[name]),
            )
            counts = {len(send().get("items", ())) for send in sends}
            require(len(counts) == 1, f"the pages of '{name}' differ in length")
            pairs = [[timed(send)[0] for send in sends] for _ in range(_REQUESTS)]
            before, after = (1000 * median(column) for column in zip(*pairs, strict=True))
            print_row(name, before, after, after / before)
