"""Routes for a job's rounds and their results."""

from typing import Any

from flask import Response

from alphacut_schemas.api.replies.jobs import RoundPageSchema
from alphacut_schemas.api.replies.results import DetailedPlanSchema, ResultSchema
from alphacut_schemas.formats import export_result as as_table
from alphacut_schemas.formats.common.xlsx_archive import has_macros
from alphacut_schemas.formats.results.report import report_html
from alphacut_services.api.queries import ExportQuery, PlanQuery, ResultQuery
from alphacut_services.api.routing import FILE_TYPES, Routes, caller, download, reply, service
from alphacut_services.jobs.plans import FinishedRound
from alphacut_services.store import jobs, rounds
from alphacut_services.store.documents import round_document

routes = Routes("results", "What each round of a job found.")

_EXPORTS = [FILE_TYPES[kind] for kind in ("csv", "xlsx", "xlsm", "html")]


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


@routes("GET", "/v1/jobs/<id:job_id>/export", {}, query=ExportQuery, errors=[409], also_as=_EXPORTS)
def export_result(query: dict[str, Any], job_id: str) -> Response:
    """Export a result. This route is always a file, which generated clients need."""
    return _result(query, job_id, query.get("round"))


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


@routes(
    "GET",
    "/v1/jobs/<id:job_id>/rounds/<int:number>/plans/<int:position>",
    {200: DetailedPlanSchema},
    query=PlanQuery,
    also_as=[FILE_TYPES["mps"]],
)
def get_plan(query: dict[str, Any], job_id: str, number: int, position: int) -> Response:
    """Read one plan with its rows, or the crisp program that it solves."""
    found, kind = FinishedRound(service(), caller(), job_id, number), query["format"]
    if kind == "json":
        return reply(found.plan(position, query.get("draws")))
    return download(found.program(position, kind), f"plan-{job_id}-{number}-{position}", kind)


def _result(query: dict[str, Any], job_id: str, number: int | None) -> Response:
    kind, values = query["format"], query["values"]
    needs_values = values != "none" or kind in ("workbook", "html")
    found = FinishedRound(service(), caller(), job_id, number, vectors=needs_values)
    if kind == "json":
        return reply(found.result(values, encoded=True))
    stem, asked = f"result-{job_id}-round-{found.number}", query.get("plan")
    if kind == "html":
        return download(report_html(found.decision(asked)), stem, kind)
    if kind == "workbook":
        content = found.workbook(found.decision(asked))
        return download(content, stem, "xlsm" if has_macros(content) else "xlsx")
    decision = found.decision(asked) if needs_values and found.chosen(asked) is not None else None
    return download(as_table(found.result(values), kind, decision), stem, kind)
