"""Refuses work that would not fit under this process's memory cap, which would kill it."""

import math
import resource
from contextlib import suppress
from pathlib import Path

import psutil

from alphacut_schemas.common.limits import TooLargeError

# A container's cap and use, under versions 2 and 1 of control groups.
_GROUPS = (
    (Path("/sys/fs/cgroup"), "memory.max", "anon"),
    (Path("/sys/fs/cgroup/memory"), "memory.limit_in_bytes", "total_rss"),
)


def _free_bytes() -> float:
    used, free = psutil.Process().memory_info(), [math.inf]
    for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.rss)):
        if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            free.append(cap - taken)
    for folder, name, counted in _GROUPS:
        with suppress(OSError, ValueError, KeyError):
            counts = dict(
                line.split() for line in (folder / "memory.stat").read_text().splitlines()
            )
            free.append(int((folder / name).read_text()) - int(counts[counted]))
    return min(free)


def check_room(needed: int) -> None:
    if needed > (free := _free_bytes()):
        raise TooLargeError(
            f"Reading this takes about {needed >> 20:,} MiB, and the API has "
            f"{max(int(free), 0) >> 20:,} MiB free under its memory cap. Send MPS or LP with "
            "uncertainty rules, which take far less, or raise the cap."
        )
