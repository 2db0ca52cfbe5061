"""The options of `reliable`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

DEFAULT_RATE = 0.95
DEFAULT_CURVE = (0.5, 0.8, 0.9, 0.99)


@dataclass(frozen=True)
class Options:
    objective: str | None = None
    rate: float | None = None
    curve: Sequence[float] = DEFAULT_CURVE
    scope: Literal["all", "each"] = "all"
    max_price: float | None = None
    objective_rate: float | None = None
    seed: int = 0
