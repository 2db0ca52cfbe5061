"""What a method may use during one round."""

from collections.abc import Callable

from alphacut.rounds.result import Result
from alphacut.solving.session import Session


class Context(Session):
    """`earlier` is the result of the round being revised: same problem, same method."""

    def __init__(
        self,
        solver: str = "highs",
        time_limit: float = 300.0,
        mip_gap: float = 1e-6,
        earlier: Result | None = None,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> None:
        super().__init__(solver, time_limit, mip_gap, on_progress)
        self.earlier = earlier
