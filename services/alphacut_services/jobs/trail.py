"""What the audit trail keeps of the acts on a job. Call each inside the act's transaction."""

from typing import Any

from sqlalchemy import Connection

from alphacut_schemas.stored.result import StoredResult, result_document
from alphacut_services.store import audit
from alphacut_services.store.audit import Actor
from alphacut_services.store.records import Job, JsonObject, Round


def record(
    connection: Connection,
    actor: Actor,
    action: str,
    job: Job,
    snapshot: JsonObject | None = None,
    **details: Any,
) -> None:
    audit.record(
        connection,
        actor,
        action,
        job_id=job.id,
        problem_id=job.problem_id,
        batch_id=job.batch_id,
        details={"name": job.name, "method": job.method, **details},
        snapshot=snapshot,
    )


def accepted(job: Job, finished: Round, plan: int) -> JsonObject:
    """The plan with its values, and what it was asked with, to be read when the job is gone."""
    stored = StoredResult(finished.summary, finished.vectors)
    result = result_document(stored, "recommended", encoded=True, accepted=plan)
    return {
        "plan": result["plans"][plan],
        "problem_name": job.problem_name,
        "method": job.method,
        "options": finished.options,
        "uncertainty": finished.uncertainty,
        "changes": finished.changes,
        "warnings": result["warnings"],
    }
