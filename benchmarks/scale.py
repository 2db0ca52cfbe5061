"""Time outside the solver, and peak memory, as a model grows tenfold. Needs Linux's /proc."""

import re
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import highspy
import numpy as np

from alphacut.methods.alpha_sweep.method import METHOD
from alphacut.rounds.context import Context
from alphacut_schemas.options import load_options
from benchmarks.harness import (
    SOLVER_PROCESS,
    Json,
    Server,
    paper_example,
    print_row,
    require,
    serving,
    start_table,
    timed,
)
from benchmarks.models import generated
from benchmarks.sweeps import RHS, fuzzy_problem

_SIZES = (100_000, 1_000_000)
_OPTIONS = {"levels": [0, 0.5, 1]}
_REPEATS = 5


def _peak_megabytes(server: Server, word: str) -> float:
    peaks = [0]
    for process in server.processes(word):
        with suppress(OSError):
            status = Path(f"/proc/{process.pid}/status").read_text()
            peaks += map(int, re.findall(r"VmHWM:\s*(\d+)", status))
    return max(peaks) / 1024


def _in_the_method(content: bytes) -> tuple[float, float, list[float]]:
    """The method's seconds inside and outside `Highs.run`, timed here, and its optima."""
    problem, inside, run = fuzzy_problem(content, RHS), [], highspy.Highs.run

    def timed_run(solver: Any) -> Any:
        seconds, status = timed(partial(run, solver))
        inside.append(seconds)
        return status

    with patch.object(highspy.Highs, "run", timed_run):
        result = METHOD.run_round(problem, load_options(METHOD.name, _OPTIONS, problem), Context())
    optima = [plan.objectives["loss"].value for plan in result.plans]
    return sum(inside), result.seconds - sum(inside), optima


def _upload_to_result(server: Server, content: bytes) -> Json:
    job = {"problem_id": server.upload(content), "method": METHOD.name}
    return server.solve(job | {"uncertainty": RHS, "options": _OPTIONS})


class _Size:
    """One model on a service of its own, so that the peaks are its own too."""

    def __init__(self, nonzeros: int, server: Server) -> None:
        self._nonzeros, self._server = nonzeros, server
        self._content = generated(nonzeros)
        self._solver, self._method, self._optima = _in_the_method(self._content)
        self._around: list[float] = []
        self._solver_peak = 0.0

    def run(self) -> None:
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(timed, partial(_upload_to_result, self._server, self._content))
            # A solver process that grew large is replaced, so its peak is read while it works.
            while wait([running], timeout=0.3).not_done:
                peak = _peak_megabytes(self._server, SOLVER_PROCESS)
                self._solver_peak = max(self._solver_peak, peak)
        seconds, result = running.result()
        self._around.append(seconds - result["seconds"])
        found = [plan["objectives"]["loss"]["value"] for plan in result["plans"]]
        require(np.allclose(found, self._optima, rtol=1e-9), f"{found} is not {self._optima}")
        # Its replacement's imports must not compete with the next run.
        self._server.solve(paper_example())

    def figures(self) -> list[float]:
        peaks = [_peak_megabytes(self._server, word) for word in ("gunicorn", "celery")]
        outside = median(self._around) + self._method
        return [self._nonzeros, self._solver, outside, *peaks, self._solver_peak]


def main() -> None:
    columns = ("In HiGHS, s", "Outside it, s", "API, MiB", "Worker, MiB", "Solver, MiB")
    start_table("A generated model, upload to result, 3 levels", "Nonzeros", *columns)
    with serving(workers=1) as first, serving(workers=1) as second:
        sizes = [_Size(*pair) for pair in zip(_SIZES, (first, second), strict=True)]
        # In turns, so that a drift in the machine's speed falls on both alike.
        for size in sizes * _REPEATS:
            size.run()
        small, large = (size.figures() for size in sizes)
    print_row(*small)
    print_row(*large)
    print_row(*(f"×{after / before:.1f}" for before, after in zip(small, large, strict=True)))
