"""The CBC that comes with PuLP, with its answer read in full precision."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pulp

from alphacut.solving.backends.any_pulp import PulpBackend, pulp_status
from alphacut.solving.backends.backend import Attempt, Doubt
from alphacut.solving.backends.model import SpelledOutModel
from alphacut.solving.program import Solution

_STRICT = ("primalTolerance 1e-9", "dualTolerance 1e-10", "integerTolerance 1e-9")
_NO_PRESOLVE = ("presolve off", "preprocess off")
_ATTEMPTS = ((), _STRICT, _NO_PRESOLVE, (*_NO_PRESOLVE, *_STRICT, "scaling off"))


class _ExactCbc(pulp.COIN_CMD):  # type: ignore[misc]
    """Also saves the binary answer, since the text that PuLP reads has only eight digits."""

    def __init__(self, folder: Path, attempt: Attempt) -> None:
        super().__init__(
            path=pulp.PULP_CBC_CMD.pulp_cbc_path,
            msg=False,
            timeLimit=attempt.seconds,
            gapRel=attempt.mip_gap,
            # By default CBC passes over plans that are better by less than 1e-5.
            options=["increment 1e-9", *_ATTEMPTS[attempt.number]],
        )
        self._folder = folder
        self.saved = folder / "answer.bin"

    def create_tmp_files(self, name: str, *suffixes: str) -> Iterator[str]:
        return (str(self._folder / f"model.{suffix}") for suffix in suffixes)

    def getOptions(self) -> list[str]:  # noqa: N802
        # PuLP has no way to add a command after its own, so these run in their place.
        outputs = [f"solution {self._folder / 'model.sol'}", f"saveSolution {self.saved}"]
        return [*super().getOptions(), "solve", *outputs, "quit"]


class CbcBackend(PulpBackend):
    attempts = len(_ATTEMPTS)

    def __init__(self) -> None:
        super().__init__(pulp.COIN_CMD.name)

    def run(self, model: SpelledOutModel, attempt: Attempt) -> Solution | Doubt:
        with TemporaryDirectory(prefix="cbc") as folder:
            solver = _ExactCbc(Path(folder), attempt)
            model.solve(solver)
            status = pulp_status(model)
            if isinstance(status, Doubt):
                return status
            # Two counts and the objective, then the rows' activities and duals, then the values.
            numbers = np.fromfile(solver.saved, offset=16)
        sides, width = len(model.sides), len(model.columns)
        duals, values = numbers[sides : 2 * sides], numbers[2 * sides : 2 * sides + width]
        return Solution(status, values, duals=model.by_row(duals))
