"""Scenarios on one stored model: all are checked first, and all are queued or none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from alphacut.core.errors import InvalidInputError
from alphacut.model.problem import Problem
from alphacut_schemas.api.batches import BatchSubmissionSchema, check_batch_size
from alphacut_schemas.api.job_status import ENDED, JobStatus
from alphacut_schemas.common.fields import load
from alphacut_schemas.common.merge_patch import merge_patch
from alphacut_schemas.options import load_options
from alphacut_schemas.rounds.preparation import after, outline
from alphacut_services.jobs.service import Caller, Service
from alphacut_services.jobs.submission import (
    CheckedJob,
    check_queue_room,
    read_job,
    shared_columns,
    stored_content,
)
from alphacut_services.jobs.transitions import move
from alphacut_services.store import audit, batches, idempotency, job_writes, presence
from alphacut_services.store.database import lock
from alphacut_services.store.errors import ConflictError, NotFoundError
from alphacut_services.store.idempotency import RequestKey
from alphacut_services.store.records import Batch, JsonObject

_SUBMISSION = BatchSubmissionSchema()


@dataclass(frozen=True)
class CheckedBatch:
    """Each scenario is the columns in which its job differs from `shared`."""

    shared: CheckedJob
    scenarios: Sequence[JsonObject]


def read_shared(service: Service, caller: Caller, job: Any) -> CheckedJob:
    try:
        shared = read_job(service, caller, job)
        if shared.columns["interactive"]:
            raise InvalidInputError.at(
                ("interactive",), "A batch takes no feedback. Reopen a scenario with 'from_job'."
            )
    except InvalidInputError as error:
        raise error.under("job") from None
    return shared


def check_batch(
    service: Service, caller: Caller, body: Any, shared: CheckedJob | None = None
) -> CheckedBatch:
    sent = load(_SUBMISSION, body)
    shared = shared or read_shared(service, caller, sent["job"])
    check_batch_size(shared.columns["changes"], sent["scenarios"])
    if len(sent["scenarios"]) > (most := service.settings.max_queued):
        raise InvalidInputError.at(("scenarios",), f"At most {most:,} jobs can be queued here.")
    scenarios = []
    for at, scenario in enumerate(sent["scenarios"]):
        try:
            own = _check_scenario(shared.written, shared.columns, scenario)
        except InvalidInputError as error:
            raise _located(error, at, scenario) from None
        scenarios.append(own | {"name": scenario.get("name") or f"scenario {at + 1}"})
    return CheckedBatch(shared, scenarios)


def _check_scenario(written: Problem, shared: JsonObject, scenario: JsonObject) -> JsonObject:
    method: str = scenario.get("method") or shared["method"]
    options = shared["options"] if method == shared["method"] else {}
    own = {
        "method": method,
        "options": merge_patch(options, scenario.get("options", {})),
        "changes": after(written, shared["changes"], scenario.get("changes")),
        "uncertainty": scenario.get("uncertainty", shared["uncertainty"]),
    }
    load_options(method, own["options"], outline(written, own["changes"], own["uncertainty"]))
    return own


def _located(error: InvalidInputError, at: int, scenario: JsonObject) -> InvalidInputError:
    """A fault in a part that the scenario leaves alone is in what all the scenarios share."""
    part = error.faults[0].path[:1]
    if not part or part[0] in scenario or "method" in scenario:
        return error.under("scenarios", at)
    faults = (replace(one, detail=f"{one.detail} (In scenario {at + 1}.)") for one in error.faults)
    return InvalidInputError(faults).under("job")


def replayed_batch(connection: Connection, caller: Caller, key: RequestKey | None) -> Batch | None:
    batch_id = idempotency.earlier_resource(connection, key)
    return batches.get(connection, caller.tenant, batch_id) if batch_id else None


def add_batch(
    service: Service, caller: Caller, checked: CheckedBatch, key: RequestKey | None
) -> Batch:
    content, count = stored_content(checked.shared), len(checked.scenarios)
    with service.database.write() as connection:
        lock(connection, caller.tenant)
        if earlier := replayed_batch(connection, caller, key):
            return earlier
        check_queue_room(connection, service, caller, count)
        columns = shared_columns(connection, caller, checked.shared, content)
        own = {name: columns[name] for name in ("tenant", "problem_id", "name", "metadata")}
        try:
            batch = batches.add(connection, total=count, webhook_url=columns["webhook_url"], **own)
        except IntegrityError:
            # It was deleted since it was checked.
            raise NotFoundError("problem") from None
        columns |= {"batch_id": batch.id, "webhook_url": None}
        job_writes.add_all(connection, [columns | scenario for scenario in checked.scenarios])
        idempotency.remember(connection, key, batch.id)
        _record(connection, caller, "submit", batch)
        # A worker that is woken takes work until there is none.
        workers = presence.alive(connection)
    service.broker.wake_worker(min(count, max(workers, 1)))
    return batch


def cancel(service: Service, caller: Caller, batch_id: str) -> Batch:
    """The scenarios that have ended keep their results."""
    with service.database.write() as connection:
        batch = batches.get(connection, caller.tenant, batch_id)
        left = [job for job in batches.lock_jobs(connection, batch) if job.status not in ENDED]
        for job in left:
            move(connection, job, JobStatus.CANCELLED)
        if left:
            _record(connection, caller, "cancel", batch)
        batch = batches.get(connection, caller.tenant, batch_id)
    service.broker.announce_settled(batch_id)
    return batch


def delete(service: Service, caller: Caller, batch_id: str) -> None:
    with service.database.write() as connection:
        batch = batches.get(connection, caller.tenant, batch_id)
        if not batch.finished_at:
            raise ConflictError("The batch is still running. Cancel it first.")
        job_writes.remove(connection, [job.id for job in batches.lock_jobs(connection, batch)])
        batches.remove(connection, batch_id)
        _record(connection, caller, "delete", batch)


def _record(connection: Connection, caller: Caller, action: str, batch: Batch) -> None:
    about = {"name": batch.name, "scenarios": batch.total}
    audit.record(
        connection, caller, action, details=about, problem_id=batch.problem_id, batch_id=batch.id
    )
