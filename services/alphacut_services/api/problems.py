"""Routes for problems."""

from dataclasses import replace
from typing import Any

from flask import Response, request

from alphacut.methods.catalogue import offer
from alphacut_schemas.api.problem import (
    ProblemSchema,
    dump_problem,
    dump_rules,
    load_problem,
    load_rules,
)
from alphacut_schemas.api.problem_writing import dump_outline
from alphacut_schemas.api.replies.problems import (
    ProblemPageSchema,
    ProblemSummarySchema,
    SheetsSchema,
    StoredProblemSchema,
)
from alphacut_schemas.common.limits import MAX_NAME_LENGTH
from alphacut_schemas.formats import read_problem, write_table
from alphacut_schemas.formats.reading import sheets_in
from alphacut_schemas.formats.tables.writing import write_long_table
from alphacut_schemas.formats.workbooks.inputs import sheets_shown
from alphacut_schemas.rounds.preparation import prepared
from alphacut_schemas.stored.problem import restore_problem
from alphacut_services.api.bodies import in_turn, json_body, json_part, request_key, upload_parts
from alphacut_services.api.queries import PageQuery, ProblemQuery
from alphacut_services.api.routing import (
    TABLE_TYPES,
    Routes,
    caller,
    download,
    no_content,
    page_of,
    reply,
    service,
)
from alphacut_services.jobs.submission import add_problem, check_problem, remove_problem
from alphacut_services.store import problems
from alphacut_services.store.problems import ProblemRow
from alphacut_services.store.records import ProblemHead

routes = Routes("problems", "Models, stored once and solved many times.")

_MOST_OUTLINED = 20_000
_UPLOAD = {
    "type": "object",
    "required": ["file"],
    "additionalProperties": False,
    "properties": {
        "file": {
            "type": "string",
            "format": "binary",
            "description": "JSON, MPS, CPLEX LP, a table or a Solver workbook, plain or gzipped.",
        },
        "sheet": {"type": "string", "description": "The sheet whose Solver model to read."},
        "uncertainty": {"type": "string", "description": "A list of rules, as JSON text."},
    },
}


@routes(
    "POST",
    "/v1/problems",
    {201: ProblemSummarySchema},
    bodies={"application/json": ProblemSchema, "multipart/form-data": _UPLOAD},
)
def create_problem(query: dict[str, Any]) -> Response:
    """Store a problem, from JSON or from a file."""
    if request.mimetype == "multipart/form-data":
        stored = _add_upload()
    else:
        with json_body() as body:
            checked = check_problem(load_problem(body, service().settings.limits))
            stored = add_problem(service(), caller(), checked, request_key(body))
    return reply(_document(stored), 201, Location=f"/v1/problems/{stored.id}")


def _add_upload() -> ProblemRow:
    parts = upload_parts(optional=["uncertainty", "sheet"])
    content, has_rules = parts["file"], parts.get("uncertainty", b"").strip()
    rules = load_rules(json_part(parts, "uncertainty")) if has_rules else None
    filename = request.files["file"].filename if "file" in request.files else None
    sheet = parts.get("sheet", b"").decode(errors="replace") or None
    with in_turn(content):
        problem, notices = read_problem(content, filename, service().settings.limits, sheet)
        if rules is not None:
            problem = replace(problem, rules=rules)
        if filename and not problem.name:
            problem = replace(problem, name=filename[:MAX_NAME_LENGTH])
        asked = rules and dump_rules(rules)
        key = request_key([asked, sheet] if sheet else asked, content)
        sheets = sheets_in(content, service().settings.limits)
        return add_problem(service(), caller(), check_problem(problem, notices, sheets), key)


@routes("GET", "/v1/problems", {200: ProblemPageSchema}, query=PageQuery)
def list_problems(query: dict[str, Any]) -> Response:
    """List problems, newest first."""
    with service().database.read() as connection:
        found = problems.page(connection, caller().tenant, query.get("cursor"), query["limit"] + 1)
    return page_of([_document(problem) for problem in found], query["limit"])


@routes(
    "GET",
    "/v1/problems/<id:problem_id>",
    {200: StoredProblemSchema},
    query=ProblemQuery,
    also_as=list(TABLE_TYPES.values()),
)
def get_problem(query: dict[str, Any], problem_id: str) -> Response:
    """Read a problem, or export it as a table with its rules applied."""
    kind = query["format"]
    with service().database.read() as connection:
        stored = problems.get(connection, caller().tenant, problem_id)
        content = problems.content(connection, problem_id)
    with in_turn(content):
        problem = restore_problem(content)
        if kind == "json":
            return reply(_document(stored) | {"problem": dump_problem(problem)})
        applied = prepared(problem)[0]
        table = write_long_table(applied) if kind == "long" else write_table(applied, kind)
        return download(table, f"problem-{problem_id}", "csv" if kind == "long" else kind)


@routes("GET", "/v1/problems/<id:problem_id>/outline", {200: StoredProblemSchema})
def get_outline(query: dict[str, Any], problem_id: str) -> Response:
    """Read a problem without its coefficients, and only its first 20,000 of each kind."""
    with service().database.read() as connection:
        stored = problems.get(connection, caller().tenant, problem_id)
    outline = dump_outline(service().problems.written(problem_id), _MOST_OUTLINED)
    return reply(_document(stored) | {"problem": outline})


@routes("GET", "/v1/problems/<id:problem_id>/sheets", {200: SheetsSchema})
def get_sheets(query: dict[str, Any], problem_id: str) -> Response:
    """Read the cells of the sheets that a workbook's model uses."""
    with service().database.read() as connection:
        problems.get(connection, caller().tenant, problem_id)
    return reply({"items": sheets_shown(service().problems.written(problem_id))})


@routes("DELETE", "/v1/problems/<id:problem_id>", {204: None}, errors=[409])
def delete_problem(query: dict[str, Any], problem_id: str) -> Response:
    """Delete a problem that no job uses."""
    remove_problem(service(), caller(), problem_id)
    return no_content()


def _document(problem: ProblemHead) -> dict[str, Any]:
    summary = problem.summary
    offered = offer(summary["size"], summary["methods"])
    return {
        "id": problem.id,
        "sheet": None,
        "sheets": [],
        **summary,
        **offered,
        "created_at": problem.created_at,
    }
