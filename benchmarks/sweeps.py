"""α-sweeps through the service, against the loops that they replace."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import isnan
from statistics import geometric_mean, median

from alphacut.model.problem import Problem
from alphacut.model.rules import apply_rules
from alphacut_schemas.api.rules import load_rules
from alphacut_schemas.formats import read_problem
from benchmarks.baselines import Optimum, level_of, with_cold_highspy, with_pulp_and_cbc
from benchmarks.harness import (
    Json,
    Server,
    median_of,
    print_row,
    require,
    serving,
    start_table,
    timed,
)
from benchmarks.models import MIPLIB_OTHERS, NETLIB_OTHERS, integer_models, netlib_models

RHS = [{"on": "rhs", "spread": 0.05}]
COEFFICIENTS = [*RHS, {"on": "coefficients", "spread": 0.02}]


def check_agreement(name: str, result: Json, optima: Sequence[Optimum]) -> None:
    for plan, optimum in zip(result["plans"], optima, strict=True):
        where = f"{name} at level {plan['alpha']}"
        if optimum is not None and isnan(optimum):
            continue
        if optimum is None:
            require(plan["status"] in ("infeasible", "unbounded"), f"only we solve {where}")
            continue
        require(plan["status"] == "optimal", f"{where} is {plan['status']}, not {optimum}")
        [ours] = (objective["value"] for objective in plan["objectives"].values())
        agree = abs(ours - optimum) <= 1e-5 * max(1, abs(optimum))
        require(agree, f"{where} gives {ours}, not {optimum}")


def sweep_job(problem_id: str, rules: list[Json], count: int) -> Json:
    options = {"levels": [step / (count - 1) for step in range(count)]}
    return {
        "problem_id": problem_id,
        "method": "alpha_sweep",
        "uncertainty": rules,
        "options": options,
    }


def fuzzy_problem(content: bytes, rules: list[Json]) -> Problem:
    return apply_rules(replace(read_problem(content)[0], rules=load_rules(rules)))[0]


def _measure(server: Server, name: str, content: bytes, rules: list[Json], count: int) -> float:
    body, problem = sweep_job(server.upload(content), rules, count), fuzzy_problem(content, rules)
    levels = [level_of(problem, alpha) for alpha in body["options"]["levels"]]
    ours, result = median_of(3, partial(server.solve, body))
    baseline, optima = timed(lambda: [with_pulp_and_cbc(problem, level) for level in levels])
    cold = [timed(partial(with_cold_highspy, problem, level)) for level in levels]
    check_agreement(name, result, optima)
    check_agreement(name, result, [optimum for _, optimum in cold])
    one = median([seconds for seconds, optimum in cold if optimum is not None] or [cold[0][0]])
    loop = sum(seconds for seconds, _ in cold)
    times = (baseline, loop, one, ours, result["seconds"])
    print_row(name, *(1000 * seconds for seconds in times), result["solves"], baseline / ours)
    return baseline / ours


def _compare(
    title: str, models: Iterable[tuple[str, bytes]], rules: list[Json], count: int
) -> None:
    columns = ("PuLP and CBC", "Cold highspy", "One cold solve", "Alphacut", "In the method")
    start_table(f"{count} levels, {title} (ms)", "Model", *columns, "Solves", "Speed-up")
    with serving() as server:
        ratios = [_measure(server, name, content, rules, count) for name, content in models]
    print_row("Geometric mean", *[""] * 6, geometric_mean(ratios))


def right_hand_sides() -> None:
    _compare("right-hand sides ±5%", netlib_models(), RHS, 21)


def coefficients() -> None:
    _compare("right-hand sides ±5% and coefficients ±2%", netlib_models(), COEFFICIENTS, 21)


def other_level_counts() -> None:
    for count in (11, 101):
        _compare("right-hand sides ±5%", netlib_models(), RHS, count)


def integers() -> None:
    _compare("integer models, right-hand sides ±5%", integer_models(), RHS, 21)


def other_integers() -> None:
    _compare("other integer models, right-hand sides ±5%", integer_models(MIPLIB_OTHERS), RHS, 21)


def other_linear_models() -> None:
    _compare("other models, right-hand sides ±5%", netlib_models(NETLIB_OTHERS), RHS, 21)
    _compare("other models, coefficients ±2% too", netlib_models(NETLIB_OTHERS), COEFFICIENTS, 21)


def goal_only() -> None:
    name, content = list(netlib_models())[1]
    firsts, seconds = [], []
    with serving() as server:
        body = sweep_job(server.upload(content), RHS, 21) | {"interactive": True}

        def one_round(path: str, request: Json) -> tuple[Json, Json]:
            job = server.settle(path, request)
            return job, server.result(job)

        for _ in range(15):
            elapsed, (job, first) = timed(partial(one_round, "/v1/jobs", body))
            firsts.append(elapsed)
            [(objective, goal)] = first["details"]["goals"].items()
            nearer = goal | {"worst": (goal["best"] + goal["worst"]) / 2}
            answer = {"round": 1, "action": "revise", "options": {"goals": {objective: nearer}}}
            elapsed, (_, second) = timed(partial(one_round, job["links"]["feedback"], answer))
            seconds.append(elapsed)
            require(second["solves"] == 0, "a change of goal was solved again")
            same = [plan.get("objectives") for plan in first["plans"]]
            require([plan.get("objectives") for plan in second["plans"]] == same, "the plans moved")
    start_table("A round that only changes the goal (ms)", "Model", "First", "Second", "Share")
    print_row(name, 1000 * median(firsts), 1000 * median(seconds), median(seconds) / median(firsts))
