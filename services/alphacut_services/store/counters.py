"""Counts for the metrics. They are kept here so that any API process can report every worker's."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, select, text

from alphacut_services.store.tables.monitoring import counters

ROUNDS = "rounds"
RESCUES = "rescues"
WEBHOOKS = "webhooks"

BUCKETS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 3600.0)
_BEYOND_BUCKETS = 1e18

# SQLite and PostgreSQL spell this alike.
_ADD = text(
    "INSERT INTO counters (name, method, outcome, bucket, count, seconds)"
    " VALUES (:name, :method, :outcome, :bucket, 1, :seconds)"
    " ON CONFLICT (name, method, outcome, bucket) DO UPDATE"
    " SET count = counters.count + 1, seconds = counters.seconds + excluded.seconds"
)


def count_round(connection: Connection, method: str, outcome: str, seconds: float) -> None:
    bucket = next((edge for edge in BUCKETS if seconds <= edge), _BEYOND_BUCKETS)
    labels = {"name": ROUNDS, "method": method, "outcome": outcome}
    connection.execute(_ADD, {**labels, "bucket": bucket, "seconds": seconds})


def count_event(connection: Connection, name: str, outcome: str) -> None:
    labels = {"name": name, "method": "", "outcome": outcome}
    connection.execute(_ADD, {**labels, "bucket": 0.0, "seconds": 0.0})


def everything(connection: Connection) -> Sequence[Row[*tuple[Any, ...]]]:
    columns = [column.label("times") if column.name == "count" else column for column in counters.c]
    return connection.execute(select(*columns)).all()
