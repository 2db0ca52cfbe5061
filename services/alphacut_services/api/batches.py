"""Routes for batches."""

from typing import Any

from flask import Response, request

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.api.batches import BatchSubmissionSchema
from alphacut_schemas.api.replies.batches import BatchPageSchema, BatchSchema
from alphacut_schemas.formats.results.comparison import export_comparison
from alphacut_schemas.formats.tables.scenarios import read_scenarios
from alphacut_services.api.bodies import in_turn, json_body, json_part, request_key, upload_parts
from alphacut_services.api.queries import BatchExportQuery, BatchQuery, PageQuery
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
from alphacut_services.jobs import batches as acts
from alphacut_services.store import batches
from alphacut_services.store.documents import batch_document
from alphacut_services.store.records import Batch

routes = Routes("batches", "Many scenarios on one model, and their comparison.")

_EXPORTS = list(TABLE_TYPES.values())
_UPLOAD = {
    "type": "object",
    "required": ["job", "file"],
    "additionalProperties": False,
    "properties": {
        "job": {"type": "string", "description": "What the scenarios share, as JSON text."},
        "file": {
            "type": "string",
            "format": "binary",
            "description": "CSV or xlsx: a line for each scenario, a column for each number.",
        },
    },
}


@routes(
    "POST",
    "/v1/batches",
    {202: BatchSchema},
    query=BatchQuery,
    bodies={"application/json": BatchSubmissionSchema, "multipart/form-data": _UPLOAD},
    errors=[404],
)
def create_batch(query: dict[str, Any]) -> Response:
    """Submit scenarios, as JSON or as a table."""
    batch = _submit_table() if request.mimetype == "multipart/form-data" else _submit()
    response = _comparison(service().watcher.wait_for_batch(batch, query["wait"]), query["format"])
    response.status_code = 202
    response.headers["Location"] = f"{request.script_root}/v1/batches/{batch.id}"
    return response


def _submit() -> Batch:
    with json_body() as body:
        key = request_key(body)
        with service().database.read() as connection:
            if earlier := acts.replayed_batch(connection, caller(), key):
                return earlier
        return acts.add_batch(service(), caller(), acts.check_batch(service(), caller(), body), key)


def _submit_table() -> Batch:
    parts = upload_parts(optional=["job"])
    job = json_part(parts, "job")
    shared = acts.read_shared(service(), caller(), job)
    with in_turn(parts["file"]):
        table = read_scenarios(parts["file"], shared.written, service().settings.limits)
    try:
        body = {"job": job, "scenarios": table.scenarios}
        checked = acts.check_batch(service(), caller(), body, shared)
    except InvalidInputError as error:
        raise InvalidInputError(map(table.located, error.faults)) from None
    return acts.add_batch(service(), caller(), checked, request_key(job, parts["file"]))


def _comparison(batch: Batch, kind: Any) -> Response:
    with service().database.read() as connection:
        document = batch_document(batch, batches.scenarios(connection, batch))
    if kind == "json":
        return reply(document)
    return download(export_comparison(document, kind), f"batch-{batch.id}", kind)


@routes("GET", "/v1/batches", {200: BatchPageSchema}, query=PageQuery)
def list_batches(query: dict[str, Any]) -> Response:
    """List batches without their scenarios, newest first."""
    with service().database.read() as connection:
        found = batches.page(connection, caller().tenant, query.get("cursor"), query["limit"] + 1)
    return page_of([batch_document(batch) for batch in found], query["limit"])


@routes("GET", "/v1/batches/<id:batch_id>", {200: BatchSchema}, query=BatchQuery, also_as=_EXPORTS)
def get_batch(query: dict[str, Any], batch_id: str) -> Response:
    """Read or export a batch's comparison, or wait for it."""
    with service().database.read() as connection:
        batch = batches.get(connection, caller().tenant, batch_id)
    return _comparison(service().watcher.wait_for_batch(batch, query["wait"]), query["format"])


@routes("GET", "/v1/batches/<id:batch_id>/export", {}, query=BatchExportQuery, also_as=_EXPORTS)
def export_batch(query: dict[str, Any], batch_id: str) -> Response:
    """Export a batch's comparison. This route is always a file, which generated clients need."""
    return get_batch(query | {"wait": 0}, batch_id)


@routes("POST", "/v1/batches/<id:batch_id>/cancel", {200: BatchSchema})
def cancel_batch(query: dict[str, Any], batch_id: str) -> Response:
    """Cancel every scenario that has not ended."""
    return _comparison(acts.cancel(service(), caller(), batch_id), "json")


@routes("DELETE", "/v1/batches/<id:batch_id>", {204: None}, errors=[409])
def delete_batch(query: dict[str, Any], batch_id: str) -> Response:
    """Delete a finished batch, with its jobs."""
    acts.delete(service(), caller(), batch_id)
    return no_content()
