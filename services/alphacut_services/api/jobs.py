"""Routes for jobs."""

from typing import Any

import structlog
from flask import Response

from alphacut.model.assumptions import assumptions
from alphacut.model.balance import likely_balance, unbalanced_rows
from alphacut.model.problem import Problem
from alphacut_schemas.api.jobs import FeedbackSchema, SubmissionSchema
from alphacut_schemas.api.replies.jobs import DryRunSchema, JobPageSchema, JobSchema
from alphacut_schemas.api.replies.results import ResultSchema
from alphacut_schemas.stored.result import StoredResult, result_document
from alphacut_services.api.bodies import json_body, request_key
from alphacut_services.api.queries import JobsQuery, SubmitQuery, ValuesQuery, WaitQuery
from alphacut_services.api.routing import Routes, caller, no_content, page_of, reply, service
from alphacut_services.jobs import cancellation, feedback
from alphacut_services.jobs.submission import add_job, check_job, replayed_job, size_of
from alphacut_services.store import interim, job_lists, jobs
from alphacut_services.store.documents import job_document
from alphacut_services.store.errors import ConflictError
from alphacut_services.store.job_lists import JobFilter
from alphacut_services.store.records import Job

routes = Routes("jobs", "A method run on a problem, in one round or several.")


@routes(
    "POST",
    "/v1/jobs",
    {202: JobSchema, 200: DryRunSchema},
    query=SubmitQuery,
    bodies={"application/json": SubmissionSchema},
    errors=[404],
)
def create_job(query: dict[str, Any]) -> Response:
    """Submit a job. With `dry_run`, only check it."""
    if query["dry_run"]:
        with json_body() as body:
            problem, warnings = check_job(service(), caller(), body)[1]
        understood = {"assumptions": assumptions(problem), "unbalanced": _unbalanced(problem)}
        return reply({"valid": True, "size": size_of(problem), **understood, "warnings": warnings})
    job = _submit()
    structlog.contextvars.bind_contextvars(job_id=job.id)
    job = service().watcher.wait(job, query["wait"])
    return reply(job_document(job), 202, Location=f"/v1/jobs/{job.id}")


def _unbalanced(problem: Problem) -> dict[str, Any] | None:
    if not len(rows := unbalanced_rows(problem)):
        return None
    likely = likely_balance(problem)
    names = [problem.constraints.names[row] for row in rows.tolist()]
    return {"rows": names, "absorbed_by": likely.absorbed_by if likely else None}


def _submit() -> Job:
    """A function apart, so that a long-poll does not keep the body in memory."""
    with json_body() as body:
        if key := request_key(body):
            with service().database.read() as connection:
                if earlier := replayed_job(connection, caller(), key):
                    return earlier
        return add_job(service(), caller(), check_job(service(), caller(), body)[0], key)


@routes("GET", "/v1/jobs", {200: JobPageSchema}, query=JobsQuery)
def list_jobs(query: dict[str, Any]) -> Response:
    """List jobs, newest first."""
    limit = query.pop("limit")
    with service().database.read() as connection:
        found = job_lists.page(connection, caller().tenant, JobFilter(**query), limit + 1)
    return page_of([job_document(job) for job in found], limit)


@routes("GET", "/v1/jobs/<id:job_id>", {200: JobSchema}, query=WaitQuery)
def get_job(query: dict[str, Any], job_id: str) -> Response:
    """Read a job, or wait for it."""
    with service().database.read() as connection:
        job = jobs.get(connection, caller().tenant, job_id)
    return reply(job_document(service().watcher.wait(job, query["wait"])))


@routes(
    "POST",
    "/v1/jobs/<id:job_id>/feedback",
    {202: JobSchema, 200: JobSchema},
    query=WaitQuery,
    bodies={"application/json": FeedbackSchema},
    errors=[409],
)
def give_feedback(query: dict[str, Any], job_id: str) -> Response:
    """Revise a round (202), or accept one of its plans (200)."""
    with json_body() as body:
        job = feedback.answer(service(), caller(), job_id, body, request_key(body))
    job = service().watcher.wait(job, query["wait"])
    return reply(job_document(job), 202 if body["action"] == "revise" else 200)


@routes("GET", "/v1/jobs/<id:job_id>/best", {200: ResultSchema}, query=ValuesQuery, errors=[409])
def get_best_so_far(query: dict[str, Any], job_id: str) -> Response:
    """Read the result that the running round would give if it were stopped now."""
    with service().database.read() as connection:
        job = jobs.get(connection, caller().tenant, job_id)
        best = interim.get(connection, job)
    if best is None:
        raise ConflictError(f"There is no best plan so far: the job is {job.status}.")
    found = result_document(StoredResult(best.summary, best.vectors), query["values"], encoded=True)
    head = {"round": job.round + 1, "method": job.method, "message": best.message}
    return reply({**head, "decision": None, **found})


@routes("POST", "/v1/jobs/<id:job_id>/stop", {200: JobSchema}, query=WaitQuery, errors=[409])
def stop_round(query: dict[str, Any], job_id: str) -> Response:
    """End the running round now, and keep the best plans that it has found."""
    job = cancellation.stop(service(), caller(), job_id)
    return reply(job_document(service().watcher.wait(job, query["wait"])))


@routes("POST", "/v1/jobs/<id:job_id>/cancel", {200: JobSchema}, errors=[409])
def cancel_job(query: dict[str, Any], job_id: str) -> Response:
    """End a job, and drop the round in hand. Its finished rounds stay."""
    return reply(job_document(cancellation.cancel(service(), caller(), job_id)))


@routes("DELETE", "/v1/jobs/<id:job_id>", {204: None}, errors=[409])
def delete_job(query: dict[str, Any], job_id: str) -> Response:
    """Delete a job that has ended, with its rounds."""
    cancellation.delete(service(), caller(), job_id)
    return no_content()
