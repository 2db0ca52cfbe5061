"""A decision maker's answer to a round: revise it, or accept one of its plans."""

from typing import Any

import orjson

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Status
from alphacut_schemas.api.job_status import ENDED, JobStatus
from alphacut_schemas.api.jobs import REVISABLE, FeedbackSchema
from alphacut_schemas.common.fields import load
from alphacut_schemas.common.merge_patch import merge_patch
from alphacut_schemas.options import load_options
from alphacut_schemas.rounds.preparation import after
from alphacut_services.jobs import trail
from alphacut_services.jobs.endings import headline
from alphacut_services.jobs.service import Caller, Service
from alphacut_services.jobs.submission import check_queue_room, origin, replayed_job
from alphacut_services.jobs.transitions import move
from alphacut_services.store import idempotency, job_writes, jobs, labels, rounds
from alphacut_services.store.database import lock
from alphacut_services.store.errors import ConflictError
from alphacut_services.store.idempotency import RequestKey
from alphacut_services.store.records import Job, JsonObject, Round
from alphacut_services.store.roles import Role

_FEEDBACK = FeedbackSchema()


def answer(service: Service, caller: Caller, job_id: str, body: Any, key: RequestKey | None) -> Job:
    with service.database.read() as connection:
        job = jobs.get(connection, caller.tenant, job_id)
        feedback = load(_FEEDBACK, body)
        if not (revising := feedback["action"] == "revise"):
            caller.require(Role.DECIDER, "Accepting a plan")
        if earlier := replayed_job(connection, caller, key):
            return earlier
        _check_turn(job, feedback)
        parent = rounds.get(connection, job, _parent_number(job, feedback), vectors=not revising)
    snapshot, said = None, {name: feedback.get(name) for name in ("author", "comment")}
    if revising:
        changes = {
            **_revised(service, job, parent, feedback),
            "origin": origin(caller, feedback),
            **job_writes.fresh_round(),
        }
        changes["request_id"] = caller.request_id
    else:
        decision = _decision(caller, parent, feedback)
        changes = {"decision": decision, **headline(parent.summary, decision["plan"])}
        snapshot, said["plan"] = trail.accepted(job, parent, decision["plan"]), decision["plan"]
    with service.database.write() as connection:
        lock(connection, caller.tenant)
        job = jobs.get(connection, caller.tenant, job_id, locked=True)
        if earlier := replayed_job(connection, caller, key):
            return earlier
        # Another answer may have been taken while this one was being checked.
        _check_turn(job, feedback)
        if revising:
            check_queue_room(connection, service, caller)
        status = JobStatus.QUEUED if revising else JobStatus.SUCCEEDED
        job = move(connection, job, status, error=None, **changes)
        labels.add_author(connection, job, origin(caller, feedback)["author"])
        idempotency.remember(connection, key, job.id)
        action = feedback["action"]
        trail.record(connection, caller, action, job, snapshot, round=parent.number, **said)
    if revising:
        service.broker.wake_worker()
    return job


def _check_turn(job: Job, feedback: dict[str, Any]) -> None:
    if job.status != JobStatus.AWAITING_FEEDBACK:
        advice = f' To go on from it, submit a job with "from_job": "{job.id}".'
        raise ConflictError(
            f"The job is not waiting for feedback: its status is {job.status}."
            + advice * (job.status in ENDED)
        )
    if feedback["round"] != job.round:
        raise ConflictError(
            f"The job's latest round is {job.round}, not {feedback['round']}. "
            "Read it before you answer; 'from_round' goes back to an earlier one."
        )


def _parent_number(job: Job, feedback: dict[str, Any]) -> int:
    number: int = feedback.get("from_round", job.round)
    if not 1 <= number <= job.round:
        raise InvalidInputError.at(("from_round",), f"Must be a round from 1 to {job.round}.")
    return number


def _revised(service: Service, job: Job, parent: Round, feedback: JsonObject) -> JsonObject:
    if job.round >= service.settings.max_rounds:
        raise InvalidInputError.at(
            ("action",),
            f"The job has had {job.round} rounds, the limit. Accept a plan, or start a new job.",
        )
    if feedback.keys().isdisjoint(REVISABLE):
        feedback = _suggestion(parent)
    changes = after(
        service.problems.written(job.problem_id), parent.changes, feedback.get("changes")
    )
    uncertainty = feedback.get("uncertainty", parent.uncertainty)
    options = merge_patch(parent.options, feedback.get("options", {}))
    load_options(
        job.method, options, service.problems.applied(job.problem_id, changes, uncertainty)[0]
    )
    return {"options": options, "changes": changes, "uncertainty": uncertainty}


def _suggestion(parent: Round) -> JsonObject:
    if (options := parent.prompt["suggested"]) is not None:
        return {"options": options}
    if changes := parent.prompt.get("suggested_changes"):
        return {"changes": changes}
    raise InvalidInputError.at(
        ("options",), f"Round {parent.number} suggests no change, so say what to change."
    )


def _decision(caller: Caller, parent: Round, feedback: dict[str, Any]) -> dict[str, Any]:
    result = orjson.loads(parent.summary)
    usable = [at for at, plan in enumerate(result["plans"]) if Status(plan["status"]).has_plan]
    chosen = feedback.get("plan", result["recommended"])
    if not usable:
        raise InvalidInputError.at(
            ("plan",),
            f"Round {parent.number} has no plan to accept: its outcome is {parent.outcome}. "
            "Revise it, or accept an earlier one with 'from_round'.",
        )
    if chosen not in usable:
        choices = ", ".join(map(str, usable[:20])) + (", …" if len(usable) > 20 else "")
        raise InvalidInputError.at(("plan",), f"Choose an index that has a plan: {choices}.")
    who = origin(caller, feedback)
    return {
        "round": parent.number,
        "plan": chosen,
        "comment": feedback.get("comment"),
        "author": who["author"],
        "actor": who["actor"],
        "key_id": who["key_id"],
    }
