"""Jobs and their rounds, and the ways in which a wait for one can end badly."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from alphacut_client._documents import Document, Notice
from alphacut_client._errors import AlphacutError


@dataclass(frozen=True, kw_only=True)
class Progress(Document):
    """`total` is 0 until it is known."""

    done: int
    total: int


@dataclass(frozen=True, kw_only=True)
class Prompt(Document):
    """What a round found, and the change of options or of the model that it suggests, if any."""

    round: int
    message: str
    suggested: dict[str, Any] | None
    suggested_changes: dict[str, Any] | None = None


@dataclass(frozen=True, kw_only=True)
class Decision(Document):
    """The accepted round, and the index of its accepted plan."""

    round: int
    plan: int


@dataclass(frozen=True, kw_only=True)
class Job(Document):
    """A job as it was when it was read. `round` is the latest finished, with its `outcome`."""

    id: str
    status: str
    method: str
    problem_id: str
    options: dict[str, Any] = field(repr=False)
    round: int | None
    outcome: str | None
    progress: Progress = field(repr=False)
    prompt: Prompt | None = field(repr=False)
    decision: Decision | None
    error: Notice | None
    metadata: dict[str, Any] | None = field(repr=False)
    created_at: datetime = field(repr=False)
    finished_at: datetime | None = field(repr=False)
    name: str | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Round(Document):
    """A finished round. `from_round` is the one that it revises."""

    round: int
    outcome: str
    options: dict[str, Any]
    from_round: int | None
    author: str | None
    prompt: Prompt = field(repr=False)
    error: Notice | None
    finished_at: datetime = field(repr=False)


class _JobError(AlphacutError):
    def __init__(self, message: str, job: Job) -> None:
        super().__init__(message)
        self.job = job


class JobFailedError(_JobError):
    """The service could not answer; `job.error` says why. An infeasible problem is no failure."""


class JobCancelledError(_JobError):
    """The job was cancelled while it was waited for."""


class WaitTimeoutError(_JobError, TimeoutError):
    """The wait ran out. The job carries on, and `job` can be waited for again."""
