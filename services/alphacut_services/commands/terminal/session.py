"""One run of `alphacut solve`, from the request to the exit code."""

import json
import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import Any

from alphacut_client import (
    AlphacutError,
    ApiError,
    Batch,
    Client,
    ConflictError,
    InvalidInputError,
    Job,
    Method,
    NotFoundError,
    Problem,
    Result,
    UnavailableError,
)
from alphacut_services.commands.terminal.dialogue import Dialogue
from alphacut_services.commands.terminal.embedded import embedded_service
from alphacut_services.commands.terminal.faults import error_lines
from alphacut_services.commands.terminal.listings import show_batch
from alphacut_services.commands.terminal.progress import busy, watch
from alphacut_services.commands.terminal.request import (
    Request,
    RequestError,
    Words,
    default_method,
    read_request,
)
from alphacut_services.commands.terminal.results import ResultView
from alphacut_services.commands.terminal.screen import Screen


class Exit(IntEnum):
    """docs/command-line.md explains each one."""

    PLAN = 0
    FAILED = 1
    REFUSED = 2
    INFEASIBLE = 3
    UNBOUNDED = 4
    TIME_LIMIT = 5
    NOT_ACCEPTED = 6
    NO_SERVICE = 7
    INTERRUPTED = 130


_BY_OUTCOME = {
    "optimal": Exit.PLAN,
    "feasible": Exit.PLAN,
    "infeasible": Exit.INFEASIBLE,
    "unbounded": Exit.UNBOUNDED,
    "time_limit": Exit.TIME_LIMIT,
}


@dataclass(frozen=True)
class Output:
    as_json: bool
    every_row: bool
    save_to: Path | None
    workbook_to: Path | None


class Session:
    """Without `url`, it runs on a service of its own."""

    def __init__(self, url: str | None, api_key: str | None, output: Output) -> None:
        self._url = url
        self._api_key = (api_key or "") if url else ""
        self._output = output
        self._aside = Screen(stderr=True)
        self._view = ResultView(self._aside if output.as_json else Screen(), output.every_row)
        self._job: Job | Batch | None = None

    def run(self, file: Path | None, flags: Mapping[str, Any], words: Words) -> Exit:
        on_sigterm = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            with ExitStack() as resources:
                return self._solve(read_request(file, flags, words), resources)
        except KeyboardInterrupt:
            self._aside.say()
            self._aside.say(f"Interrupted. {self._cancel()}".strip())
            return Exit.INTERRUPTED
        except (AlphacutError, RequestError) as error:
            for fault in error_lines(error):
                self._aside.say(f"Error: {fault}", "red")
            if isinstance(error, UnavailableError) and self._url and self._job:
                self._aside.say(f"{_called(self._job)} is left as it is.")
            return _exit_for(error)
        finally:
            signal.signal(signal.SIGTERM, on_sigterm)

    def _solve(self, request: Request, resources: ExitStack) -> Exit:
        for note in request.notes:
            self._aside.say(note)
        with busy(self._aside, "Connecting" if self._url else "Starting"):
            url = self._url or resources.enter_context(embedded_service())
            methods = self._methods(url)
        client = resources.enter_context(Client(url, self._api_key))
        started, method = self._submit(client, request, methods)
        if isinstance(started, Batch):
            return self._compare(client, started)
        job = watch(client, started, self._aside)
        self._view.read_rows = lambda round, at: client.plan(job, at, round=round)["rows"]
        if job.status == "awaiting_feedback":
            dialogue = Dialogue(client, job, method, self._view, self._aside)
            dialogue.run()
            job, result = dialogue.job, dialogue.result
        else:
            needs_all = self._output.as_json or job.decision
            result = client.result(job, values="all" if needs_all else "recommended")
            if not self._output.as_json:
                self._view.show(result)
        if job.status == "awaiting_feedback":
            waits = f" Job {job.id} still waits for an answer." if self._url else ""
            self._aside.say(f"No plan was accepted.{waits}")
        self._deliver(result, partial(client.export, job, round=result.round))
        if result.recommended is not None:
            self._save(
                self._output.workbook_to, partial(client.save_workbook, job, round=result.round)
            )
        if job.status == "awaiting_feedback":
            return Exit.NOT_ACCEPTED
        return _BY_OUTCOME.get(result.status, Exit.FAILED)

    def _methods(self, url: str) -> dict[str, Method]:
        """With few retries: at the first call, a wrong address is likelier than a restart."""
        try:
            probe = Client(url, self._api_key, retries=2, timeout=10 if self._url else 60)
        except ValueError as error:
            raise RequestError(str(error)) from None
        with probe:
            try:
                return {method.name: method for method in probe.methods()}
            except NotFoundError:
                raise UnavailableError("There is no Alphacut service at that address.") from None

    def _submit(
        self, client: Client, request: Request, methods: dict[str, Method]
    ) -> tuple[Job | Batch, Method]:
        problem, name = self._problem(client, request)
        try:
            if not isinstance(name, str) or name not in methods:
                raise RequestError(f"Choose a --method: {', '.join(methods)}.")
            is_other = isinstance(problem, dict) or (
                isinstance(problem, Problem) and not problem.raw.get("sheet")
            )
            if self._output.workbook_to and is_other:
                raise RequestError("--save-workbook needs a workbook with a Solver model.")
            fields = dict(request.fields)
            fields.update(method=name, options=request.options(methods[name]))
            with _interrupt_held_back():
                if request.scenarios is not None:
                    fields["scenarios"] = request.scenarios
                    self._job = client.submit_batch(problem, **fields)
                elif isinstance(problem, Job):
                    self._job = client.reopen(problem, **fields)
                else:
                    self._job = client.submit(problem, **fields)
        except (InvalidInputError, RequestError):
            if isinstance(problem, Problem):
                with suppress(AlphacutError):
                    client.delete(problem)
            raise
        if self._url:
            self._aside.say(_called(self._job), "dim")
        return self._job, methods[name]

    def _problem(
        self, client: Client, request: Request
    ) -> tuple[Problem | Job | dict[str, Any] | str, Any]:
        """What to solve, and by which method."""
        name = request.fields.get("method")
        if request.problem is None:
            job = client.job(request.from_job or "")
            return job, name or job.method
        if not isinstance(request.problem, Path):
            return request.problem, name
        with busy(self._aside, "Reading the model"):
            rules = request.fields.get("uncertainty")
            problem = client.upload(request.problem, uncertainty=rules, sheet=request.sheet)
        self._introduce(problem)
        advice, usual = problem.raw.get("advice"), default_method(problem)
        if not name and advice and advice["method"] != usual:
            self._aside.say(f"{advice['reason']} The first choice is --method {advice['method']}.")
        return problem, name or usual

    def _compare(self, client: Client, batch: Batch) -> Exit:
        with busy(self._aside, "Solving"):
            batch = client.batch(batch, wait=True)
        if not self._output.as_json:
            show_batch(self._view.screen, batch)
        self._deliver(batch, lambda path: client.export(batch, path))
        has_failed = any(one.status != "succeeded" for one in batch.scenarios)
        return Exit.FAILED if has_failed else Exit.PLAN

    def _introduce(self, problem: Problem) -> None:
        parts = ("variables", "constraints", "objectives", "fuzzy_numbers")
        counts = [(problem.size[part], part.replace("_", " ")) for part in parts]
        sizes = (f"{count:,} {part[:-1] if count == 1 else part}" for count, part in counts)
        self._aside.say(f"{problem.name}: {', '.join(sizes)}.")
        for warning in problem.warnings:
            self._aside.say(f"Warning: {warning.message}", "yellow")

    def _deliver(self, found: Result | Batch, export: Callable[[Path], None]) -> None:
        if self._output.as_json:
            Screen().console.out(json.dumps(found.raw, indent=2 if sys.stdout.isatty() else None))
        self._save(self._output.save_to, export)

    def _save(self, path: Path | None, write: Callable[[Path], None]) -> None:
        if path:
            try:
                write(path)
            except (OSError, InvalidInputError, ConflictError) as error:
                cause = getattr(error, "strerror", None) or error
                raise AlphacutError(f"Cannot save {path}: {cause}") from None
            self._aside.say(f"Saved {path}.")

    def _cancel(self) -> str:
        """What became of the job. An embedded service has taken its job with it."""
        if not (self._url and self._job):
            return ""
        try:
            with Client(self._url, self._api_key, retries=1, timeout=5) as client:
                if isinstance(self._job, Batch):
                    client.cancel_batch(self._job)
                else:
                    client.cancel(self._job)
        except (AlphacutError, KeyboardInterrupt) as error:
            return f"{_called(self._job)} was not cancelled. {error}"
        return f"{_called(self._job)} is cancelled."


def _called(started: Job | Batch) -> str:
    return f"{type(started).__name__} {started.id}"


def _exit_for(error: Exception) -> Exit:
    if isinstance(error, RequestError | InvalidInputError | NotFoundError):
        return Exit.REFUSED
    if isinstance(error, UnavailableError) or (isinstance(error, ApiError) and error.status < 500):
        return Exit.NO_SERVICE
    return Exit.FAILED


@contextmanager
def _interrupt_held_back() -> Iterator[None]:
    """A job can be cancelled only once its id is known. A second Ctrl-C does not wait."""
    interrupts: list[int] = []

    def note(number: int, frame: object) -> None:
        if interrupts:
            raise KeyboardInterrupt
        interrupts.append(number)

    before = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if interrupts:
        raise KeyboardInterrupt
