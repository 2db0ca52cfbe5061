"""How soon the service reacts: to a cancel, a time limit, a lost worker and too much input."""

import gzip
import resource
import time
from collections.abc import Callable
from functools import partial

import orjson
import psutil

from benchmarks.harness import (
    SOLVER_PROCESS,
    Connection,
    Json,
    Server,
    median_of,
    multipart,
    paper_example,
    print_row,
    require,
    serving,
    start_table,
    timed,
)
from benchmarks.models import endless

_API_MEMORY_BYTES = 2**30


def _until(holds: Callable[[], object]) -> None:
    end = time.monotonic() + 60
    while not holds():
        require(time.monotonic() < end, "the service did not react within a minute")
        time.sleep(0.01)


def _solving(server: Server, job: Json, attempt: int = 1) -> bool:
    now = server.send("GET", job["links"]["self"])
    return bool(
        now["attempts"] == attempt and now["progress"]["total"] and now["status"] == "running"
    )


def _start(server: Server, solver: str) -> Json:
    job = server.send("POST", "/v1/jobs", endless(solver=solver))
    _until(partial(_solving, server, job))
    return job


def _stopping(server: Server, solver: str) -> None:
    job = _start(server, solver)
    solvers = server.processes(SOLVER_PROCESS)
    require(bool(solvers), "no solver process was found")
    doomed = [*solvers, *server.processes("/cbc")]
    server.send("POST", job["links"]["cancel"])
    seconds, _ = timed(lambda: _until(lambda: not any(map(_is_working, doomed))))
    print_row(f"Cancel, until `{solver}` is gone", seconds)
    server.solve(paper_example())
    seconds, result = timed(partial(server.solve, endless(solver=solver, time_limit=2)))
    require(result["status"] == "feasible", f"the time limit left {result['status']}")
    print_row(f"Time limit, until `{solver}`'s plan is in hand", seconds - 2)


def _is_working(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _lost_worker(server: Server) -> None:
    job = _start(server, "highs")
    server.processes("celery")[0].kill()
    seconds, _ = timed(lambda: _until(partial(_solving, server, job, 2)))
    print_row("Worker killed, until its job runs again", seconds)
    server.send("POST", job["links"]["cancel"])


def _too_much(server: Server) -> None:
    for process in server.processes("gunicorn"):
        process.rlimit(resource.RLIMIT_DATA, (_API_MEMORY_BYTES, _API_MEMORY_BYTES))
    rows = [f" L r{i}\n" for i in range(2100)]
    entries = (f" x{j} r{i} 1\n" for j in range(1000) for i in range(2100))
    mps = "".join(["NAME big\nROWS\n N z\n", *rows, "COLUMNS\n", *entries, "ENDATA\n"]).encode()
    ones = {f"x{j}": 1 for j in range(1000)}
    constraints = [
        {"name": f"r{i}", "coefficients": ones, "sense": "<=", "rhs": 1} for i in range(2100)
    ]
    lines = (f"r{i},5±1,5±1,5±1,5±1,<=,9\n" for i in range(500_000))
    table = "".join(["name,a,b,c,d,sense,rhs\nz,1,,,,max,\n", *lines]).encode()
    example = paper_example()
    too_many_samples = {"method": "evaluate", "options": {"values": {}, "samples": 10**12}}
    inputs = {
        "a file that inflates to 1 GiB": ("problems", *multipart(gzip.compress(bytes(2**30), 1))),
        "JSON nested a million deep": ("problems", b"[" * 10**6, ""),
        "2.1 million nonzeros as MPS": ("problems", *multipart(mps)),
        "2,000,001 fuzzy cells as CSV": ("problems", *multipart(table)),
        "2.1 million nonzeros as JSON": (
            "problems",
            orjson.dumps(example["problem"] | {"constraints": constraints}),
            "",
        ),
        "a billion levels": ("jobs", orjson.dumps(example | {"options": {"step": 1e-9}}), ""),
        "a trillion samples": ("jobs", orjson.dumps(example | too_many_samples), ""),
    }
    for name, (route, body, kind) in inputs.items():
        connection, started = Connection(server.address), time.perf_counter()
        connection.start("POST", f"/v1/{route}", body, kind)
        status, error = connection.finish()
        require(status in (413, 422), f"{name} gave {error}")
        print_row(f"Refusing {name}", time.perf_counter() - started)


def _long_polls(server: Server) -> None:
    job = _start(server, "highs")
    read = partial(server.send, "GET", job["links"]["self"])
    alone, _ = median_of(200, read)
    polls = [Connection(server.address) for _ in range(200)]
    for poll in polls:
        poll.start("GET", job["links"]["self"] + "?wait=60")
    time.sleep(1)
    crowded, _ = median_of(200, read)
    server.send("POST", job["links"]["cancel"])
    require(all(poll.finish()[1]["status"] == "cancelled" for poll in polls), "a poll was not held")
    start_table("Reading a job (ms)", "Alone", "Beside 200 long-polls", "Ratio")
    print_row(1000 * alone, 1000 * crowded, crowded / alone)


def main() -> None:
    start_table("Reactions", "Event", "Seconds")
    with serving(workers=1) as server:
        _too_much(server)
    with serving(workers=1) as server:
        for solver in ("highs", "cbc", "scip"):
            _stopping(server, solver)
        _lost_worker(server)
        _long_polls(server)
