"""Finished rounds. A round is written once and never changed."""

from dataclasses import dataclass
from typing import Any, Self

import orjson
from sqlalchemy import Connection, bindparam, insert, null, select

from alphacut_services.store.database import now
from alphacut_services.store.errors import NotFoundError
from alphacut_services.store.records import Error, Job, Prompt, Round, RoundHead
from alphacut_services.store.tables.jobs import round_inputs, rounds

FAILED = "failed"
# The layout of `summary` and `vectors`, which `alphacut_schemas.stored.result` describes.
RESULT_FORMAT = 1

_LARGE = ("summary", "vectors")
_inputs = round_inputs.c
_HEADS = (
    select(*(column for column in rounds.c if column.name not in _LARGE))
    .add_columns(_inputs.uncertainty, _inputs.changes)
    .outerjoin_from(
        rounds,
        round_inputs,
        (_inputs.job_id == rounds.c.job_id) & (_inputs.number == rounds.c.number),
    )
    .where(rounds.c.job_id == bindparam("job_id"))
)
_HEAD = _HEADS.where(rounds.c.number == bindparam("number"))
_holder = rounds.alias()
_WHOLE = _HEAD.add_columns(rounds.c.summary, _holder.c.vectors).where(
    _holder.c.job_id == rounds.c.job_id, _holder.c.number == rounds.c.vectors_in
)
_WITHOUT_VECTORS = _HEAD.add_columns(rounds.c.summary, null().label("vectors"))
_INSERT = insert(rounds)


@dataclass(frozen=True)
class Ending:
    """How a round ended. With `same_vectors`, they are those of the round that it revises."""

    outcome: str
    message: str
    summary: bytes
    vectors: bytes | None = None
    suggested: dict[str, Any] | None = None
    error: Error | None = None
    seconds: float = 0.0
    same_vectors: bool = False
    suggested_changes: dict[str, Any] | None = None

    @classmethod
    def without_plans(
        cls, outcome: str, message: str, seconds: float, error: Error | None = None
    ) -> Self:
        empty: dict[str, Any] = {"recommended": None, "plans": [], "details": {}, "warnings": []}
        summary = orjson.dumps({"status": outcome, **empty, "solves": 0, "seconds": seconds})
        return cls(outcome, message, summary, error=error, seconds=seconds)

    @classmethod
    def failure(cls, code: str, cause: str, seconds: float = 0.0) -> Self:
        message = f"This round failed. {cause} Earlier rounds can still be revised or accepted."
        return cls.without_plans(FAILED, message, seconds, {"code": code, "message": cause})


def add(connection: Connection, job: Job, ending: Ending) -> Prompt:
    """Record the round in hand, and return its prompt."""
    number = job.round + 1
    prompt: Prompt = {
        "round": number,
        "message": ending.message,
        "suggested": ending.suggested,
        "suggested_changes": ending.suggested_changes,
    }
    vectors_in = number
    if ending.same_vectors:
        parent = {"job_id": job.id, "number": job.origin["from_round"]}
        vectors_in = connection.execute(_HEAD, parent).one().vectors_in
    row = {
        "job_id": job.id,
        "number": number,
        "outcome": ending.outcome,
        "created_at": job.queued_at,
        "finished_at": now(),
        "origin": job.origin,
        "prompt": prompt,
        "error": ending.error,
        "options": job.options,
        "format": RESULT_FORMAT,
        "vectors_in": vectors_in,
        "summary": ending.summary,
        "vectors": ending.vectors,
    }
    connection.execute(_INSERT, row)
    if job.uncertainty is not None or job.changes:
        inputs = {"uncertainty": job.uncertainty, "changes": job.changes}
        connection.execute(insert(round_inputs), {"job_id": job.id, "number": number, **inputs})
    return prompt


def get(connection: Connection, job: Job, number: int, vectors: bool = True) -> Round:
    if not 1 <= number <= job.round:
        raise NotFoundError("round")
    query = _WHOLE if vectors else _WITHOUT_VECTORS
    if found := connection.execute(query, {"job_id": job.id, "number": number}).first():
        return Round.from_row(found)
    raise NotFoundError("job")


def heads(connection: Connection, job: Job) -> list[RoundHead]:
    """Every round, without its result."""
    found = connection.execute(_HEADS.order_by(rounds.c.number), {"job_id": job.id})
    return [RoundHead.from_row(row) for row in found]
