"""Prometheus metrics, read from the database so that they cover every process."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)

from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.store import counters, jobs, outbox, presence
from alphacut_services.store.database import Database, now

_OPEN_STATES = {
    JobStatus.QUEUED: ("alphacut_queue_depth", "Jobs waiting for a worker."),
    JobStatus.RUNNING: ("alphacut_jobs_running", "Jobs being solved."),
    JobStatus.AWAITING_FEEDBACK: ("alphacut_jobs_awaiting_feedback", "Jobs waiting for a person."),
}
_EVENTS = {
    counters.RESCUES: ("cause", ("worker_lost", "solver_crashed"), "Rounds queued again."),
    counters.WEBHOOKS: ("outcome", ("delivered", "retried", "dropped"), "Delivery attempts."),
}


class Metrics:
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        with self._database.read() as connection:
            open_jobs = jobs.open_jobs(connection)
            workers = presence.alive(connection)
            pending = outbox.pending(connection)
            counts = counters.everything(connection)
        for status, (name, meaning) in _OPEN_STATES.items():
            yield GaugeMetricFamily(
                name, meaning, open_jobs[status][0] if status in open_jobs else 0
            )
        queued = open_jobs.get(JobStatus.QUEUED)
        age = (now() - queued[1]).total_seconds() if queued else 0.0
        yield GaugeMetricFamily("alphacut_queue_age_seconds", "The longest wait in the queue.", age)
        yield GaugeMetricFamily("alphacut_workers", "Workers that are alive.", workers)
        yield GaugeMetricFamily("alphacut_webhooks_pending", "Webhooks not yet delivered.", pending)
        yield from _round_metrics([row for row in counts if row.name == counters.ROUNDS])
        for name, (label, values, meaning) in _EVENTS.items():
            seen = {row.outcome: row.times for row in counts if row.name == name}
            family = CounterMetricFamily(f"alphacut_{name}", meaning, labels=[label])
            for value in values:
                family.add_metric([value], seen.get(value, 0))
            yield family


def _round_metrics(counts: Sequence[Any]) -> Iterator[Metric]:
    by_outcome: Counter[tuple[str, str]] = Counter()
    by_method = defaultdict(list)
    for row in counts:
        by_outcome[row.method, row.outcome] += row.times
        by_method[row.method].append(row)
    outcomes = CounterMetricFamily("alphacut_rounds", "Rounds ended.", labels=["method", "outcome"])
    for labels, times in sorted(by_outcome.items()):
        outcomes.add_metric(labels, times)
    yield outcomes
    durations = HistogramMetricFamily("alphacut_solve_seconds", "Time a round.", labels=["method"])
    for method, rows in sorted(by_method.items()):
        buckets = [
            (str(edge), sum(row.times for row in rows if row.bucket <= edge))
            for edge in counters.BUCKETS
        ]
        buckets.append(("+Inf", sum(row.times for row in rows)))
        durations.add_metric([method], buckets, sum(row.seconds for row in rows))
    yield durations
