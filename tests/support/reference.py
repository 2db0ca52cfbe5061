"""Worked cases, and the public models, which live beside the checkout and may be absent."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
SHARED = Path(os.environ.get("ALPHACUT_TEST_SHARED", ROOT.parent / "shared"))


def missing(what):
    """Skip for want of something optional. CI has everything, so there it is a failure."""
    if os.environ.get("ALPHACUT_TEST_REQUIRE_ALL"):
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}")


def shared(relative):
    path = SHARED / relative
    if not path.exists():
        missing("the reference data in ../shared")
    return path


def case_names(pattern="*"):
    return sorted(path.stem for path in CASES.glob(f"{pattern}.json"))


def case(name):
    return json.loads((CASES / f"{name}.json").read_text())


def example(name):
    return json.loads((ROOT / "examples" / f"{name}.json").read_text())


def assert_matches(got, want, tolerance=1e-6, where="result"):
    """`want` is a subset of `got`. Lists match in length and order."""
    if isinstance(want, dict):
        for key, inner in want.items():
            assert key in got, f"{where} lacks {key}"
            assert_matches(got[key], inner, tolerance, f"{where}.{key}")
    elif isinstance(want, list):
        assert len(got) == len(want), f"{where} has {len(got)} items, not {len(want)}"
        for index, inner in enumerate(want):
            assert_matches(got[index], inner, tolerance, f"{where}[{index}]")
    elif isinstance(want, int | float) and not isinstance(want, bool):
        assert got is not None, f"{where} is null, not {want}"
        assert abs(got - want) <= tolerance * max(1, abs(want)), f"{where} is {got}, not {want}"
    else:
        assert got == want, f"{where} is {got!r}, not {want!r}"
