"""A job's statuses, and the moves between them. The database refuses any other."""

from enum import StrEnum


class JobStatus(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    AWAITING_FEEDBACK = "awaiting_feedback"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


# A change here needs a migration of the database's own copy. A test holds the two equal.
TRANSITIONS: dict[JobStatus, tuple[JobStatus, ...]] = {
    JobStatus.QUEUED: (JobStatus.RUNNING, JobStatus.CANCELLED),
    JobStatus.RUNNING: (
        JobStatus.QUEUED,
        JobStatus.AWAITING_FEEDBACK,
        JobStatus.SUCCEEDED,
        JobStatus.FAILED,
        JobStatus.CANCELLED,
    ),
    JobStatus.AWAITING_FEEDBACK: (JobStatus.QUEUED, JobStatus.SUCCEEDED, JobStatus.CANCELLED),
}

BUSY = (JobStatus.QUEUED, JobStatus.RUNNING)
ENDED = tuple(status for status in JobStatus if status not in TRANSITIONS)
