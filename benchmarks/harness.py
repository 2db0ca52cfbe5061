"""A running `alphacut serve`, a lean client for it, and tables of figures."""

import http.client
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

import orjson
import psutil

ValueT = TypeVar("ValueT")
Json = dict[str, Any]

ROOT = Path(__file__).resolve().parents[1]
SOLVER_PROCESS = "alphacut_workers.solver.main"
_ALPHACUT = [sys.executable, "-m", "alphacut_services"]


def _environment() -> dict[str, str]:
    return {key: text for key, text in os.environ.items() if not key.startswith("ALPHACUT_")}


def timed(work: Callable[[], ValueT]) -> tuple[float, ValueT]:
    started = time.perf_counter()
    value = work()
    return time.perf_counter() - started, value


def median_of(repeats: int, work: Callable[[], ValueT]) -> tuple[float, ValueT]:
    """The seconds and the value of the middle run."""
    return sorted((timed(work) for _ in range(repeats)), key=lambda run: run[0])[repeats // 2]


def start_table(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    print_row(*columns)
    print_row("---", *["---:"] * (len(columns) - 1))


def print_row(*cells: str | float) -> None:
    shown = (cell if isinstance(cell, str) else _figure(cell) for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise SystemExit(f"The benchmark is void: {failure}")


class Connection:
    """The client shares the cores with the service, so it is kept as light as can be."""

    def __init__(self, address: str, key: str | None = None) -> None:
        self._headers = {"Authorization": f"Bearer {key}"} if key else {}
        self._http = http.client.HTTPConnection(urlsplit(address).netloc, timeout=600)

    def start(self, verb: str, path: str, body: bytes | None = None, kind: str = "") -> None:
        self._http.request(
            verb, path, body, {"Content-Type": kind or "application/json"} | self._headers
        )

    def finish(self) -> tuple[int, Any]:
        response = self._http.getresponse()
        return response.status, orjson.loads(response.read())

    def send(self, verb: str, path: str, body: Json | bytes | None = None, kind: str = "") -> Json:
        content = orjson.dumps(body) if isinstance(body, dict) else body
        try:
            self.start(verb, path, content, kind)
            status, document = self.finish()
        except ConnectionError:
            # The server closes a connection that sat idle while a baseline ran.
            self._http.close()
            self.start(verb, path, content, kind)
            status, document = self.finish()
        require(status < 300, f"{verb} {path} gave {status}: {document.get('detail')}")
        return dict(document)

    def upload(self, content: bytes) -> str:
        stored = self.send("POST", "/v1/problems", *multipart(content))
        return str(stored["id"])

    def settle(self, path: str, body: Json) -> Json:
        job = self.send("POST", f"{path}?wait=60", body)
        while job["status"] in ("queued", "running"):
            job = self.send("GET", f"{job['links']['self']}?wait=60")
        require(job["error"] is None, f"a job failed: {job['error']}")
        return job

    def result(self, job: Json) -> Json:
        return self.send("GET", f"{job['links']['result']}?values=recommended")

    def solve(self, body: Json) -> Json:
        """From submitting a job to holding its result."""
        return self.result(self.settle("/v1/jobs", body))


def multipart(content: bytes) -> tuple[bytes, str]:
    head = b'--end-of-part\r\nContent-Disposition: form-data; name="file"; filename="model"\r\n\r\n'
    return head + content + b"\r\n--end-of-part--\r\n", "multipart/form-data; boundary=end-of-part"


class Server(Connection):
    def __init__(
        self, address: str, process: psutil.Process, folder: Path, tenant: str | None
    ) -> None:
        self.address = address
        self.folder = folder
        self._process = process
        super().__init__(address, tenant and self.create_key(tenant))

    def create_key(self, tenant: str) -> str:
        command = [*_ALPHACUT, "keys", "create", "--tenant", tenant, "--data-dir", str(self.folder)]
        return subprocess.run(
            command, env=_environment(), capture_output=True, text=True, check=True
        ).stdout.strip()

    def processes(self, word: str = "") -> Sequence[psutil.Process]:
        """Those that have `word` in their command line."""
        found = []
        for child in self._process.children(recursive=True):
            with suppress(psutil.Error):
                if child.cmdline() and word in " ".join(child.cmdline()):
                    found.append(child)
        return found


@contextmanager
def serving(workers: int = 2, tenant: str | None = None) -> Iterator[Server]:
    """A fresh service with its default settings, whose processes have each solved a job."""
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        command = [*_ALPHACUT, "serve", "--port", "0", *["--auth"] * bool(tenant)]
        command += ["--workers", str(workers), "--data-dir", folder]
        with subprocess.Popen(
            command, env=_environment(), stdout=subprocess.PIPE, stderr=log, text=True
        ) as process:
            try:
                assert process.stdout is not None
                address = process.stdout.readline().split()[-1]
                server = Server(address, psutil.Process(process.pid), Path(folder), tenant)
                # The service is ready with one worker up. Give the others time to follow.
                time.sleep(2)
                for _ in range(3 * workers):
                    server.solve(paper_example())
                yield server
            finally:
                process.terminate()


def paper_example() -> Json:
    return dict(orjson.loads((ROOT / "examples/alpha_sweep-jimenez.json").read_bytes()))
