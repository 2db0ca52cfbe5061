"""The calls that a program makes."""

import math
import os
import re
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypedDict, Unpack

from alphacut_client._documents import read
from alphacut_client._errors import AlphacutError, InvalidInputError, UnavailableError
from alphacut_client._jobs import Job, JobCancelledError, JobFailedError, Round, WaitTimeoutError
from alphacut_client._problems import Method, Problem
from alphacut_client._pulp import is_pulp_model, problem_from_pulp
from alphacut_client._results import Result
from alphacut_client._transport import Transport, seconds_until, to_json

if TYPE_CHECKING:
    import pulp

_Model: TypeAlias = "Mapping[str, Any] | str | os.PathLike[str] | pulp.LpProblem"
_Rules: TypeAlias = Sequence[Mapping[str, Any]]

_DEFAULT_URL = "http://127.0.0.1:8000"
_LONG_POLL_SECONDS = 25.0
_SHORT_POLL_SECONDS = 0.25


class _JobSettings(TypedDict, total=False):
    uncertainty: _Rules | None
    time_limit: float | None
    mip_gap: float | None
    solver: str | None
    priority: int | None
    webhook_url: str | None
    metadata: Mapping[str, Any] | None


class Client:
    """A connection to one service. Threads may share it.

    `url` and `api_key` default to ALPHACUT_URL and ALPHACUT_API_KEY. `timeout` is the seconds that
    a request may stay silent, and `retries` how often a call is repeated when it gets no answer.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        timeout: float = 120,
        retries: int = 8,
    ) -> None:
        url = url or os.environ.get("ALPHACUT_URL") or _DEFAULT_URL
        api_key = os.environ.get("ALPHACUT_API_KEY", "") if api_key is None else api_key
        self._transport = Transport(url.strip(), api_key.strip(), timeout, retries)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. Jobs carry on."""
        self._transport.close()

    def solve(
        self,
        problem: "Problem | _Model",
        method: str,
        options: Mapping[str, Any] | None = None,
        *,
        timeout: float | None = None,
        idempotency_key: str | None = None,
        **settings: Unpack[_JobSettings],
    ) -> Result:
        """Submit a job, wait for it and read its result."""
        job = self.submit(problem, method, options, idempotency_key=idempotency_key, **settings)
        return self.result(self.wait(job, timeout=timeout))

    def upload(
        self,
        problem: _Model,
        *,
        uncertainty: _Rules | None = None,
        idempotency_key: str | None = None,
    ) -> Problem:
        """Store a dict, a file or a PuLP model. `uncertainty` replaces its own rules."""
        rules = _given(uncertainty=uncertainty)
        content: dict[str, Any]
        if isinstance(problem, str | os.PathLike):
            path = Path(problem)
            name = path.name.encode(errors="replace").decode()
            form = {field: to_json(value) for field, value in rules.items()}
            content = {"files": {"file": (name, path.read_bytes())}, "data": form}
        else:
            content = {"body": {**_problem_json(problem), **rules}}
        stored = self._transport.document("POST", "/v1/problems", key=idempotency_key, **content)
        return read(Problem, stored)

    def submit(
        self,
        problem: "Problem | _Model",
        method: str,
        options: Mapping[str, Any] | None = None,
        *,
        interactive: bool = False,
        idempotency_key: str | None = None,
        **settings: Unpack[_JobSettings],
    ) -> Job:
        """Start a job on a dict, a file, a PuLP model, or a stored problem or its id."""
        body = _given(method=method, options=options, interactive=interactive, **settings)
        uploaded = None
        if isinstance(problem, Problem):
            body["problem_id"] = problem.id
        elif isinstance(problem, str) and re.fullmatch("[0-9a-f]{32}", problem):
            body["problem_id"] = problem
        elif isinstance(problem, str | os.PathLike):
            rules = settings.get("uncertainty")
            uploaded = self.upload(problem, uncertainty=rules, idempotency_key=idempotency_key)
            body["problem_id"] = uploaded.id
        else:
            body["problem"] = _problem_json(problem)
        try:
            job = self._transport.document("POST", "/v1/jobs", body=body, key=idempotency_key)
        except InvalidInputError:
            if uploaded:
                with suppress(AlphacutError):
                    self.delete(uploaded)
            raise
        # The caller never sees the upload's reply, which says how the file was read.
        for notice in uploaded.warnings if uploaded else ():
            warnings.warn(f"{problem}: {notice.message}", stacklevel=2)
        return read(Job, job)

    def job(self, job: Job | str) -> Job:
        """The job as it is now."""
        return read(Job, self._transport.document("GET", _job_path(job)))

    def wait(
        self,
        job: Job | str,
        *,
        timeout: float | None = None,
        on_progress: Callable[[Job], object] | None = None,
    ) -> Job:
        """The job, once it has succeeded or awaits feedback.

        Raises `JobFailedError` or `JobCancelledError` if it ends so, and `WaitTimeoutError` after
        `timeout` seconds, which leaves the job alone. `on_progress` sees the job a few times a
        second.
        """
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        longest = _SHORT_POLL_SECONDS if on_progress else _LONG_POLL_SECONDS
        job = job if isinstance(job, Job) else self.job(job)
        while True:
            next_poll = min(time.monotonic() + _SHORT_POLL_SECONDS, deadline)
            query = {"wait": round(min(longest, seconds_until(deadline)), 3)}
            try:
                now = self._transport.document(
                    "GET", _job_path(job), params=query, deadline=deadline
                )
            except UnavailableError as error:
                if seconds_until(deadline):
                    raise
                raise WaitTimeoutError(f"No word of job {job.id} in time. {error}", job) from error
            job = read(Job, now)
            if on_progress:
                on_progress(job)
            if job.status not in ("queued", "running"):
                return _unless_broken_off(job)
            if not seconds_until(deadline):
                message = f"Job {job.id} is still {job.status} after {timeout:g} s, and carries on."
                raise WaitTimeoutError(message, job)
            # A busy service answers a long-poll at once.
            time.sleep(seconds_until(next_poll))

    def result(
        self,
        job: Job | str,
        *,
        round: int | None = None,
        values: Literal["all", "recommended", "none"] = "all",
    ) -> Result:
        """The result of `round`; by default the accepted one, else the latest."""
        path = _result_path(job, round)
        return read(Result, self._transport.document("GET", path, params={"values": values}))

    def export(
        self, job: Job | str, path: str | os.PathLike[str], *, round: int | None = None
    ) -> None:
        """Save a result as a table. The name's ending, .csv or .xlsx, chooses the format."""
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind not in ("csv", "xlsx"):
            raise ValueError(f"The name must end in .csv or .xlsx: {path}")
        table = self._transport.send("GET", _result_path(job, round), params={"format": kind})
        Path(path).write_bytes(table.content)

    def rounds(self, job: Job | str) -> list[Round]:
        """Every finished round, oldest first."""
        page = self._transport.document("GET", f"{_job_path(job)}/rounds")
        return [read(Round, item) for item in page["items"]]

    def revise(
        self,
        job: Job,
        options: Mapping[str, Any] | None = None,
        *,
        from_round: int | None = None,
        comment: str | None = None,
        author: str | None = None,
    ) -> Job:
        """Ask for another round. `options` is a merge patch, by default the suggested one."""
        feedback = _given(options=options, from_round=from_round, comment=comment, author=author)
        return self._answer(job, "revise", feedback)

    def accept(
        self,
        job: Job,
        plan: int | None = None,
        *,
        from_round: int | None = None,
        comment: str | None = None,
        author: str | None = None,
    ) -> Job:
        """End the job with the plan of this index, by default the recommended one."""
        feedback = _given(plan=plan, from_round=from_round, comment=comment, author=author)
        return self._answer(job, "accept", feedback)

    def cancel(self, job: Job | str) -> Job:
        """Stop a job. Its finished rounds stay."""
        return read(Job, self._transport.document("POST", f"{_job_path(job)}/cancel"))

    def delete(self, stored: Job | Problem) -> None:
        """Remove a job that has ended, or a problem that no job uses."""
        if not isinstance(stored, Job | Problem):
            raise TypeError("Pass a Job or a Problem: an id alone does not say which it is.")
        path = _job_path(stored) if isinstance(stored, Job) else f"/v1/problems/{stored.id}"
        self._transport.send("DELETE", path)

    def methods(self) -> list[Method]:
        """The service's methods, each with its purpose and its options."""
        page = self._transport.document("GET", "/v1/methods")
        return [read(Method, item) for item in page["items"]]

    def _answer(self, job: Job, action: str, feedback: dict[str, Any]) -> Job:
        # The round is the one that the caller saw, so that nobody answers a round unread.
        if not isinstance(job, Job) or job.round is None:
            raise ValueError(f"To {action}, pass the job that wait() returned: it names the round.")
        body = {"round": job.round, "action": action, **feedback}
        return read(Job, self._transport.document("POST", f"{_job_path(job)}/feedback", body=body))


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _problem_json(problem: Any) -> Mapping[str, Any]:
    if isinstance(problem, Mapping):
        return problem
    if is_pulp_model(problem):
        return problem_from_pulp(problem)
    raise TypeError(f"A model is a dict, a path or an LpProblem, not a {type(problem).__name__}.")


def _job_path(job: Job | str) -> str:
    job_id = job.id if isinstance(job, Job) else job
    if not re.fullmatch(r"[\w-]+", job_id, re.ASCII):
        raise ValueError(f"{job_id!r} is not a job's id.")
    return f"/v1/jobs/{job_id}"


def _result_path(job: Job | str, number: int | None) -> str:
    return _job_path(job) + ("/result" if number is None else f"/rounds/{number:d}")


def _unless_broken_off(job: Job) -> Job:
    if job.status == "failed":
        raise JobFailedError(f"Job {job.id} failed. {job.error.message if job.error else ''}", job)
    if job.status == "cancelled":
        raise JobCancelledError(f"Job {job.id} was cancelled.", job)
    return job
