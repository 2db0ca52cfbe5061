"""The price of a plan that holds in 95% of cases, against budgeted robust optimisation."""

from collections.abc import Iterable
from functools import partial
from statistics import geometric_mean

import numpy as np

from benchmarks.harness import Server, median_of, print_row, require, serving, start_table, timed
from benchmarks.models import SAFETY, SAFETY_OTHERS, netlib_models
from benchmarks.robust import Budgeted
from benchmarks.sweeps import COEFFICIENTS, fuzzy_problem

_RATE = 0.95
_TUNING_DRAWS, _CHECKING_DRAWS = 20_000, 100_000


def _measure(server: Server, name: str, content: bytes) -> tuple[float, float] | None:
    body = {"problem_id": server.upload(content), "uncertainty": COEFFICIENTS}
    crisp_time, crisp = median_of(3, partial(server.solve, body | {"method": "crisp"}))
    asked = body | {"method": "reliable", "options": {"rate": _RATE, "curve": []}}
    seconds, result = timed(partial(server.solve, asked))
    plan, problem = result["plans"][result["recommended"]], fuzzy_problem(content, COEFFICIENTS)
    robust = Budgeted(problem)
    values = np.array([plan["values"][variable] for variable in problem.variables.names])
    true_rate = robust.hold_rate(values, _CHECKING_DRAWS, seed=1)
    require(abs(true_rate - plan["hold_rate"]) <= 0.01, f"{name} holds in {true_rate}")
    [optimum] = (objective["value"] for objective in crisp["plans"][0]["objectives"].values())
    theirs = robust.best(_RATE, _TUNING_DRAWS)
    if theirs is None or not plan["price"]:
        print_row(name, f"{plan['price_share']:.2%}", "none", "", f"{true_rate:.3f}", "")
        return None
    require(true_rate >= _RATE - 0.005, f"{name} holds in only {true_rate}")
    ratio = plan["price"] / abs(theirs - optimum)
    shares = (f"{share:.2%}" for share in (plan["price_share"], plan["price_share"] / ratio))
    print_row(name, *shares, ratio, f"{true_rate:.3f}", seconds / crisp_time)
    return ratio, seconds / crisp_time


def _compare(title: str, models: Iterable[tuple[str, bytes]]) -> None:
    columns = ("Our price", "Bertsimas-Sim", "Ratio", "True rate", "Time over crisp")
    start_table(f"The price of holding in {_RATE:.0%} of cases, {title}", "Model", *columns)
    with serving() as server:
        found = [one for name, content in models if (one := _measure(server, name, content))]
    ratio, slower = map(geometric_mean, zip(*found, strict=True))
    print_row("Geometric mean", "", "", ratio, "", slower)


def main() -> None:
    _compare("on the reference models", netlib_models(SAFETY))


def others() -> None:
    _compare("on other models", netlib_models(SAFETY_OTHERS))
