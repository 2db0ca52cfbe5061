"""Levels of safety, and the words for them."""

from collections.abc import Mapping, Sequence

from alphacut.core.errors import InvalidInputError, Path
from alphacut.core.tolerances import LEVEL_NOISE
from alphacut.model.names import no_such_name

# Section 4 of Jiménez et al.
PAPER_SCALE: Mapping[str, float] = {
    "unacceptable": 0.0,
    "practically unacceptable": 0.1,
    "almost unacceptable": 0.2,
    "very unacceptable": 0.3,
    "quite unacceptable": 0.4,
    "neither acceptable nor unacceptable": 0.5,
    "quite acceptable": 0.6,
    "very acceptable": 0.7,
    "almost acceptable": 0.8,
    "practically acceptable": 0.9,
    "completely acceptable": 1.0,
}
DEFAULT_STEP = 0.1
# Enough for any level that is meant, and few enough to make 0.1 + 0.2 the level 0.3.
_DIGITS = 12


def label_of(level: float, scale: Mapping[str, float]) -> str:
    """The nearest step. Halfway between two it is the lower, so safety is never overstated."""
    just_below = level - 10.0**-_DIGITS
    distances = [abs(step - just_below) for step in scale.values()]
    return list(scale)[distances.index(min(distances))]


def level_of(given: float | str, scale: Mapping[str, float], path: Path) -> float:
    if not isinstance(given, str):
        return round(given, _DIGITS) + 0.0
    alike = (label for label in scale if _plain(label) == _plain(given))
    label = given if given in scale else next(alike, None)
    if label is None and _plain(given) in PAPER_SCALE:
        return PAPER_SCALE[_plain(given)]
    if label is None:
        raise InvalidInputError.at(path, no_such_name(given, "label", scale, owner="The scale"))
    return level_of(scale[label], scale, path)


def listed_levels(given: Sequence[float | str], scale: Mapping[str, float]) -> list[float]:
    """Ascending, each once."""
    return sorted({level_of(one, scale, ("options", "levels", at)) for at, one in enumerate(given)})


def stepped_levels(lowest: float, step: float) -> list[float]:
    """From `lowest` by `step`, ending with 1 even if the last step is shorter."""
    steps = (round(lowest + count * step, _DIGITS) for count in range(int((1 - lowest) / step) + 1))
    return [*(level for level in steps if level < 1 - LEVEL_NOISE), 1.0]


def _plain(label: str) -> str:
    return " ".join(label.casefold().split()).removesuffix(" solution")
