"""The calls that a program makes."""

import math
import os
import re
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypedDict, Unpack

from alphacut_client._batches import Batch
from alphacut_client._documents import read
from alphacut_client._errors import AlphacutError, InvalidInputError, UnavailableError
from alphacut_client._jobs import Job, JobCancelledError, JobFailedError, Round, WaitTimeoutError
from alphacut_client._problems import Method, Problem
from alphacut_client._pulp import is_pulp_model, problem_from_pulp
from alphacut_client._results import Plan, Result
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
    name: str | None
    changes: Mapping[str, Any] | None
    simulate: int | None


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
        sheet: str | None = None,
        idempotency_key: str | None = None,
    ) -> Problem:
        """Store a dict, a file or a PuLP model. `uncertainty` replaces its own rules."""
        rules = _given(uncertainty=uncertainty)
        content: dict[str, Any]
        if isinstance(problem, str | os.PathLike):
            path = Path(problem)
            name = path.name.encode(errors="replace").decode()
            form = {field: to_json(value) for field, value in rules.items()}
            form |= _given(sheet=sheet)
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
        with self._naming(problem, body, idempotency_key):
            job = self._transport.document("POST", "/v1/jobs", body=body, key=idempotency_key)
        return read(Job, job)

    def reopen(
        self,
        job: Job | str,
        method: str | None = None,
        options: Mapping[str, Any] | None = None,
        *,
        interactive: bool = False,
        idempotency_key: str | None = None,
        **settings: Unpack[_JobSettings],
    ) -> Job:
        """Start a new job from that job's accepted or latest round."""
        body = _given(method=method, options=options, interactive=interactive, **settings)
        body["from_job"] = _id_of(job)
        return read(
            Job, self._transport.document("POST", "/v1/jobs", body=body, key=idempotency_key)
        )

    def submit_batch(
        self,
        problem: "Problem | Job | _Model",
        method: str | None,
        scenarios: Sequence[Mapping[str, Any]] | str | os.PathLike[str],
        options: Mapping[str, Any] | None = None,
        *,
        idempotency_key: str | None = None,
        **settings: Unpack[_JobSettings],
    ) -> Batch:
        """Start a job for each scenario, given as a list or as a table's file."""
        job = _given(method=method, options=options, **settings)
        with self._naming(problem, job, idempotency_key):
            content: dict[str, Any] = {"body": {"job": job, "scenarios": scenarios}}
            if isinstance(scenarios, str | os.PathLike):
                table = ("scenarios", Path(scenarios).read_bytes())
                content = {"files": {"file": table}, "data": {"job": to_json(job)}}
            batch = self._transport.document("POST", "/v1/batches", key=idempotency_key, **content)
        return read(Batch, batch)

    @contextmanager
    def _naming(
        self, problem: "Problem | Job | _Model", body: dict[str, Any], key: str | None
    ) -> Iterator[None]:
        """Puts the problem in the body. A file is uploaded, and removed if the body is refused."""
        uploaded = None
        if isinstance(problem, Job):
            body["from_job"] = problem.id
        elif isinstance(problem, Problem):
            body["problem_id"] = problem.id
        elif isinstance(problem, str) and re.fullmatch("[0-9a-f]{32}", problem):
            body["problem_id"] = problem
        elif isinstance(problem, str | os.PathLike):
            uploaded = self.upload(
                problem, uncertainty=body.get("uncertainty"), idempotency_key=key
            )
            body["problem_id"] = uploaded.id
        else:
            body["problem"] = _problem_json(problem)
        try:
            yield
        except InvalidInputError:
            if uploaded:
                with suppress(AlphacutError):
                    self.delete(uploaded)
            raise
        # The caller never sees the upload's reply, which says how the file was read.
        for notice in uploaded.warnings if uploaded else ():
            warnings.warn(f"{problem}: {notice.message}", stacklevel=4)

    def batch(self, batch: Batch | str, *, wait: bool = False) -> Batch:
        """The batch as it is now or, with `wait`, once every scenario has ended."""
        query = {"wait": _LONG_POLL_SECONDS * wait}
        while True:
            next_poll = time.monotonic() + _SHORT_POLL_SECONDS
            batch = read(Batch, self._transport.document("GET", _batch_path(batch), params=query))
            if not wait or batch.status == "finished":
                return batch
            time.sleep(seconds_until(next_poll))

    def cancel_batch(self, batch: Batch | str) -> Batch:
        """Cancel the scenarios that have not ended."""
        return read(Batch, self._transport.document("POST", f"{_batch_path(batch)}/cancel"))

    def batches(self) -> Iterator[Batch]:
        """Every batch, newest first, without its scenarios."""
        return (read(Batch, item) for item in self._items("/v1/batches", {}))

    def jobs(self, **filters: Any) -> Iterator[Job]:
        """The jobs that pass the filters of `GET /v1/jobs`, newest first."""
        return (read(Job, item) for item in self._items("/v1/jobs", _given(**filters)))

    def _items(self, path: str, query: dict[str, Any]) -> Iterator[dict[str, Any]]:
        while True:
            page = self._transport.document("GET", path, params=query)
            yield from page["items"]
            if not page["next"]:
                return
            query = query | {"cursor": page["next"]}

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

    def plan(self, job: Job | str, index: int | None = None, *, round: int | None = None) -> Plan:
        """One plan with its `rows`; by default the accepted one, else the recommended one."""
        if index is None or round is None:
            result = self.result(job, round=round, values="none")
            chosen = (
                next(at for at, one in enumerate(result.plans) if one is result.plan)
                if index is None
                else index
            )
            round, index = result.round, chosen
        return read(
            Plan, self._transport.document("GET", f"{_result_path(job, round)}/plans/{index:d}")
        )

    def export(
        self, job: Job | Batch | str, path: str | os.PathLike[str], *, round: int | None = None
    ) -> None:
        """Save a result or a comparison. The name's ending chooses: .csv, .xlsx or .html."""
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind not in ("csv", "xlsx", "html"):
            raise ValueError(f"The name must end in .csv or .xlsx, or .html for a report: {path}")
        source = _batch_path(job) if isinstance(job, Batch) else _result_path(job, round)
        Path(path).write_bytes(self._transport.send("GET", source, params={"format": kind}).content)

    def save_workbook(
        self,
        job: Job | str,
        path: str | os.PathLike[str],
        *,
        round: int | None = None,
        plan: int | None = None,
    ) -> None:
        """Save the uploaded Solver workbook, with a plan in its decision cells."""
        query = _given(format="workbook", plan=plan)
        Path(path).write_bytes(
            self._transport.send("GET", _result_path(job, round), params=query).content
        )

    def rounds(self, job: Job | str) -> list[Round]:
        """Every finished round, oldest first."""
        page = self._transport.document("GET", f"{_job_path(job)}/rounds")
        return [read(Round, item) for item in page["items"]]

    def revise(
        self,
        job: Job,
        options: Mapping[str, Any] | None = None,
        *,
        changes: Mapping[str, Any] | None = None,
        uncertainty: _Rules | None = None,
        from_round: int | None = None,
        comment: str | None = None,
        author: str | None = None,
    ) -> Job:
        """Ask for another round. With no options, changes or rules, it takes the suggestion."""
        feedback = _given(options=options, changes=changes, uncertainty=uncertainty)
        feedback |= _given(from_round=from_round, comment=comment, author=author)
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

    def stop(self, job: Job | str) -> Job:
        """End the running round early. It keeps the best plans that it has found."""
        return read(Job, self._transport.document("POST", f"{_job_path(job)}/stop"))

    def delete(self, stored: Job | Batch | Problem) -> None:
        """Remove a job or a batch that has ended, or a problem that no job uses."""
        if isinstance(stored, Job):
            path = _job_path(stored)
        elif isinstance(stored, Batch):
            path = _batch_path(stored)
        elif isinstance(stored, Problem):
            path = f"/v1/problems/{_id_of(stored)}"
        else:
            raise TypeError("Pass a Job or a Problem: an id alone does not say which it is.")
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


def _id_of(stored: Job | Batch | Problem | str, kind: str = "job") -> str:
    found = stored if isinstance(stored, str) else stored.id
    if not re.fullmatch(r"[\w-]+", found, re.ASCII):
        raise ValueError(f"{found!r} is not a {kind}'s id.")
    return found


def _job_path(job: Job | str) -> str:
    return f"/v1/jobs/{_id_of(job)}"


def _batch_path(batch: Batch | str) -> str:
    return f"/v1/batches/{_id_of(batch, 'batch')}"


def _result_path(job: Job | str, number: int | None) -> str:
    return _job_path(job) + ("/result" if number is None else f"/rounds/{number:d}")


def _unless_broken_off(job: Job) -> Job:
    if job.status == "failed":
        raise JobFailedError(f"Job {job.id} failed. {job.error.message if job.error else ''}", job)
    if job.status == "cancelled":
        raise JobCancelledError(f"Job {job.id} was cancelled.", job)
    return job
