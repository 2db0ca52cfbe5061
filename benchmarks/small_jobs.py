"""The paper's two-variable example, where the service's own overhead is all there is to see."""

from concurrent.futures import ThreadPoolExecutor
from statistics import median

from alphacut_schemas.api.problem import load_problem
from benchmarks.baselines import Optimum, level_of, with_pulp_and_cbc
from benchmarks.harness import Connection, paper_example, print_row, serving, start_table, timed
from benchmarks.sweeps import check_agreement

_PAIRS = 60
_CLIENTS, _JOBS_EACH, _STREAMS = 8, 40, 3


def main() -> None:
    body = paper_example()
    problem = load_problem(body["problem"])
    levels = [level_of(problem, step / 10) for step in range(4, 11)]

    def loop() -> list[Optimum]:
        return [with_pulp_and_cbc(problem, level) for level in levels]

    optima = loop()
    with serving() as server:

        def stream(_: int) -> None:
            connection = Connection(server.address)
            for _ in range(_JOBS_EACH):
                check_agreement("the example", connection.solve(body), optima)

        def flood() -> None:
            with ThreadPoolExecutor(_CLIENTS) as pool:
                list(pool.map(stream, range(_CLIENTS)))

        # In turns, so that a drift in the machine's speed falls on both alike.
        pairs = [(timed(loop)[0], timed(lambda: server.solve(body))[0]) for _ in range(_PAIRS)]
        rates = [
            (
                30 / timed(lambda: [loop() for _ in range(30)])[0],
                _CLIENTS * _JOBS_EACH / timed(flood)[0],
            )
            for _ in range(_STREAMS)
        ]
    start_table("Small jobs", "Measure", "PuLP and CBC", "Alphacut", "Speed-up")
    baseline, ours = (1000 * median(column) for column in zip(*pairs, strict=True))
    print_row("One job, ms", baseline, ours, baseline / ours)
    baseline, ours = (median(column) for column in zip(*rates, strict=True))
    print_row("Jobs a second", baseline, ours, ours / baseline)
