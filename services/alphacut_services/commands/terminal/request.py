"""The job that a file and the command's flags ask for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from alphacut_client import Method, Problem
from alphacut_schemas.common.merge_patch import merge_patch
from alphacut_services.commands.terminal.change_words import joined, read_change
from alphacut_services.commands.terminal.option_words import read_json, read_options
from alphacut_services.commands.terminal.rule_words import describe, read_rules

_PROBLEM_FIELDS = ("problem", "problem_id")
_JOB_FIELDS = (
    "method",
    "options",
    "interactive",
    "uncertainty",
    "time_limit",
    "mip_gap",
    "solver",
    "priority",
    "webhook_url",
    "metadata",
    "name",
    "changes",
    "simulate",
    "from_job",
)


class RequestError(Exception):
    """The file or a flag cannot be used. The message says which, and why."""


@dataclass(frozen=True)
class Words:
    """The texts of the flags that can be repeated."""

    rules: Sequence[str]
    options: Sequence[str]
    changes: Sequence[str]


@dataclass(frozen=True)
class Request:
    """`problem` is a model file, a problem, a stored one's id, or None with `from_job`."""

    problem: Path | dict[str, Any] | str | None
    fields: dict[str, Any]
    option_texts: Sequence[str]
    notes: Sequence[str]
    sheet: str | None = None
    from_job: str | None = None
    scenarios: Path | list[Any] | None = None

    def options(self, method: Method) -> Any:
        options = self.fields.get("options", {})
        for text in self.option_texts:
            try:
                options = merge_patch(options, read_options(text, method.options))
            except ValueError as error:
                raise RequestError(f"--option: {error}") from None
        return options


def read_request(file: Path | None, flags: Mapping[str, Any], words: Words) -> Request:
    """`flags` holds the job's fields that were given as flags. They win over the file's."""
    fields = _job_body(file) if file else {}
    problem = (
        fields.pop("problem")
        if "problem" in fields
        else fields.pop("problem_id", None if "from_job" in fields else file)
    )
    notes = []
    written_for = fields.get("method")
    if written_for and flags.get("method", written_for) != written_for and fields.get("options"):
        del fields["options"]
        notes.append(f"The file's options are for {written_for}, and are left out.")
    if words.rules:
        fields["uncertainty"], readings = _rules(words.rules)
        notes += [f"Uncertainty: {'; '.join(readings)}."] if readings else []
    for text in words.changes:
        try:
            fields["changes"] = joined(fields.get("changes"), read_change(_text(text, "--change")))
        except ValueError as error:
            raise RequestError(f"--change: {error}") from None
    options = [_text(text, "--option") for text in words.options]
    fields |= flags
    sheet, from_job, table = (fields.pop(name, None) for name in ("sheet", "from_job", "scenarios"))
    if from_job is not None and (problem or not re.fullmatch("[0-9a-f]{32}", str(from_job))):
        raise RequestError("'from_job' must be a job's id, in place of a problem.")
    return Request(problem, fields, options, notes, sheet, from_job, table and _scenarios(table))


def _scenarios(file: Path) -> Any:
    try:
        return read_json(file.read_bytes()) if file.suffix.lower() == ".json" else file
    except ValueError as error:
        raise RequestError(f"{file}: {error}") from None


def default_method(problem: Problem) -> str:
    if problem.size["objectives"] > 1:
        return "max_min"
    is_crisp = problem.size["fuzzy_numbers"] == 0 and problem.size["tolerances"] == 0
    return "crisp" if is_crisp else "alpha_sweep"


def _job_body(file: Path) -> dict[str, Any]:
    """Empty for a model file, and for what is not sound JSON: the service words those faults."""
    body = None
    # A pipe can be read only once.
    if file.is_file():
        content = file.read_bytes()
        # The zeros are those of UTF-16.
        if b"{" in content[:1000] and re.search(b'"problem|"from_job', content.replace(b"\0", b"")):
            try:
                body = read_json(content)
            except ValueError as error:
                if file.suffix.lower() == ".json":
                    raise RequestError(f"{file}: {error}") from None
    if not isinstance(body, dict) or not body.keys() & {*_PROBLEM_FIELDS, "from_job"}:
        return {}
    if unknown := body.keys() - {*_PROBLEM_FIELDS, *_JOB_FIELDS}:
        raise RequestError(f"{file}: A job has no field '{min(unknown)}'.")
    if body.keys() >= {*_PROBLEM_FIELDS}:
        raise RequestError(f"{file}: Give 'problem' or 'problem_id', not both.")
    # The client would take any other text for the path of a file to send.
    if "problem" in body and not isinstance(body["problem"], dict):
        raise RequestError(f"{file}: 'problem' must be an object.")
    if "problem_id" in body and not re.fullmatch("[0-9a-f]{32}", str(body["problem_id"])):
        raise RequestError(f"{file}: 'problem_id' is not a problem's id.")
    return body


def _rules(texts: Sequence[str]) -> tuple[list[Any], list[str]]:
    """The rules, and how those in words were understood."""
    rules: list[Any] = []
    readings: list[str] = []
    for text in (_text(text, "--uncertainty") for text in texts):
        try:
            if text.lstrip().startswith(("[", "{")):
                found = read_json(text)
                rules += found if isinstance(found, list) else [found]
            else:
                found = read_rules(text)
                rules += found
                readings += map(describe, found)
        except ValueError as error:
            raise RequestError(f"--uncertainty: {error}") from None
    return rules, readings


def _text(argument: str, flag: str) -> str:
    """`@FILE` stands for that file's text."""
    if not argument.startswith("@"):
        return argument
    try:
        return Path(argument[1:]).read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "It is not UTF-8 text")
        raise RequestError(f"{flag}: Cannot read {argument[1:]}: {cause}.") from None
