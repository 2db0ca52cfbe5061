"""Parameters, and the numbers that are sums of them, as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from alphacut.core.arrays import Floats, Ints
from alphacut.model.fuzzy import FuzzyArray
from alphacut.model.names import no_such_name
from alphacut.model.parameters import Sums, no_weights
from alphacut_schemas.api.fuzzy_numbers import FuzzyNumber, SpellingError, is_number, read_numbers
from alphacut_schemas.common.fields import MAX_FAULTS, Number
from alphacut_schemas.common.limits import MAX_NAME_LENGTH

_EXAMPLE = '{"parameters": {"steel price": 0.2}, "constant": 35}'
_SUM_SCHEMA = {
    "type": "object",
    "description": "A constant, plus each named parameter times its weight.",
    "properties": {
        "parameters": {"type": "object", "additionalProperties": {"type": "number"}},
        "constant": {"type": "number"},
    },
    "required": ["parameters"],
    "additionalProperties": False,
}


def is_sum(spelled: Any) -> bool:
    return (
        type(spelled) is dict
        and "cuts" not in spelled
        and bool({"parameters", "constant"} & spelled.keys())
    )


@dataclass(frozen=True, eq=False)
class Spelled:
    """A list of numbers. Those at `positions` are sums, and stand as 0 in `numbers`."""

    numbers: FuzzyArray
    positions: Ints
    constants: Floats
    weights: csr_array

    def sums(self, rows: Ints, columns: Ints) -> Sums:
        """`rows` and `columns` have the place of every number in the list."""
        return Sums.of(rows[self.positions], columns[self.positions], self.constants, self.weights)


def read_with_sums(spelled: Sequence[Any], parameters: Mapping[str, int]) -> Spelled:
    """Raises `SpellingError`."""
    has_objects = dict in set(map(type, spelled))
    positions = [at for at, one in enumerate(spelled) if is_sum(one)] if has_objects else []
    sums, faults = [spelled[at] for at in positions], list[tuple[int, str]]()
    for at, one in zip(positions, sums, strict=True):
        if len(faults) < MAX_FAULTS and (cause := _fault_in(one, parameters)):
            faults.append((at, cause))
    if faults:
        raise SpellingError(faults)
    if not positions:
        weights = no_weights(len(parameters))
        return Spelled(read_numbers(spelled), np.empty(0, np.intp), np.empty(0), weights)
    spelled = [0 if is_sum(one) else one for one in spelled]
    parts = (
        np.array([weight for one in sums for weight in one["parameters"].values()], np.float64),
        np.array([parameters[name] for one in sums for name in one["parameters"]], np.int32),
        np.cumsum([0, *(len(one["parameters"]) for one in sums)]),
    )
    weights = csr_array(parts, shape=(len(sums), len(parameters)))
    weights.sort_indices()
    constants = np.array([one.get("constant", 0) for one in sums], np.float64)
    return Spelled(read_numbers(spelled), np.array(positions, np.intp), constants, weights)


def _fault_in(one: dict[str, Any], parameters: Mapping[str, int]) -> str | None:
    weights = one.get("parameters")
    if one.keys() - {"parameters", "constant"} or type(weights) is not dict:
        return f"A sum has 'parameters' and may have a 'constant', such as {_EXAMPLE}."
    if not all(map(is_number, [one.get("constant", 0), *weights.values()])):
        return "The weights and the constant of a sum must be plain, finite numbers."
    unknown = next((name for name in weights if name not in parameters), None)
    if unknown is None:
        return None
    return no_such_name(unknown[:MAX_NAME_LENGTH], "parameter", parameters)


def spell_sums(sums: Sums, names: Sequence[str]) -> list[dict[str, Any]]:
    starts, weights = sums.weights.indptr.tolist(), sums.weights.data.tolist()
    used = [names[at] for at in sums.weights.indices.tolist()]
    return [
        {"parameters": dict(zip(used[start:end], weights[start:end], strict=True)), "constant": own}
        for start, end, own in zip(starts, starts[1:], sums.constants.tolist(), strict=False)
    ]


class NumberOrSum(FuzzyNumber):
    """A sum is checked in bulk, where the parameters are known."""

    def __init__(self, fuzzy: bool = True, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        shapes = self.metadata["anyOf"] if fuzzy else [{"type": "number"}]
        self.metadata = {**(self.metadata if fuzzy else {}), "anyOf": [*shapes, _SUM_SCHEMA]}
        self._fuzzy = fuzzy

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        if is_sum(value):
            return value
        if self._fuzzy:
            return super()._deserialize(value, attr, data, **kwargs)
        return Number()._deserialize(value, attr, data)
