"""How workers are shared: among the pieces of one round, and among tenants."""

import time
from functools import partial
from statistics import median

from benchmarks.harness import (
    Connection,
    paper_example,
    print_row,
    require,
    serving,
    start_table,
    timed,
)
from benchmarks.models import endless, integer_models
from benchmarks.sweeps import RHS, sweep_job

_TRIES = 7


def spreading() -> None:
    [(name, content)] = integer_models("bell5")
    start_table(f"Sweeps of {name} (s)", "Levels", "One worker", "Two workers", "Speed-up")
    for count in (21, 26, 35):
        runs = []
        for workers in (1, 2):
            with serving(workers) as server:
                body = sweep_job(server.upload(content), RHS, count)
                runs.append(timed(partial(server.solve, body)))
        (alone, first), (shared, second) = runs
        values = [[plan.get("objectives") for plan in one["plans"]] for one in (first, second)]
        require(values[0] == values[1], "the plans depend on the number of workers")
        print_row(str(count), alone, shared, alone / shared)


def _small_jobs(client: Connection) -> list[float]:
    """The seconds of a small job, and of a round of feedback on it, in turn."""
    waits = []
    for _ in range(_TRIES):
        seconds, job = timed(
            partial(client.settle, "/v1/jobs", paper_example() | {"interactive": True})
        )
        answer = {"round": 1, "action": "revise", "options": {"step": 0.05}}
        waits += [seconds, timed(partial(client.settle, job["links"]["feedback"], answer))[0]]
    return waits


def tenants() -> None:
    start_table(
        "Another tenant's small jobs (ms)", "The workers are", "Median", "Longest", "Over idle"
    )
    with serving(tenant="busy") as server:
        other = Connection(server.address, server.create_key("other"))
        idle = median(_small_jobs(other))

        def show(state: str) -> None:
            waits = _small_jobs(other)
            print_row(state, 1000 * median(waits), 1000 * max(waits), median(waits) / idle)

        show("idle")
        long_jobs = [server.send("POST", "/v1/jobs", endless())["links"] for _ in range(2)]
        time.sleep(3)
        show("all on long integer jobs")
        lost = any(server.send("GET", links["self"])["attempts"] != 1 for links in long_jobs)
        require(not lost, "a long job had to start again")
        for links in long_jobs:
            server.send("POST", links["cancel"])
        server.send(
            "POST", "/v1/batches", {"job": endless(time_limit=0.1), "scenarios": [{}] * 500}
        )
        show("behind 500 queued jobs")
