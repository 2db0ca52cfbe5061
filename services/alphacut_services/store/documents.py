"""Stored rows as clients see them. `alphacut_schemas.api.replies` describes these shapes."""

from typing import Any

from sqlalchemy import Row

_Row = Row[*tuple[Any, ...]]

_AS_STORED = (
    "id",
    "status",
    "method",
    "problem_id",
    "outcome",
    "prompt",
    "error",
    "interactive",
    "solver",
    "time_limit",
    "mip_gap",
    "priority",
    "attempts",
    "webhook_url",
    "created_at",
    "updated_at",
    "started_at",
    "finished_at",
    "metadata",
    "uncertainty",
    "options",
)
# These can be large, and the receiver of a webhook sent them itself.
_LEFT_OUT_OF_EVENTS = ("options", "uncertainty", "webhook_url")


def job_document(job: _Row) -> dict[str, Any]:
    stored = job._mapping
    address = f"/v1/jobs/{job.id}"
    return {name: stored[name] for name in _AS_STORED} | {
        "round": job.round or None,
        "progress": {"done": job.progress_done, "total": job.progress_total},
        "decision": decision_document(job),
        "links": {
            "self": address,
            "result": f"{address}/result",
            "rounds": f"{address}/rounds",
            "feedback": f"{address}/feedback",
            "cancel": f"{address}/cancel",
            "problem": f"/v1/problems/{job.problem_id}",
        },
    }


def decision_document(job: _Row) -> dict[str, int] | None:
    return job.decision and {"round": job.decision["round"], "plan": job.decision["plan"]}


def job_event(job: _Row) -> dict[str, Any]:
    data = {
        key: value for key, value in job_document(job).items() if key not in _LEFT_OUT_OF_EVENTS
    }
    return {"type": f"job.{job.status}", "timestamp": job.updated_at, "data": data}


def problem_document(problem: _Row) -> dict[str, Any]:
    return {"id": problem.id, **problem.summary, "created_at": problem.created_at}


def round_document(job: _Row, finished: _Row) -> dict[str, Any]:
    accepted = job.decision and job.decision["round"] == finished.number
    return {
        "round": finished.number,
        "outcome": finished.outcome,
        "options": finished.options,
        **finished.origin,
        "prompt": finished.prompt,
        "error": finished.error,
        "accepted": job.decision | {"at": job.finished_at} if accepted else None,
        "created_at": finished.created_at,
        "finished_at": finished.finished_at,
        "links": {"result": f"/v1/jobs/{job.id}/rounds/{finished.number}"},
    }
