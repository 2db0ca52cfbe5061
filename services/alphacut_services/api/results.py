"""Routes for a job's rounds and their results."""

from typing import Any

from flask import Response

from alphacut_schemas.api.replies.jobs import RoundPageSchema
from alphacut_schemas.api.replies.results import ResultSchema
from alphacut_schemas.formats import export_result
from alphacut_schemas.stored.result import StoredResult, result_document
from alphacut_services.api.queries import ResultQuery
from alphacut_services.api.routing import TABLE_TYPES, Routes, caller, download, reply, service
from alphacut_services.store import jobs, rounds
from alphacut_services.store.documents import decision_document, round_document
from alphacut_services.store.errors import ConflictError
from alphacut_services.store.records import Job

routes = Routes("results", "What each round of a job found.")

_EXPORTS = list(TABLE_TYPES.values())


@routes(
    "GET",
    "/v1/jobs/<id:job_id>/result",
    {200: ResultSchema},
    query=ResultQuery,
    errors=[409],
    also_as=_EXPORTS,
)
def get_result(query: dict[str, Any], job_id: str) -> Response:
    """Read or export the accepted round's result, else the latest."""
    return _result(query, job_id, None)


@routes("GET", "/v1/jobs/<id:job_id>/rounds", {200: RoundPageSchema})
def list_rounds(query: dict[str, Any], job_id: str) -> Response:
    """List every round, oldest first, with its options, feedback, author and time."""
    with service().database.read() as connection:
        job = jobs.get(connection, caller().tenant, job_id)
        found = rounds.heads(connection, job)
    return reply({"items": [round_document(job, finished) for finished in found], "next": None})


@routes(
    "GET",
    "/v1/jobs/<id:job_id>/rounds/<int:number>",
    {200: ResultSchema},
    query=ResultQuery,
    also_as=_EXPORTS,
)
def get_round(query: dict[str, Any], job_id: str, number: int) -> Response:
    """Read or export one round's result."""
    return _result(query, job_id, number)


def _final_round(job: Job) -> int:
    if not job.round:
        cause = f" {job.error['message']}" if job.error else ""
        raise ConflictError(f"There is no result: the job's status is {job.status}.{cause}")
    return int(job.decision["round"] if job.decision else job.round)


def _result(query: dict[str, Any], job_id: str, number: int | None) -> Response:
    with service().database.read() as connection:
        job = jobs.get(connection, caller().tenant, job_id)
        number = _final_round(job) if number is None else number
        found = rounds.get(connection, job, number, vectors=query["values"] != "none")
    decision, kind = decision_document(job), query["format"]
    decision = decision if decision and decision["round"] == number else None
    accepted = decision["plan"] if decision else None
    stored = StoredResult(found.summary, found.vectors)
    document = {
        "round": number,
        "method": job.method,
        "message": found.prompt["message"],
        "decision": decision,
        "suggested_changes": found.prompt.get("suggested_changes"),
        **result_document(stored, query["values"], encoded=kind == "json", accepted=accepted),
    }
    if kind == "json":
        return reply(document)
    return download(export_result(document, kind), f"result-{job_id}-round-{number}", kind)
