"""The service's replies as typed objects. Fields that are not known here stay in `raw`."""

from dataclasses import dataclass, field, fields, is_dataclass
from datetime import datetime
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin

from alphacut_client._errors import NoPlanError


@dataclass(frozen=True, kw_only=True)
class _Document:
    """`raw` is the JSON as it came, and `document[name]` is one of its fields."""

    raw: dict[str, Any] = field(repr=False)

    def __getitem__(self, name: str) -> Any:
        return self.raw[name]

    def __contains__(self, name: str) -> bool:
        return name in self.raw


@dataclass(frozen=True, kw_only=True)
class Notice(_Document):
    """A warning, or the cause of a failure."""

    code: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Fault(_Document):
    """One thing wrong with an input: at a JSON Pointer, or at a file's line or cell."""

    pointer: str
    detail: str
    line: int | None = None
    cell: str | None = None

    def __str__(self) -> str:
        if self.cell:
            return f"Cell {self.cell}: {self.detail}"
        place = f"Line {self.line}" if self.line else self.pointer
        return f"{place}: {self.detail}" if place else self.detail


@dataclass(frozen=True, kw_only=True)
class Method(_Document):
    """`options` is a JSON Schema."""

    name: str
    description: str
    options: dict[str, Any] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Problem(_Document):
    """A stored problem. `methods` are those that fit it."""

    id: str
    name: str | None
    size: dict[str, int]
    methods: list[str]
    warnings: list[Notice]


@dataclass(frozen=True, kw_only=True)
class Progress(_Document):
    """`total` is 0 until it is known."""

    done: int
    total: int


@dataclass(frozen=True, kw_only=True)
class Prompt(_Document):
    """What a round found, and the change of options that it suggests, if any."""

    round: int
    message: str
    suggested: dict[str, Any] | None


@dataclass(frozen=True, kw_only=True)
class Decision(_Document):
    """The accepted round, and the index of its accepted plan."""

    round: int
    plan: int


@dataclass(frozen=True, kw_only=True)
class Job(_Document):
    """A job as it was when it was read. `round` is the latest finished, with its `outcome`."""

    id: str
    status: str
    method: str
    problem_id: str
    options: dict[str, Any] = field(repr=False)
    round: int | None
    outcome: str | None
    progress: Progress = field(repr=False)
    prompt: Prompt | None = field(repr=False)
    decision: Decision | None
    error: Notice | None
    metadata: dict[str, Any] | None = field(repr=False)
    created_at: datetime = field(repr=False)
    finished_at: datetime | None = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Round(_Document):
    """A finished round. `from_round` is the one that it revises."""

    round: int
    outcome: str
    options: dict[str, Any]
    from_round: int | None
    author: str | None
    prompt: Prompt = field(repr=False)
    error: Notice | None
    finished_at: datetime = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class ObjectiveValue(_Document):
    """`fuzzy` holds the four corners, lowest first."""

    value: float
    fuzzy: list[float]


@dataclass(frozen=True, kw_only=True)
class Plan(_Document):
    """What a method adds is read by name, as in `plan["alpha"]`."""

    status: str
    values: dict[str, float] = field(default_factory=dict, repr=False)
    objectives: dict[str, ObjectiveValue] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Result(_Document):
    """What one round found."""

    round: int
    method: str
    status: str
    message: str
    recommended: int | None
    decision: Decision | None
    plans: list[Plan] = field(repr=False)
    details: dict[str, Any] = field(repr=False)
    warnings: list[Notice]
    solves: int = field(repr=False)
    seconds: float = field(repr=False)

    @property
    def plan(self) -> Plan:
        """The accepted plan, else the recommended one. Raises `NoPlanError` if there is none."""
        index = self.decision.plan if self.decision else self.recommended
        if index is None:
            raise NoPlanError(f"The outcome is {self.status}. {self.message}", self)
        return self.plans[index]


_Kind = TypeVar("_Kind", bound=_Document)


def read(kind: type[_Kind], raw: dict[str, Any]) -> _Kind:
    known = {one.name: _typed(one.type, raw[one.name]) for one in fields(kind) if one.name in raw}
    return kind(**known | {"raw": raw})


def _typed(annotation: Any, value: Any) -> Any:
    origin, inner = get_origin(annotation), get_args(annotation)
    if value is None:
        return None
    if origin is UnionType:
        return _typed(inner[0], value)
    if origin is list and is_dataclass(inner[0]):
        return [_typed(inner[0], item) for item in value]
    if origin is dict and is_dataclass(inner[1]):
        return {name: _typed(inner[1], item) for name, item in value.items()}
    if annotation is datetime:
        return datetime.fromisoformat(value)
    if origin is None and issubclass(annotation, _Document):
        return read(annotation, value)
    return value
