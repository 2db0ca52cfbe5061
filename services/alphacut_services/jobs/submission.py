"""Takes in problems and jobs. Everything is checked before anything is stored."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.exc import IntegrityError

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.methods import all_methods
from alphacut.model.problem import Problem
from alphacut.solving.solver import BUILT_IN
from alphacut_schemas.api.jobs import DEFAULT_TIME_LIMIT, REVISABLE, SubmissionSchema
from alphacut_schemas.api.problem import load_problem
from alphacut_schemas.common.fields import load
from alphacut_schemas.common.merge_patch import merge_patch
from alphacut_schemas.options import load_options
from alphacut_schemas.rounds.preparation import Applied, after, prepared
from alphacut_schemas.stored.problem import store_problem
from alphacut_services.jobs import trail
from alphacut_services.jobs.service import Caller, Service
from alphacut_services.runtime.settings import Settings
from alphacut_services.runtime.webhook_targets import RefusedTargetError, check_url
from alphacut_services.store import audit, idempotency, job_writes, jobs, problems, rounds
from alphacut_services.store.database import lock
from alphacut_services.store.errors import NotFoundError, ThrottledError
from alphacut_services.store.idempotency import RequestKey
from alphacut_services.store.identifiers import is_id
from alphacut_services.store.problems import ProblemRow
from alphacut_services.store.records import Job

_SUBMISSION = SubmissionSchema()
_FULL_QUEUE_RETRY_SECONDS = 5


@dataclass(frozen=True)
class CheckedProblem:
    written: Problem
    applied: Applied
    summary: dict[str, Any]


@dataclass(frozen=True)
class CheckedJob:
    """`written` is the problem before any changes or rules."""

    columns: dict[str, Any]
    written: Problem
    inline: CheckedProblem | None


def size_of(problem: Problem) -> dict[str, int]:
    rows = problem.constraints
    numbers = (problem.objectives.coefficients.entries, rows.coefficients.entries, rows.rhs)
    return {
        "variables": len(problem.variables),
        "integers": int(problem.variables.integer.sum()),
        "objectives": len(problem.objectives),
        "constraints": len(rows),
        "nonzeros": len(rows.coefficients.entries),
        "tolerances": int((rows.tolerances > 0).sum()),
        "fuzzy_numbers": sum(int(part.is_fuzzy.sum()) for part in numbers),
    }


def check_problem(
    problem: Problem, notices: Sequence[Notice] = (), sheets: Sequence[str] = ()
) -> CheckedProblem:
    applied, skipped = prepared(problem)
    summary = {
        "name": problem.name,
        "sheet": problem.workbook.sheet if problem.workbook else None,
        "sheets": list(sheets),
        "size": size_of(applied),
        "methods": [name for name, method in all_methods().items() if method.fits(applied)],
        "warnings": [asdict(notice) for notice in (*notices, *skipped)],
    }
    return CheckedProblem(problem, (applied, skipped), summary)


def add_problem(
    service: Service, caller: Caller, checked: CheckedProblem, key: RequestKey | None
) -> ProblemRow:
    content = store_problem(checked.written)
    with service.database.write() as connection:
        if key:
            lock(connection, f"{caller.tenant} {key.key}")
        problem_id = idempotency.earlier_resource(connection, key)
        if problem_id is None:
            problem_id = problems.add(connection, caller.tenant, checked.summary, content, False)
            idempotency.remember(connection, key, problem_id)
            details = {"name": checked.summary["name"]}
            audit.record(connection, caller, "upload", problem_id=problem_id, details=details)
        stored = problems.get(connection, caller.tenant, problem_id)
    service.problems.keep(problem_id, checked.written, checked.applied)
    return stored


def read_job(service: Service, caller: Caller, body: Any) -> CheckedJob:
    """All but what depends on the rules being applied."""
    sent = load(_SUBMISSION, body)
    _check_against_settings(sent, service.settings)
    before = _reopened(service, caller, sent) if "from_job" in sent else {}
    columns = {"name": None, "uncertainty": None, **before, **sent}
    if before.get("method") == columns["method"]:
        columns["options"] = merge_patch(before["options"], sent.get("options", {}))
    else:
        columns["options"] = sent.get("options", {})
    inline = None
    if "problem" in columns:
        try:
            inline = check_problem(load_problem(columns.pop("problem"), service.settings.limits))
        except InvalidInputError as error:
            raise error.under("problem") from None
        written = inline.written
    else:
        if not is_id(columns["problem_id"]):
            raise NotFoundError("problem")
        with service.database.read() as connection:
            problems.get(connection, caller.tenant, columns["problem_id"])
        written = service.problems.written(columns["problem_id"])
    earlier = before.get("changes")
    if earlier and (inline or columns["problem_id"] != before["problem_id"]):
        earlier = after(written, None, earlier)
    columns["changes"] = after(written, earlier, sent.get("changes"))
    return CheckedJob(columns, written, inline)


def _reopened(service: Service, caller: Caller, sent: dict[str, Any]) -> dict[str, Any]:
    """What the job that is named ran with, in its accepted or latest round."""
    if not is_id(sent["from_job"]):
        raise NotFoundError("job")
    with service.database.read() as connection:
        job = jobs.get(connection, caller.tenant, sent["from_job"])
        ran = rounds.get(connection, job, job.final_round, vectors=False) if job.round else job
    inputs = {name: getattr(ran, name) for name in REVISABLE}
    source = {"problem_id": job.problem_id, "from_job_round": job.final_round or None}
    return {"method": job.method, **source, **inputs}


def check_job(service: Service, caller: Caller, body: Any) -> tuple[CheckedJob, Applied]:
    checked = read_job(service, caller, body)
    columns = checked.columns
    inputs = columns["changes"], columns["uncertainty"]
    if not checked.inline:
        applied = service.problems.applied(columns["problem_id"], *inputs)
    elif inputs == (None, None):
        applied = checked.inline.applied
    else:
        applied = prepared(checked.written, *inputs)
    load_options(columns["method"], columns["options"], applied[0])
    return checked, applied


def _check_against_settings(columns: dict[str, Any], settings: Settings) -> None:
    solvers = (*BUILT_IN, *settings.extra_solvers)
    if columns["solver"] not in solvers:
        raise InvalidInputError.at(("solver",), f"Must be one of: {', '.join(solvers)}.")
    longest = settings.max_time_limit
    if columns.setdefault("time_limit", min(DEFAULT_TIME_LIMIT, longest)) > longest:
        raise InvalidInputError.at(("time_limit",), f"Must be at most {longest:g} seconds.")
    if columns["webhook_url"] is not None:
        try:
            check_url(columns["webhook_url"], settings.webhook_allow)
        except RefusedTargetError as error:
            raise InvalidInputError.at(("webhook_url",), str(error)) from None


def remove_problem(service: Service, caller: Caller, problem_id: str) -> None:
    with service.database.write() as connection:
        details = {"name": problems.get(connection, caller.tenant, problem_id).summary["name"]}
        problems.remove(connection, caller.tenant, problem_id)
        audit.record(connection, caller, "delete", problem_id=problem_id, details=details)


def replayed_job(connection: Connection, caller: Caller, key: RequestKey | None) -> Job | None:
    """The job that this same request made or answered before."""
    job_id = idempotency.earlier_resource(connection, key)
    return jobs.get(connection, caller.tenant, job_id) if job_id else None


def check_queue_room(
    connection: Connection, service: Service, caller: Caller, count: int = 1
) -> None:
    most, queued = service.settings.max_queued, jobs.queued_for(connection, caller.tenant)
    if queued + count > most:
        message = f"This tenant has {queued:,} jobs queued, and the limit is {most:,}."
        raise ThrottledError(message, _FULL_QUEUE_RETRY_SECONDS)


def origin(caller: Caller, feedback: dict[str, Any] | None = None) -> dict[str, Any]:
    """Who asked for a round, and with what answer to which round."""
    return {
        "feedback": feedback,
        "from_round": feedback and feedback.get("from_round", feedback["round"]),
        "author": (feedback or {}).get("author") or caller.name,
        "actor": caller.name,
        "key_id": caller.key_id,
    }


def stored_content(checked: CheckedJob) -> bytes:
    """Of an inline problem. It is packed before the transaction begins."""
    return store_problem(checked.written) if checked.inline else b""


def shared_columns(
    connection: Connection, caller: Caller, checked: CheckedJob, content: bytes
) -> dict[str, Any]:
    """The columns of the new job. An inline problem is stored on the way."""
    columns = {"tenant": caller.tenant, "request_id": caller.request_id, **checked.columns}
    if checked.inline:
        summary = checked.inline.summary
        columns["problem_id"] = problems.add(connection, caller.tenant, summary, content, True)
    who = {"origin": origin(caller), "author": caller.name}
    return {**columns, **who, "problem_name": checked.written.name}


def add_job(service: Service, caller: Caller, checked: CheckedJob, key: RequestKey | None) -> Job:
    content = stored_content(checked)
    with service.database.write() as connection:
        # Makes the queue limit exact, and lets one of two requests with the same key go first.
        lock(connection, caller.tenant)
        if earlier := replayed_job(connection, caller, key):
            return earlier
        check_queue_room(connection, service, caller)
        try:
            job = job_writes.add(connection, **shared_columns(connection, caller, checked, content))
        except IntegrityError:
            # It was deleted since it was checked.
            raise NotFoundError("problem") from None
        idempotency.remember(connection, key, job.id)
        trail.record(connection, caller, "submit", job)
    service.broker.wake_worker()
    return job
