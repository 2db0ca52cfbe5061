"""What the README and the docs tell a new user to do."""

import os
import re
import shutil
import signal
import subprocess
import sys

import pytest

from alphacut_services.runtime.settings import Settings
from tests.support.deployment import Api, Command, clean_environment, is_alive
from tests.support.markdown import fenced_blocks
from tests.support.reference import ROOT, example, missing

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def test_the_curl_dialogue_ends_in_an_accepted_plan(service):
    if not shutil.which("curl"):
        missing("curl")
    [dialogue] = fenced_blocks("README.md", "sh")
    environment = os.environ | {"URL": service.address, "no_proxy": "127.0.0.1"}
    command = ["bash", "-eo", "pipefail", "-c", dialogue.text]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "{'round': 2, 'plan': 8}" in done.stdout
    assert "oats" in done.stdout


@pytest.mark.slow
def test_make_run_from_a_wheel_solves_the_example_and_keeps_serving(tmp_path):
    """The wheel's packages come first on the path, and only dependencies come from outside."""
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        tmp_path,
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path / "site", "zip")
    assert {path.name.split("_")[0].split("-")[0] for path in (tmp_path / "site").iterdir()} == {
        "alphacut"
    }
    environment = clean_environment() | {"PYTHONPATH": str(tmp_path / "site")}
    program = [sys.executable, ROOT / "examples/first_run.py"]
    run = Command(["--port", "0", "--workers", "1"], environment, tmp_path / "log", program)
    try:
        with Api(run.address()) as api:
            assert "300,450" in run.output()
            assert api.run(example("crisp-joinery"))["outcome"] == "optimal"
            assert api.get("/").status_code == 200
        processes = run.descendants()
    finally:
        assert run.stop(signal.SIGINT) == 0
    assert not any(map(is_alive, processes))
    assert (tmp_path / "alphacut-data/alphacut.db").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings
            ]


def test_every_setting_is_documented():
    documented = re.findall(
        r"^\| `ALPHACUT_(\w+)`", (ROOT / "docs/operations.md").read_text(), re.MULTILINE
    )
    assert sorted(documented) == sorted(name.upper() for name in Settings.model_fields)
