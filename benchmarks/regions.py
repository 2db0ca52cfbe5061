"""How `regions` grows with the number of variables: `python -m benchmarks.regions`.

Each run has a process of its own, so that its peak memory is its own too. The problems are
seeded and dense: every objective and row has a fuzzy coefficient for every variable.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple, dataclass
from multiprocessing import get_context
from typing import Literal

import numpy as np

from alphacut.core.arrays import Floats
from alphacut.core.status import Status
from alphacut.methods.regions.method import METHOD, Options
from alphacut.methods.regions.model import RegionModel
from alphacut.methods.regions.total import find_total
from alphacut.model.fuzzy import FuzzyArray, FuzzyMatrix
from alphacut.model.problem import Constraints, Objectives, Problem, Sense, Variables
from alphacut.rounds.context import Context

Bounds = Literal["lower", "lower_upper"]

OBJECTIVES, ROWS, TOTAL = 3, 50, 1000.0
BOUNDS: tuple[Bounds, ...] = ("lower", "lower_upper")


@dataclass(frozen=True)
class Figures:
    rows: int
    columns: int
    nonzeros: int
    solves: int
    seconds: float
    megabytes: float


def _dense(corners: Floats) -> FuzzyMatrix:
    height, width, _ = corners.shape
    flat = corners.reshape(-1, 4)
    return FuzzyMatrix(
        row_starts=np.arange(0, len(flat) + 1, width, dtype=np.int32),
        columns=np.tile(np.arange(width, dtype=np.int32), height),
        entries=FuzzyArray(flat, flat[:, 3] > flat[:, 0]),
        width=width,
    )


def sharing_problem(size: int, cap: float = np.inf, seed: int = 0) -> Problem:
    """Rows are tight enough to shape the plan, and leave room for the default spreads."""
    random = np.random.default_rng(seed)

    def trapezoids(height: int) -> Floats:
        around = np.sort(random.uniform(0.85, 1.15, (height, size, 4)))
        return random.uniform(1, 10, (height, size, 1)) * around

    uses = trapezoids(ROWS)
    limits = TOTAL * (0.75 * uses[:, :, 3].mean(axis=1) + 0.25 * uses[:, :, 3].max(axis=1))
    continuous = np.zeros(size, dtype=np.bool_)
    names = tuple(f"x{index}" for index in range(size))
    return Problem(
        "benchmark",
        Variables(names, np.zeros(size), np.full(size, cap), continuous, continuous),
        Objectives(
            tuple(f"f{index}" for index in range(OBJECTIVES)),
            np.arange(OBJECTIVES) % 2 == 0,
            _dense(trapezoids(OBJECTIVES)),
            np.zeros(OBJECTIVES),
        ),
        Constraints(
            (*(f"row{index}" for index in range(ROWS)), "total"),
            _dense(np.concatenate([uses, np.ones((1, size, 4))])),
            np.array([Sense.AT_MOST] * ROWS + [Sense.EQUAL], dtype=np.int8),
            FuzzyArray.crisp(np.append(limits, TOTAL)),
            np.zeros(ROWS + 1),
        ),
    )


def measure(size: int, bounds: Bounds, cap: float) -> Figures:
    problem = sharing_problem(size, cap)
    started = time.perf_counter()
    # Tight rows leave no room to nest regions around the plan for spread 0.
    options = Options(bounds=bounds, coherent=False)
    result = METHOD.run_round(problem, options, Context(time_limit=3600))
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if any(plan.status is not Status.OPTIMAL for plan in result.plans):
        raise RuntimeError(f"Not every plan is optimal at {size} variables: {result.message}")
    total, spreads = find_total(problem, None), np.full(size, 0.1)
    matrix = RegionModel(problem, total, spreads, bounds == "lower_upper").program().matrix
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return Figures(*matrix.shape, matrix.nnz, result.solves, seconds, megabytes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs=2, default=(200, 2000), help="variables")
    parser.add_argument("--capped", action="store_true", help="cap each share at 30%% of the total")
    arguments = parser.parse_args()
    cap = 0.3 * TOTAL if arguments.capped else np.inf
    print("| Bounds | Variables | Rows | Columns | Nonzeros | Solves | Seconds | Peak MiB |")
    print("| --- |" + " ---: |" * 7)
    for bounds in BOUNDS:
        found = []
        for size in arguments.sizes:
            with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
                figures = pool.submit(measure, size, bounds, cap).result()
            found.append(np.array([size, *astuple(figures)]))
            counts = " | ".join(f"{count:,.0f}" for count in found[-1][:-2])
            print(f"| `{bounds}` | {counts} | {figures.seconds:.2f} | {figures.megabytes:.0f} |")
        ratios = " | ".join(f"×{ratio:.1f}" for ratio in found[1] / found[0])
        print(f"| growth | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
