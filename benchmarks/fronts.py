"""Whole fronts of two objectives, against the ε-constraint loop that they replace."""

from functools import partial
from typing import Any

import orjson
import pulp

from benchmarks.harness import ROOT, Json, print_row, require, serving, start_table, timed


def _loop(problem: Json) -> list[tuple[float, ...]]:
    """Mavrotas's augmented ε-constraint loop, with one solve for each point, in PuLP and CBC."""
    model = pulp.LpProblem("front", pulp.LpMaximize)
    x = {
        one["name"]: model.add_variable(one["name"], 0, 1, "Integer")
        for one in problem["variables"]
    }

    def total(row: Json) -> Any:
        return pulp.lpSum(number * x[name] for name, number in row["coefficients"].items())

    first, second = map(total, problem["objectives"])
    model += first + second / (1 + sum(second.values()))
    for row in problem["constraints"]:
        model += total(row) <= row["rhs"]
    model += (floor := second >= 0)
    points = []
    while model.solve(pulp.PULP_CBC_CMD(msg=False)) == pulp.LpStatusOptimal:
        points.append((round(first.value()), round(second.value())))
        floor.changeRHS(points[-1][1] + 1)
    return sorted(points)


def main() -> None:
    start_table("Whole fronts (s)", "Model", "Points", "PuLP and CBC", "Alphacut", "Speed-up")
    files = sorted((ROOT.parent / "shared/data/fronts").glob("2kp*.json"), reverse=True)
    with serving() as server:
        for file in files:
            problem = orjson.loads(file.read_bytes())["problem"]
            body = {"problem": problem, "method": "pareto", "options": {"points": 1000}}
            ours, result = timed(partial(server.solve, body))
            theirs, points = timed(partial(_loop, problem))
            found = (plan["objectives"].values() for plan in result["plans"])
            same = sorted(tuple(one["value"] for one in plan) for plan in found) == points
            require(same, f"the fronts of {file.stem} differ")
            print_row(file.stem, len(points), theirs, ours, theirs / ours)
