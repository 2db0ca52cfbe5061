"""`alphacut solve` as a real process: on a terminal, interrupted, and with its own service."""

import json
import os
import pty
import signal
import subprocess
import threading
from contextlib import contextmanager, suppress

import psutil
import pytest

from tests.support.deployment import ALPHACUT, clean_environment, eventually, is_alive
from tests.support.models import capped, endless
from tests.support.reference import ROOT


@contextmanager
def started(*arguments, environment=(), **streams):
    with subprocess.Popen(
        [*ALPHACUT, "solve", *map(str, arguments)],
        env=clean_environment() | dict(environment),
        start_new_session=True,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    ) as command:
        try:
            yield command
        finally:
            command.kill()


def descendants(command):
    return psutil.Process(command.pid).children(recursive=True)


def runs_cbc(command):
    with suppress(psutil.Error):
        return any(process.name() == "cbc" for process in descendants(command))
    return False


@pytest.fixture
def scratch(tmp_path):
    (tmp_path / "scratch").mkdir()
    return tmp_path / "scratch"


def test_the_embedded_service_ignores_a_deployments_settings_and_leaves_nothing(write, scratch):
    environment = {
        "TMPDIR": str(scratch),
        "ALPHACUT_DATABASE_URL": f"sqlite:///{scratch}/production.db",
        "ALPHACUT_BROKER_URL": f"redis+socket://{scratch}/production",
        "ALPHACUT_DATA_DIR": str(scratch / "data"),
        "ALPHACUT_AUTH": "true",
    }
    with started(write(capped(4)), "--json", environment=environment, cwd=scratch) as command:
        first = command.stdout.read(1)
        processes = descendants(command)
        rest, logged = command.stdout.read(), command.stderr.read()
        assert (command.wait(), logged) == (0, b"")
    assert json.loads(first + rest)["plans"][0]["values"] == {"x": 4, "y": 0}
    assert list(scratch.iterdir()) == []
    eventually(lambda: not any(map(is_alive, processes)), 5)


@pytest.mark.parametrize(
    ("sign", "code"),
    [pytest.param(signal.SIGINT, 130, marks=pytest.mark.exhaustive), (signal.SIGKILL, -9)],
)
def test_a_run_stopped_in_mid_solve_leaves_no_process_and_no_file(write, scratch, sign, code):
    with started(write(endless(solver="cbc")), environment={"TMPDIR": str(scratch)}) as command:
        eventually(lambda: runs_cbc(command))
        processes = descendants(command)
        assert list(scratch.rglob("*.mps"))
        os.killpg(command.pid, sign)
        shown, logged = command.communicate(timeout=30)
    assert (command.returncode, shown) == (code, b"")
    assert logged.strip() == (b"Interrupted." if sign == signal.SIGINT else b"")
    eventually(lambda: not any(map(is_alive, processes)), 5)
    assert list(scratch.iterdir()) == []


def test_on_a_terminal_there_is_a_bar_and_ctrl_c_cancels_the_job(service, write):
    ours, theirs = pty.openpty()
    terminal = {"environment": {"TERM": "xterm"}, "stderr": theirs}
    with started(write(endless()), "--url", service.address, **terminal) as command:
        os.close(theirs)
        drawn = b""
        while b"0 of 1" not in drawn:
            drawn += os.read(ours, 4096)
        command.send_signal(signal.SIGINT)
        # Linux ends a terminal's output with an error.
        with suppress(OSError):
            while more := os.read(ours, 4096):
                drawn += more
        os.close(ours)
        assert (command.wait(), command.stdout.read()) == (130, b"")
    [job] = service.api.read("/v1/jobs", limit=1)["items"]
    assert job["status"] == "cancelled"
    assert f"Job {job['id']} is cancelled".encode() in drawn
    assert drawn.rindex(b"\x1b[?25h") > drawn.rindex(b"\x1b[?25l"), "the cursor is left hidden"


def test_ctrl_c_while_the_job_is_being_submitted_still_cancels_it(proxy, api, write):
    created, interrupted = threading.Event(), threading.Event()
    proxy.mishaps = [None, lambda: (created.set(), interrupted.wait(60))]
    with started(write(endless()), "--url", proxy.address) as command:
        assert created.wait(60)
        command.send_signal(signal.SIGINT)
        interrupted.set()
        assert command.wait(30) == 130
    assert api.read("/v1/jobs", limit=1)["items"][0]["status"] == "cancelled"


def test_the_result_is_saved_though_nobody_reads_the_output(service, tmp_path):
    flags = ["--url", service.address, "--save", tmp_path / "plan.csv"]
    plain = {"PYTHONIOENCODING": "ascii"}
    with started(ROOT / "examples/bakery.csv", "-u", "rhs ±1%", *flags, environment=plain) as run:
        run.stdout.close()
        assert run.wait(60) == 0, run.stderr.read()
    assert "values,loaves" in (tmp_path / "plan.csv").read_text("utf-8-sig")
