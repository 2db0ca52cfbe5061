"""What a round found."""

from dataclasses import dataclass, field
from typing import Any

from alphacut_client._documents import Document, Notice
from alphacut_client._errors import AlphacutError
from alphacut_client._jobs import Decision


@dataclass(frozen=True, kw_only=True)
class ObjectiveValue(Document):
    """`fuzzy` holds the four corners, lowest first."""

    value: float
    fuzzy: list[float]


@dataclass(frozen=True, kw_only=True)
class Plan(Document):
    """What a method adds is read by name, as in `plan["alpha"]`."""

    status: str
    values: dict[str, float] = field(default_factory=dict, repr=False)
    objectives: dict[str, ObjectiveValue] = field(default_factory=dict)
    hold_rate: float | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Result(Document):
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


class NoPlanError(AlphacutError):
    """A plan was asked of a result that has none. `result.status` says why."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message)
        self.result = result
