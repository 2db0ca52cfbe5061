"""The models that are measured: public ones if they lie beside the checkout, else generated."""

import random
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.harness import ROOT, Json

NETLIB = "25fv47 80bau3b bnl2 czprob ship12l stocfor2 sctap3 fit1d degen2 israel"
NETLIB_OTHERS = "agg2 bnl1 boeing1 cycle fffff800 finnis ganges maros scfxm3 scrs8 ship08l sierra"
MIPLIB_OTHERS = "bell5 enigma misc03 mod008 rgn stein27"
SAFETY = "afiro israel sc105 scagr7 lotfi e226 stocfor1 sctap1 kb2 beaconfd finnis 25fv47 "
SAFETY_OTHERS = (
    "adlittle agg2 agg3 blend boeing1 boeing2 brandy capri fit1d forplan sc50a sc50b sc205 "
    "scagr25 scfxm1 scfxm2 scorpion scrs8 sctap2 share1b share2b ship04l ship04s ship08s stair "
    "standata vtpbase bnl1 etamacro fffff800 ganges "
)
MIPLIB = "egout flugpl gt2 lseu p0033 p0201"
_DATA = ROOT.parent / "shared/data"
_PER_COLUMN = 5


def generated(nonzeros: int, integer: bool = False) -> bytes:
    """An MPS file: products that each use a few neighbouring resources, for the most profit."""
    draw = np.random.default_rng(nonzeros)
    columns = nonzeros // _PER_COLUMN
    rows = max(columns // 4, 20)
    steps = draw.integers(1, 4, (columns, _PER_COLUMN)).cumsum(axis=1)
    used = (np.arange(columns)[:, None] * rows // columns + steps) % rows
    amounts = draw.uniform(1, 10, used.shape).round(2)
    profits = (amounts.sum(axis=1) * draw.uniform(0.5, 1.5, columns)).round(2)
    lines = ["NAME generated", "ROWS", " N loss", *(f" L r{i}" for i in range(rows)), "COLUMNS"]
    lines += [" m 'MARKER' 'INTORG'"] if integer else []
    for j, (at, amount) in enumerate(zip(used.tolist(), amounts.tolist(), strict=True)):
        lines.append(f" x{j} loss {-profits[j]}")
        lines += [f" x{j} r{i} {value}" for i, value in zip(at, amount, strict=True)]
    lines += [" m 'MARKER' 'INTEND'"] if integer else []
    lines += ["RHS", *(f" b r{i} {draw.integers(50, 150)}" for i in range(rows)), "BOUNDS"]
    lines += [f" UP b x{j} {1 if integer else 10}" for j in range(columns)]
    return "\n".join([*lines, "ENDATA", ""]).encode()


def endless(**settings: Any) -> Json:
    """A job on a market split problem: a plan is found at once, and proving the best takes days."""
    draw = random.Random(1)
    picks = [f"pick{j}" for j in range(60)]
    misses: list[str] = []
    rows = []
    for i in range(7):
        weights = {name: draw.randrange(100) for name in picks}
        misses += [f"over{i}", f"under{i}"]
        coefficients = weights | {f"over{i}": -1, f"under{i}": 1}
        half = sum(weights.values()) // 2
        rows.append({"name": f"half{i}", "coefficients": coefficients, "sense": "=", "rhs": half})
    problem = {
        "variables": [{"name": name, "type": "binary"} for name in picks]
        + [{"name": name} for name in misses],
        "objectives": [{"name": "miss", "sense": "min", "coefficients": dict.fromkeys(misses, 1)}],
        "constraints": rows,
    }
    return {"problem": problem, "method": "crisp", "time_limit": 70, **settings}


def netlib_models(names: str = NETLIB) -> Iterator[tuple[str, bytes]]:
    yield from _public("netlib", names) or [
        (f"generated {size:,}", generated(size)) for size in (2_000, 10_000, 20_000)
    ]


def integer_models(names: str = MIPLIB) -> Iterator[tuple[str, bytes]]:
    yield from _public("miplib", names) or [("generated", generated(300, integer=True))]


def _public(collection: str, names: str) -> list[tuple[str, bytes]]:
    files = {name: _DATA / collection / f"{name}.mps.gz" for name in names.split()}
    return [(name, file.read_bytes()) for name, file in files.items() if file.exists()]
