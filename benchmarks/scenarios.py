"""A batch of scenarios that change limits, from the request to the comparison."""

from dataclasses import replace
from functools import partial
from statistics import geometric_mean

import numpy as np

from alphacut.model.problem import Sense
from alphacut_schemas.formats import read_problem
from benchmarks.baselines import level_of, with_pulp_and_cbc
from benchmarks.harness import Json, Server, print_row, require, serving, start_table, timed
from benchmarks.models import netlib_models

_SCENARIOS, _LIMITS_CHANGED = 50, 10


def _compared(server: Server, body: Json) -> Json:
    batch = server.send("POST", "/v1/batches?wait=60", body)
    while batch["status"] == "running":
        batch = server.send("GET", f"{batch['links']['self']}?wait=60")
    return batch


def _measure(server: Server, name: str, content: bytes) -> float:
    problem, draw = read_problem(content)[0], np.random.default_rng(0)
    rows, base = problem.constraints, level_of(problem, 0.5)
    movable = np.flatnonzero(rows.senses != Sense.EQUAL)
    movable = movable[base.rhs[movable] != 0] if base.rhs[movable].any() else movable
    levels, scenarios = [], []
    for _ in range(_SCENARIOS):
        chosen, rhs = draw.permutation(movable)[:_LIMITS_CHANGED], base.rhs.copy()
        rhs[chosen] += (
            rows.senses[chosen]
            * draw.uniform(0, 0.05, len(chosen))
            * np.maximum(abs(rhs[chosen]), 1)
        )
        levels.append(replace(base, rhs=rhs))
        scenarios.append(
            {"changes": {"constraints": {rows.names[at]: {"rhs": float(rhs[at])} for at in chosen}}}
        )
    job = {"problem_id": server.upload(content), "method": "crisp"}
    ours, batch = timed(partial(_compared, server, {"job": job, "scenarios": scenarios}))
    theirs, optima = timed(lambda: [with_pulp_and_cbc(problem, level) for level in levels])
    for scenario, optimum in zip(batch["scenarios"], optima, strict=True):
        [found] = (objective["value"] for objective in scenario["objectives"].values())
        agree = optimum is not None and abs(found - optimum) <= 1e-5 * max(1, abs(optimum))
        require(agree, f"{name}, {scenario['name']} gives {found}, not {optimum}")
    print_row(name, 1000 * theirs, 1000 * ours, theirs / ours)
    return theirs / ours


def main() -> None:
    start_table(f"{_SCENARIOS} scenarios (ms)", "Model", "PuLP and CBC", "Alphacut", "Speed-up")
    with serving() as server:
        ratios = [_measure(server, name, content) for name, content in netlib_models()]
    print_row("Geometric mean", "", "", geometric_mean(ratios))
