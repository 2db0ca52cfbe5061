"""`python -m benchmarks [NAME …]` prints Markdown tables. Run it on an otherwise idle machine."""

import argparse
import os
import platform
from collections.abc import Callable

from benchmarks import (
    fronts,
    history,
    methods,
    reactions,
    safety,
    scale,
    scenarios,
    sharing,
    small_jobs,
    sweeps,
)

TARGETS: dict[str, Callable[[], None]] = {
    "safety": safety.main,
    "rhs": sweeps.right_hand_sides,
    "coefficients": sweeps.coefficients,
    "small": small_jobs.main,
    "goal": sweeps.goal_only,
    "scale": scale.main,
    "history": history.main,
}
OTHERS: dict[str, Callable[[], None]] = {
    "safety-others": safety.others,
    "levels": sweeps.other_level_counts,
    "integers": sweeps.integers,
    "integers-others": sweeps.other_integers,
    "linear-others": sweeps.other_linear_models,
    "spreading": sharing.spreading,
    "tenants": sharing.tenants,
    "scenarios": scenarios.main,
    "fronts": fronts.main,
    "methods": methods.main,
    "reactions": reactions.main,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument(
    "names", nargs="*", help=f"default: {' '.join(TARGETS)}; also: {' '.join(OTHERS)}"
)
names = parser.parse_args().names or list(TARGETS)
if unknown := set(names) - set(TARGETS | OTHERS):
    parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in names:
    (TARGETS | OTHERS)[name]()
