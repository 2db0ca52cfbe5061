"""The other methods on the same models, beside the `crisp` job, which is one cold solve."""

from functools import partial

from benchmarks.harness import Json, Server, print_row, serving, start_table, timed
from benchmarks.models import netlib_models

_RULES = [{"on": "rhs", "spread": 0.05}, {"on": "objective", "spread": [0.05, 0.15]}]
_TWO_FUNCTIONS = {"functions": [{"name": "expected"}, {"name": "ambiguity"}]}
_METHODS: dict[str, Json] = {
    "parametric": {},
    "max_min": {},
    "two_phase": {},
    "average": {},
    "compromise": {},
    "weighted": {},
    "ranking": _TWO_FUNCTIONS | {"alpha": 0},
}


def _run(server: Server, problem_id: str, method: str, options: Json) -> tuple[float, Json]:
    body = {"problem_id": problem_id, "uncertainty": _RULES, "method": method, "options": options}
    return timed(partial(server.solve, body | {"time_limit": 60}))


def main() -> None:
    names = [f"`{name}`" for name in (*_METHODS, "evaluate")]
    start_table("Other methods, as multiples of `crisp`", "Model", "`crisp`, ms", *names)
    with serving() as server:
        for name, content in netlib_models():
            run = partial(_run, server, server.upload(content))
            run("crisp", {})
            unit, crisp = run("crisp", {})
            runs = [run(method, options) for method, options in _METHODS.items()]
            runs.append(run("evaluate", {"values": crisp["plans"][0]["values"]}))
            cells = [
                f"{seconds / unit:.1f}"
                + ("" if result["status"] == "optimal" else f" ({result['status']})")
                for seconds, result in runs
            ]
            print_row(name, 1000 * unit, *cells)
