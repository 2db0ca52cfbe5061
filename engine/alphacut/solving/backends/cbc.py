"""CBC through PuLP, with its answer read in full precision."""

import signal
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pulp

from alphacut.core.errors import SolverError
from alphacut.core.status import Status
from alphacut.core.tolerances import ABSOLUTE_GAP, SOLVER_PRECISION, STRICT_DUAL, STRICT_PRIMAL
from alphacut.solving.backends.any_pulp import PulpBackend
from alphacut.solving.backends.backend import Attempt, Inconclusive
from alphacut.solving.backends.model import IS_PULP_3, ArrayModel
from alphacut.solving.program import Solution

_STRICT = (
    f"-primalTolerance {STRICT_PRIMAL} -dualTolerance {STRICT_DUAL} "
    f"-integerTolerance {STRICT_PRIMAL}"
)
_NO_PRESOLVE = "-presolve off -preprocess off"
_ATTEMPTS = ("", _STRICT, _NO_PRESOLVE, f"{_NO_PRESOLVE} {_STRICT} -scaling off")


@cache
def _installed_cbc() -> str:
    """PuLP 3 bundles one. PuLP 4 finds that of the package `cbcbox`."""
    return str(pulp.PULP_CBC_CMD.pulp_cbc_path if IS_PULP_3 else pulp.COIN_CMD().path)


class _ExactCbc(pulp.COIN_CMD):  # type: ignore[misc]
    """Runs CBC inside a folder of its own, and reads its binary answer.

    PuLP's own call splits paths at their spaces, and reads text with only eight digits.
    """

    def actualSolve(  # noqa: N802
        self, model: ArrayModel, attempt: Attempt
    ) -> Solution | Inconclusive:
        # By default CBC passes over plans that are better by less than 1e-5.
        commands = (
            f"model.mps -sec {self.timeLimit} -timeMode elapsed -ratio {attempt.search.mip_gap} "
            f"-increment {ABSOLUTE_GAP} {_ATTEMPTS[attempt.number]} "
            "-solve -solution answer.txt -saveSolution answer.bin -quit"
        )
        with TemporaryDirectory(prefix="cbc") as folder:
            model.writeMPS(str(Path(folder, "model.mps")), rename=True)
            quiet = subprocess.DEVNULL
            with (
                subprocess.Popen(
                    [self.path, *commands.split()],
                    cwd=folder,
                    stdin=quiet,
                    stdout=quiet,
                    stderr=quiet,
                ) as cbc,
                attempt.time.interrupting(lambda: cbc.send_signal(signal.SIGINT)),
            ):
                failed = cbc.wait()
            saved = Path(folder, "answer.bin")
            if failed or not saved.exists():
                return Inconclusive.TROUBLE
            with Path(folder, "answer.txt").open() as text:
                return _answer(model, text.readline(), saved.read_bytes())


def _answer(model: ArrayModel, verdict: str, saved: bytes) -> Solution | Inconclusive:
    if verdict.startswith(("Infeasible", "Integer infeasible", "Unbounded")):
        return Inconclusive.UNBOUNDED_OR_INFEASIBLE
    if not verdict.startswith(("Optimal", "Stopped")) or "no integer solution" in verdict:
        return Inconclusive.TROUBLE
    # Two counts and the objective, then the rows' activities and duals, then the values.
    height, numbers = int(np.frombuffer(saved, np.int32, 1)[0]), np.frombuffer(saved, offset=16)
    duals, values = numbers[height:][: len(model.sides)], numbers[2 * height :]
    status = Status.OPTIMAL if verdict.startswith("Optimal") else Status.FEASIBLE
    return Solution(status, values[: len(model.columns)], duals=model.by_row(duals))


class CbcBackend(PulpBackend):
    attempts = len(_ATTEMPTS)
    precision = SOLVER_PRECISION

    def __init__(self, path: str | None = None) -> None:
        super().__init__(pulp.COIN_CMD.name)
        self._path = path or _installed_cbc()

    def time_limit(self, left: float) -> float:
        return left

    def run_model(
        self, model: ArrayModel, attempt: Attempt, seconds: float
    ) -> Solution | Inconclusive:
        solver = _ExactCbc(path=self._path, msg=False, timeLimit=seconds)
        try:
            answer: Solution | Inconclusive = model.solve(solver, attempt=attempt)
        except OSError as error:
            raise SolverError(f"CBC could not be run on the worker: {error.strerror}.") from error
        return answer


def cbc_on_the_path() -> CbcBackend:
    return CbcBackend(pulp.COIN_CMD().path)
