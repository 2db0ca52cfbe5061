"""Stored rows as clients see them. `alphacut_schemas.api.replies` describes these shapes."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from alphacut_schemas.api.event_fields import LEFT_OUT_OF_EVENTS
from alphacut_services.store.records import Batch, Job, RoundHead, Scenario

_AS_STORED = (
    "id",
    "status",
    "method",
    "name",
    "author",
    "problem_id",
    "problem_name",
    "batch_id",
    "from_job",
    "from_job_round",
    "outcome",
    "objectives",
    "hold_rate",
    "simulate",
    "prompt",
    "error",
    "interactive",
    "solver",
    "time_limit",
    "mip_gap",
    "priority",
    "attempts",
    "stopping",
    "best_so_far",
    "webhook_url",
    "created_at",
    "updated_at",
    "started_at",
    "finished_at",
    "metadata",
    "uncertainty",
    "changes",
    "options",
)


def job_document(job: Job) -> dict[str, Any]:
    address = f"/v1/jobs/{job.id}"
    return {name: getattr(job, name) for name in _AS_STORED} | {
        "round": job.round or None,
        "progress": {"done": job.progress_done, "total": job.progress_total},
        "decision": decision_document(job),
        "links": {
            "self": address,
            "result": f"{address}/result",
            "rounds": f"{address}/rounds",
            "feedback": f"{address}/feedback",
            "best": f"{address}/best",
            "stop": f"{address}/stop",
            "cancel": f"{address}/cancel",
            "problem": f"/v1/problems/{job.problem_id}",
        },
    }


def decision_document(job: Job) -> dict[str, int] | None:
    return {"round": job.decision["round"], "plan": job.decision["plan"]} if job.decision else None


def job_event(job: Job) -> dict[str, Any]:
    data = {key: value for key, value in job_document(job).items() if key not in LEFT_OUT_OF_EVENTS}
    return {"type": f"job.{job.status}", "timestamp": job.updated_at, "data": data}


def round_document(job: Job, finished: RoundHead) -> dict[str, Any]:
    accepted = job.decision if job.final_round == finished.number else None
    return {
        "round": finished.number,
        "outcome": finished.outcome,
        "options": finished.options,
        "changes": finished.changes,
        "uncertainty": finished.uncertainty,
        **finished.origin,
        "prompt": finished.prompt,
        "error": finished.error,
        "accepted": {**accepted, "at": job.finished_at} if accepted else None,
        "created_at": finished.created_at,
        "finished_at": finished.finished_at,
        "links": {"result": f"/v1/jobs/{job.id}/rounds/{finished.number}"},
    }


def batch_document(batch: Batch, scenarios: Sequence[Scenario] | None = None) -> dict[str, Any]:
    address = f"/v1/batches/{batch.id}"
    document = {
        "id": batch.id,
        "name": batch.name,
        "problem_id": batch.problem_id,
        "status": "finished" if batch.finished_at else "running",
        "progress": {"done": batch.ended, "total": batch.total},
        "metadata": batch.metadata,
        "created_at": batch.created_at,
        "finished_at": batch.finished_at,
        "links": {"self": address, "cancel": f"{address}/cancel"},
    }
    if scenarios is None:
        return document
    shown = [asdict(one) for one in scenarios]
    return document | {"scenarios": [{"job_id": one.pop("id"), **one} for one in shown]}


def batch_event(batch: Batch, scenarios: Sequence[Scenario]) -> dict[str, Any]:
    data = batch_document(batch, scenarios)
    return {"type": "batch.finished", "timestamp": batch.finished_at, "data": data}
