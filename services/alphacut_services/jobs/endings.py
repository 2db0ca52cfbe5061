"""How an attempt at a round ends. The caller has locked the job, and knows its lease to be good."""

from dataclasses import replace

import orjson
from sqlalchemy import Connection

from alphacut.core.status import Status
from alphacut_schemas.api.job_status import JobStatus
from alphacut_schemas.common.limits import TooLargeError
from alphacut_services.jobs.transitions import move
from alphacut_services.store import counters, interim, job_writes, rounds, sizes, turns
from alphacut_services.store.database import now
from alphacut_services.store.records import Job, JsonObject
from alphacut_services.store.rounds import Ending

MAX_ATTEMPTS = 3

_STOPPED = "The round was stopped on request, and this is what it had found."


def headline(summary: bytes, plan: int | None = None) -> JsonObject:
    """The columns by which a list shows a plan: the recommended one, unless another is named."""
    result = orjson.loads(summary)
    plan = result["recommended"] if plan is None else plan
    shown = {} if plan is None else result["plans"][plan]
    return {"objectives": shown.get("objectives"), "hold_rate": shown.get("hold_rate")}


def show_best(connection: Connection, job: Job, best: Ending) -> None:
    interim.put(connection, job, best)
    found_at = orjson.loads(orjson.dumps(now(), option=orjson.OPT_UTC_Z))
    shown = {"objectives": headline(best.summary)["objectives"], "found_at": found_at}
    job_writes.change(connection, job, best_so_far=shown)


def finish(connection: Connection, job: Job, ending: Ending, steps: int = 1) -> Job:
    """A round that ends with no plan for want of time keeps the best that it had shown."""
    if ending.outcome == Status.TIME_LIMIT and (best := interim.get(connection, job)):
        ending = replace(best, seconds=ending.seconds)
        if not job.stopping:
            ending = _noted(ending, "time_limit", "Time ran out, and this is what had been found.")
    if job.stopping and ending.outcome in (Status.FEASIBLE, Status.TIME_LIMIT):
        ending = _noted(ending, "stopped", _STOPPED)
    ending = _storable(connection, job, ending)
    counters.count_round(connection, job.method, ending.outcome, ending.seconds)
    turns.charge(connection, job.tenant, ending.seconds)
    if ending.error and job.round == 0:
        return move(connection, job, JobStatus.FAILED, error=ending.error)
    prompt = rounds.add(connection, job, ending)
    return move(
        connection,
        job,
        JobStatus.AWAITING_FEEDBACK if job.interactive else JobStatus.SUCCEEDED,
        round=job.round + 1,
        outcome=ending.outcome,
        prompt=prompt if job.interactive else None,
        error=ending.error,
        progress_done=steps,
        progress_total=steps,
        **headline(ending.summary),
    )


def _noted(ending: Ending, code: str, note: str) -> Ending:
    result = orjson.loads(ending.summary)
    result["warnings"].insert(0, {"code": code, "message": note})
    result["seconds"] = ending.seconds or result["seconds"]
    return replace(ending, message=f"{note} {ending.message}", summary=orjson.dumps(result))


def _storable(connection: Connection, job: Job, ending: Ending) -> Ending:
    result = (ending.summary, ending.vectors, ending.message, ending.suggested_changes)
    try:
        sizes.check_row(connection, "The result", *result, job.options, job.origin, job.changes)
    except TooLargeError as error:
        return Ending.failure("result_too_large", f"{error} Ask for fewer plans.", ending.seconds)
    return ending


def lose(connection: Connection, job: Job, code: str, cause: str) -> Job:
    """The attempt died. Try again, unless it was the last, or the user had asked it to stop."""
    if job.stopping:
        nothing = Ending.without_plans(Status.TIME_LIMIT, "There is no plan yet.", 0.0)
        return finish(connection, job, nothing)
    if job.attempts >= MAX_ATTEMPTS:
        message = f"All {MAX_ATTEMPTS} attempts were lost. In the last, {cause}."
        return finish(connection, job, Ending.failure(code, message))
    counters.count_event(connection, counters.RESCUES, code)
    return move(connection, job, JobStatus.QUEUED, progress_done=0)


def hand_back(connection: Connection, job: Job, too_long: bool = False) -> Job:
    """The worker is being stopped, or the round is `too_long` for the express lane.

    Neither is the job's fault, so it costs no attempt, and the job keeps its place in the queue.
    """
    counts = {"progress_done": 0, "attempts": job.attempts - 1}
    return move(connection, job, JobStatus.QUEUED, known_long=too_long or job.known_long, **counts)
