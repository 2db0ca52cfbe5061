"""Stored rows as frozen types. The tables say what each field means."""

from dataclasses import dataclass
from datetime import datetime
from operator import itemgetter
from typing import Any, NotRequired, Self, TypedDict

from sqlalchemy import Row

from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.store.tables.jobs import jobs

AnyRow = Row[*tuple[Any, ...]]
JsonObject = dict[str, Any]


class Origin(TypedDict):
    """Who asked for a round, and with what answer to which round."""

    feedback: JsonObject | None
    from_round: int | None
    author: str | None
    key_id: str | None
    actor: NotRequired[str | None]


class Prompt(TypedDict):
    round: int
    message: str
    suggested: JsonObject | None
    suggested_changes: NotRequired[JsonObject | None]


class Decision(TypedDict):
    round: int
    plan: int
    comment: str | None
    author: str | None
    key_id: str | None
    actor: NotRequired[str | None]


class Error(TypedDict):
    code: str
    message: str


@dataclass(frozen=True, slots=True)
class Job:
    """`options`, `uncertainty` and `changes` are those of the latest round asked for."""

    id: str
    tenant: str
    problem_id: str
    batch_id: str | None
    from_job: str | None
    from_job_round: int | None
    name: str | None
    problem_name: str | None
    author: str | None
    metadata: JsonObject | None
    webhook_url: str | None

    method: str
    options: JsonObject
    uncertainty: list[Any] | None
    changes: JsonObject | None
    interactive: bool
    solver: str
    time_limit: float
    mip_gap: float
    simulate: int | None
    priority: int

    status: JobStatus
    round: int
    outcome: str | None
    objectives: JsonObject | None
    hold_rate: float | None
    prompt: Prompt | None
    decision: Decision | None
    error: Error | None

    origin: Origin
    request_id: str
    attempts: int
    lease: str | None
    lease_until: float | None
    known_long: bool
    stopping: bool
    best_so_far: JsonObject | None
    progress_done: int
    progress_total: int

    created_at: datetime
    updated_at: datetime
    queued_at: datetime
    started_at: datetime | None
    finished_at: datetime | None

    @classmethod
    def from_row(cls, row: AnyRow) -> Self:
        """From a whole row of `jobs`. Passing so many fields by name takes four times as long."""
        values = list(row)
        values[_STATUS] = JobStatus(values[_STATUS])
        return cls(*_in_order_of_fields(values))

    @property
    def final_round(self) -> int:
        """The accepted round, else the latest. It is 0 before the first has ended."""
        return self.decision["round"] if self.decision else self.round


_COLUMNS = jobs.c.keys()
_STATUS = _COLUMNS.index("status")
_in_order_of_fields = itemgetter(*map(_COLUMNS.index, Job.__slots__))


@dataclass(frozen=True, slots=True)
class RoundHead:
    """A finished round, with all that it ran with, and without its result."""

    job_id: str
    number: int
    options: JsonObject
    uncertainty: list[Any] | None
    changes: JsonObject | None
    origin: Origin
    outcome: str
    prompt: Prompt
    error: Error | None
    format: int
    vectors_in: int
    created_at: datetime
    finished_at: datetime

    @classmethod
    def from_row(cls, row: AnyRow) -> Self:
        return cls(**row._asdict())


@dataclass(frozen=True, slots=True)
class Round(RoundHead):
    summary: bytes
    vectors: bytes | None


@dataclass(frozen=True, slots=True)
class ProblemHead:
    id: str
    created_at: datetime
    summary: JsonObject


@dataclass(frozen=True, slots=True)
class Batch:
    id: str
    tenant: str
    problem_id: str
    name: str | None
    metadata: JsonObject | None
    webhook_url: str | None
    total: int
    ended: int
    created_at: datetime
    finished_at: datetime | None


@dataclass(frozen=True, slots=True)
class Scenario:
    """What a comparison shows of a batch's job."""

    id: str
    name: str
    method: str
    status: str
    outcome: str | None
    objectives: JsonObject | None
    hold_rate: float | None
    error: Error | None
