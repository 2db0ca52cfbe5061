"""The JSON spellings of fuzzy numbers, read and written in bulk."""

from collections.abc import Iterator, Sequence
from itertools import chain, compress, islice
from typing import Any

import numpy as np
from marshmallow import ValidationError, fields

from alphacut.core.arrays import Bools, Floats
from alphacut.model.fuzzy import FuzzyArray
from alphacut_schemas.common.fields import MAX_FAULTS

MAX_CUTS = 1001

# Corners may be out of order by this share of their size, as arithmetic leaves them.
_ROUNDING = 1e-9
_LARGEST = 1e100
_PLAIN = {int, float}
# Which of the two, three or four numbers in a list stands at each corner.
_CORNERS_FROM = {2: [0, 0, 1, 1], 3: [0, 1, 1, 2], 4: [0, 1, 2, 3]}
_SPELLINGS = (
    "Must be a number, an interval [4, 6], a triangle [4, 5, 7], a trapezoid [4, 5, 6, 8] "
    'or {"cuts": [[level, low, high], …]}.'
)


class SpellingError(Exception):
    """`faults` say what is wrong with the numbers at some positions."""

    def __init__(self, faults: list[tuple[int, str]]) -> None:
        super().__init__(faults)
        self.faults = faults


def read_numbers(spelled: Sequence[Any]) -> FuzzyArray:
    """Numbers in any spelling, or `SpellingError`."""
    crisp = _floats(spelled)
    if crisp is not None and (np.abs(crisp) <= _LARGEST).all():
        return FuzzyArray.crisp(crisp)

    # 1 is a plain number, 2 to 4 a list of that length, and 0 anything else.
    listed = [
        1 if type(one) in _PLAIN else len(one) if type(one) is list and 1 < len(one) < 5 else 0
        for one in spelled
    ]
    forms, present = np.array(listed, dtype=np.int8), set(listed)
    corners = np.full((len(spelled), 4), np.nan)
    for form in present - {0}:
        chosen = forms == form
        group = spelled if len(present) == 1 else list(compress(spelled, chosen.tolist()))
        flat = group if form == 1 else list(chain.from_iterable(group))
        values = _floats(flat)
        if values is None:
            values = np.array([one if is_number(one) else np.nan for one in flat], "f8")
        corners[chosen] = values.reshape(-1, form)[:, _CORNERS_FROM.get(form, [0])]
    if (np.abs(corners) <= _LARGEST).all() and (corners[:, 1:] >= corners[:, :-1]).all():
        return FuzzyArray(corners, forms != 1)

    curves: dict[int, Floats] = {}
    faults = list(islice(_read_curves(spelled, forms == 0, corners, curves), MAX_FAULTS))
    unreadable = (forms != 0) & ~(np.abs(corners) <= _LARGEST).all(axis=1)
    for position in np.flatnonzero(unreadable)[:MAX_FAULTS].tolist():
        faults.append((position, f"Must hold only finite numbers, no larger than {_LARGEST:g}."))
    corners[unreadable] = 0.0
    for position in np.flatnonzero(_descends(corners))[:MAX_FAULTS].tolist():
        written = ", ".join(f"{corner:.15g}" for corner in spelled[position])
        faults.append((position, f"The corners must run from low to high, but are {written}."))
    if faults:
        raise SpellingError(sorted(faults)[:MAX_FAULTS])
    return FuzzyArray(np.maximum.accumulate(corners, axis=1, out=corners), forms != 1, curves)


def spell_numbers(numbers: FuzzyArray) -> list[Any]:
    """Each number in the shortest spelling that reads back the same."""
    corners = numbers.corners
    spelled: list[Any] = corners[:, 0].tolist()
    fuzzy = numbers.written_fuzzy | numbers.is_fuzzy
    triangle = corners[:, 1] == corners[:, 2]
    interval = ~triangle & (corners[:, 0] == corners[:, 1]) & (corners[:, 2] == corners[:, 3])
    shapes = ((triangle, [0, 1, 3]), (interval, [0, 3]), (~triangle & ~interval, [0, 1, 2, 3]))
    for shape, kept in shapes:
        at = np.flatnonzero(fuzzy & shape)
        for position, listed in zip(at.tolist(), corners[at][:, kept].tolist(), strict=True):
            spelled[position] = listed
    for position, cuts in numbers.curves.items():
        spelled[position] = {"cuts": cuts.tolist()}
    return spelled


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and type(value) is not bool and abs(value) <= _LARGEST


def _floats(values: Sequence[Any]) -> Floats | None:
    """None unless all are plain numbers: NumPy would also take text and booleans."""
    if not set(map(type, values)) <= _PLAIN:
        return None
    try:
        return np.array(values, dtype=np.float64)
    except OverflowError:
        return None


def _descends(rows: Floats) -> Bools:
    slack = _ROUNDING * np.maximum(np.abs(rows[:, :1]), np.abs(rows[:, -1:]))
    return np.asarray((np.diff(rows, axis=1) < -slack).any(axis=1))


def _read_curves(
    spelled: Sequence[Any], chosen: Bools, corners: Floats, curves: dict[int, Floats]
) -> Iterator[tuple[int, str]]:
    """Fill in `corners` and `curves` at the `chosen` positions, and yield the faults."""
    for position in np.flatnonzero(chosen).tolist():
        try:
            cuts = _read_cuts(spelled[position])
        except ValueError as error:
            yield position, str(error)
            continue
        corners[position] = cuts[0, 1], cuts[-1, 1], cuts[-1, 2], cuts[0, 2]
        if len(cuts) > 2:
            curves[position] = cuts


def _read_cuts(spelled: Any) -> Floats:
    if not isinstance(spelled, dict) or spelled.keys() != {"cuts"}:
        raise ValueError(_SPELLINGS)
    rows = spelled["cuts"]
    if not isinstance(rows, list) or not 2 <= len(rows) <= MAX_CUTS:
        raise ValueError(f"'cuts' must be a list of 2 to {MAX_CUTS:,} cuts.")
    if not all(type(row) is list and len(row) == 3 and all(map(is_number, row)) for row in rows):
        raise ValueError("Each cut must be three finite numbers: [level, low, high].")
    cuts = np.array(rows, dtype=np.float64)
    levels = cuts[:, 0]
    if max(abs(levels[0]), abs(levels[-1] - 1)) > _ROUNDING:
        raise ValueError("The cuts must start at level 0 and end at level 1.")
    levels[0], levels[-1] = 0.0, 1.0
    if (levels[1:] <= levels[:-1]).any():
        raise ValueError("The levels of the cuts must rise, with no level twice.")
    outline = np.concatenate([cuts[:, 1], cuts[::-1, 2]])
    if _descends(outline[None, :])[0]:
        raise ValueError("Each cut must run from low to high, and lie inside the cut before it.")
    outline = np.maximum.accumulate(outline)
    cuts[:, 1], cuts[::-1, 2] = outline[: len(cuts)], outline[len(cuts) :]
    return cuts


def _numbers_schema(fewest: int, most: int) -> dict[str, Any]:
    return {"type": "array", "items": {"type": "number"}, "minItems": fewest, "maxItems": most}


class FuzzyNumber(fields.Field[Any]):
    """Checks and describes one number. Its value stays as it was spelled."""

    def __init__(self, **kwargs: Any) -> None:
        cuts = {
            "type": "array",
            "items": _numbers_schema(3, 3),
            "minItems": 2,
            "maxItems": MAX_CUTS,
        }
        metadata = {
            "description": "A number; the ascending corners of an interval, a triangle or a "
            "trapezoid; or nested cuts, [level, low, high], from level 0 to 1.",
            "anyOf": [
                {"type": "number"},
                _numbers_schema(2, 4),
                {
                    "type": "object",
                    "properties": {"cuts": cuts},
                    "required": ["cuts"],
                    "additionalProperties": False,
                },
            ],
        }
        super().__init__(metadata=metadata, **kwargs)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        try:
            read_numbers([value])
        except SpellingError as error:
            raise ValidationError(error.faults[0][1]) from None
        return value
