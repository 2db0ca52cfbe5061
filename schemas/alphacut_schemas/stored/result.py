"""A round's result as it is stored, and as it is sent.

Format 1 has two parts. The summary is JSON: the result as sent, without per-variable maps. The
vectors are a safetensors file with the variables' `names`, as JSON bytes, and for each kind of map
a matrix `map:KIND`. Its rows are the plans at the positions `plans:KIND`, and its columns the
variables that `used:KIND` marks. The others are 0 in every plan, as most usually are.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import orjson
from safetensors.numpy import load, save

from alphacut.core.arrays import Floats
from alphacut.core.status import Notice, Status
from alphacut.rounds.result import ObjectiveValue, Plan, Result

Values = Literal["all", "recommended", "none"]


@dataclass(frozen=True)
class StoredResult:
    summary: bytes
    vectors: bytes | None


def store_result(result: Result, variable_names: Sequence[str]) -> StoredResult:
    return StoredResult(summary_of(result), _packed_vectors(result, variable_names))


def summary_of(result: Result) -> bytes:
    summary = {
        "status": result.status,
        "recommended": result.recommended,
        "plans": [
            {"status": plan.status, **plan.fields}
            | ({"objectives": plan.objectives} if plan.objectives else {})
            for plan in result.plans
        ],
        "details": result.details,
        "warnings": result.warnings,
        "solves": result.solves,
        "seconds": result.seconds,
    }
    return orjson.dumps(summary, option=orjson.OPT_SERIALIZE_NUMPY)


def have_same_vectors(one: Result, other: Result) -> bool:
    return len(one.plans) == len(other.plans) and all(
        ours.vectors.keys() == theirs.vectors.keys()
        and all(np.array_equal(ours.vectors[kind], theirs.vectors[kind]) for kind in ours.vectors)
        for ours, theirs in zip(one.plans, other.plans, strict=True)
    )


def _packed_vectors(result: Result, variable_names: Sequence[str]) -> bytes | None:
    holders = defaultdict(list)
    for position, plan in enumerate(result.plans):
        for kind in plan.vectors:
            holders[kind].append(position)
    arrays: dict[str, Any] = {"names": np.frombuffer(orjson.dumps(variable_names), np.uint8)}
    for kind, positions in holders.items():
        arrays[f"plans:{kind}"] = np.array(positions, np.int32)
        matrix = np.array([result.plans[at].vectors[kind] for at in positions], np.float64)
        used = arrays[f"used:{kind}"] = matrix.any(axis=0)
        arrays[f"map:{kind}"] = matrix.compress(used, axis=1)
    return save(arrays) if holders else None


def _vectors(
    arrays: dict[str, Any], only: Container[int | None] | None = None
) -> Iterator[tuple[int, str, Floats]]:
    kinds = [key.removeprefix("map:") for key in arrays if key.startswith("map:")]
    for kind in sorted(kinds, key=lambda kind: (kind != "values", kind)):
        width, used = len(arrays[f"used:{kind}"]), np.flatnonzero(arrays[f"used:{kind}"])
        positions = arrays[f"plans:{kind}"].tolist()
        for position, numbers in zip(positions, arrays[f"map:{kind}"], strict=True):
            if only is None or position in only:
                vector = np.zeros(width)
                vector[used] = numbers
                yield position, kind, vector


def result_document(
    stored: StoredResult, values: Values = "all", encoded: bool = False, accepted: int | None = None
) -> dict[str, Any]:
    """The result as clients get it, but for what the job adds.

    `encoded` turns each map into JSON as it is made, which takes a fraction of the memory.
    """
    document: dict[str, Any] = orjson.loads(stored.summary)
    if stored.vectors is None or values == "none":
        return document
    arrays = load(stored.vectors)
    names = orjson.loads(arrays["names"].tobytes())
    only = None if values == "all" else (document["recommended"], accepted)
    for position, kind, vector in _vectors(arrays, only):
        by_name = dict(zip(names, vector.tolist(), strict=True))
        plan = document["plans"][position]
        plan[kind] = orjson.Fragment(orjson.dumps(by_name)) if encoded else by_name
    return document


def stored_plan(stored: StoredResult, position: int) -> dict[str, Any] | None:
    """One plan as clients get it, if there is one at that position."""
    plans = orjson.loads(stored.summary)["plans"]
    if position >= len(plans):
        return None
    if stored.vectors is not None:
        arrays = load(stored.vectors)
        names = orjson.loads(arrays["names"].tobytes())
        for _, kind, vector in _vectors(arrays, [position]):
            plans[position][kind] = dict(zip(names, vector.tolist(), strict=True))
    return dict(plans[position])


def restore_result(stored: StoredResult) -> Result:
    """The engine's result again, for the round that revises it. It has no prompt."""
    summary = orjson.loads(stored.summary)
    vectors: dict[int, dict[str, Floats]] = defaultdict(dict)
    for position, kind, vector in _vectors(load(stored.vectors) if stored.vectors else {}):
        vectors[position][kind] = vector
    plans = []
    for position, fields in enumerate(summary["plans"]):
        objectives = {
            name: ObjectiveValue(found["value"], tuple(found["fuzzy"]))
            for name, found in fields.pop("objectives", {}).items()
        }
        plans.append(Plan(Status(fields.pop("status")), vectors[position], objectives, fields))
    return Result(
        status=Status(summary["status"]),
        message="",
        plans=plans,
        recommended=summary["recommended"],
        details=summary["details"],
        warnings=[Notice(**warning) for warning in summary["warnings"]],
    )
