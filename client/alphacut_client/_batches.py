"""Batches of scenarios."""

from dataclasses import dataclass, field

from alphacut_client._documents import Document, Notice
from alphacut_client._jobs import Progress
from alphacut_client._results import ObjectiveValue


@dataclass(frozen=True, kw_only=True)
class Scenario(Document):
    """`objectives` and `hold_rate` are those of its recommended plan."""

    name: str
    job_id: str
    status: str
    outcome: str | None
    objectives: dict[str, ObjectiveValue] | None
    hold_rate: float | None
    error: Notice | None


@dataclass(frozen=True, kw_only=True)
class Batch(Document):
    """A batch as it was when it was read. In a list, it has no `scenarios`."""

    id: str
    name: str | None
    status: str
    progress: Progress
    scenarios: list[Scenario] = field(default_factory=list, repr=False)
