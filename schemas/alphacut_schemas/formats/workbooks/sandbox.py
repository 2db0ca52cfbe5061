"""Runs a task on a workbook in a process of its own, under caps on time and memory."""

import os
import resource
import subprocess
import sys
import threading
from dataclasses import asdict
from typing import Any

import orjson

from alphacut.core.errors import Fault, InvalidInputError
from alphacut_schemas.common.limits import TooLargeError
from alphacut_schemas.formats.common.faults import file_error

MAX_SECONDS = 60
MAX_MEMORY_MB = 1536
# The engine follows a chain of formulas by recursion.
_STACK_BYTES = 256 * 2**20
_TOO_LARGE = (
    "The workbook takes more than {} to calculate, the limit. Remove what the model does not use."
)

_turns = threading.BoundedSemaphore(2)
_is_apart = threading.Event()


def declare_apart() -> None:
    """This process is capped and replaceable itself, so it may do the tasks."""
    _is_apart.set()


def run(task: str, content: bytes, **arguments: Any) -> Any:
    if _is_apart.is_set():
        reply = _reply(task, content, arguments)
    else:
        reply = _from_child(orjson.dumps([task, arguments]) + b"\n" + content)
    if "too_large" in reply:
        raise TooLargeError(reply["too_large"])
    if "faults" in reply:
        raise InvalidInputError(
            Fault(**one | {"path": tuple(one["path"])}) for one in reply["faults"]
        )
    return reply["answer"]


def _from_child(request: bytes) -> Any:
    # It has no need of the service's secrets, nor of threads for linear algebra.
    settings = {name: text for name, text in os.environ.items() if not name.startswith("ALPHACUT_")}
    settings["OPENBLAS_NUM_THREADS"] = "1"
    command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    try:
        with _turns:
            ended = subprocess.run(
                command, input=request, capture_output=True, env=settings, timeout=MAX_SECONDS
            )
    except subprocess.TimeoutExpired:
        raise TooLargeError(_TOO_LARGE.format(f"{MAX_SECONDS} seconds")) from None
    if ended.returncode == 0 and ended.stdout:
        return orjson.loads(ended.stdout)
    if b"memory allocation" in ended.stderr or b"MemoryError" in ended.stderr:
        raise TooLargeError(_TOO_LARGE.format(f"{MAX_MEMORY_MB:,} MiB"))
    raise file_error(
        "The workbook could not be calculated. It may be damaged: open it, save it again as xlsx, "
        "and remove what the model does not use."
    )


def _reply(task: str, content: bytes, arguments: dict[str, Any]) -> dict[str, Any]:
    from alphacut_schemas.formats.workbooks.tasks import TASKS

    outcome: list[Any] = []

    def work() -> None:
        try:
            outcome.append({"answer": TASKS[task](content, **arguments)})
        except InvalidInputError as error:
            outcome.append({"faults": [asdict(fault) for fault in error.faults]})
        except TooLargeError as error:
            outcome.append({"too_large": str(error)})
        # A panic in the engine is no `Exception`.
        except BaseException as error:
            outcome.append(error)

    usual = threading.stack_size(_STACK_BYTES)
    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    threading.stack_size(usual)
    worker.join()
    if isinstance(outcome[0], BaseException):
        raise outcome[0] if isinstance(outcome[0], Exception) else RuntimeError(outcome[0])
    return dict(outcome[0])


def serve() -> None:
    """The child's whole life. Its limit on processor time ends it even if its parent has died."""
    resource.setrlimit(resource.RLIMIT_CPU, (MAX_SECONDS + 1,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_MB * 2**20 + _STACK_BYTES,) * 2)
    # Libraries print warnings, which must not get into the reply.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    task, arguments = orjson.loads(sys.stdin.buffer.readline())
    replies.write(orjson.dumps(_reply(task, sys.stdin.buffer.read(), arguments)))
    replies.flush()
    os._exit(0)
