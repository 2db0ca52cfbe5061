"""A worker's hold on a round. Only the holder of an unexpired lease can write."""

from sqlalchemy import Connection

from alphacut_schemas.api.job_status import JobStatus
from alphacut_services.jobs.transitions import move
from alphacut_services.store import counters, job_writes, rounds
from alphacut_services.store.records import Job
from alphacut_services.store.rounds import Ending

MAX_ATTEMPTS = 3


def claim(connection: Connection, seconds: float) -> Job | None:
    return job_writes.claim(connection, seconds)


def renew(connection: Connection, job: Job, seconds: float, progress: tuple[int, int]) -> bool:
    """False when the job was cancelled or given to another worker."""
    return job_writes.renew(connection, job, seconds, progress)


def lock_if_held(connection: Connection, job: Job) -> bool:
    """The fence. `finish`, `lose` and `hand_back` may follow only when this is true."""
    return job_writes.lock_if_held(connection, job)


def lock_expired(connection: Connection) -> list[Job]:
    return job_writes.lock_expired(connection)


def finish(connection: Connection, job: Job, ending: Ending, steps: int = 1) -> Job:
    counters.count_round(connection, job.method, ending.outcome, ending.seconds)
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
    )


def lose(connection: Connection, job: Job, code: str, cause: str) -> Job:
    """The attempt died. Try again, unless it was the last."""
    if job.attempts >= MAX_ATTEMPTS:
        message = f"All {MAX_ATTEMPTS} attempts were lost. In the last, {cause}."
        return finish(connection, job, Ending.failure(code, message))
    counters.count_event(connection, counters.RESCUES, code)
    return move(connection, job, JobStatus.QUEUED, progress_done=0)


def hand_back(connection: Connection, job: Job) -> Job:
    """The worker is being stopped, which is not the job's fault and costs it no attempt."""
    return move(connection, job, JobStatus.QUEUED, progress_done=0, attempts=job.attempts - 1)
