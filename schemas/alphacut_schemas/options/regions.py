"""Options of `regions`."""

from collections.abc import Mapping
from typing import Any

from marshmallow import ValidationError, fields, post_load, validate

from alphacut.methods.regions.method import DEFAULT_CURVATURE, Options
from alphacut_schemas.common.fields import Flag, NameMap, Number, StrictSchema
from alphacut_schemas.options.shared import goals_field

MAX_SPREADS = 101
MAX_WEIGHT = 1e6
CURVATURES = (-100.0, -1e-9)


class _NumberOrMap(fields.Raw):
    """One number for all, or a number for each name."""

    def __init__(self, ends: tuple[float, float], error: str, keyed_by: str, **about: Any) -> None:
        self._number = Number(validate=validate.Range(*ends, error=error))
        self._map = NameMap(self._number, keyed_by)
        self._expected = f"Must be a number, or an object that maps {keyed_by} to numbers."
        number = {"type": "number", "minimum": ends[0], "maximum": ends[1]}
        by_name = {"type": "object", "additionalProperties": number, "x-keys": keyed_by}
        super().__init__(metadata={"anyOf": [number, by_name], **about})

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        if isinstance(value, Mapping):
            return self._map.deserialize(value)
        if not isinstance(value, int | float):
            raise ValidationError(self._expected)
        return self._number.deserialize(value) + 0.0


class OptionsSchema(StrictSchema):
    spreads = fields.List(
        _NumberOrMap((0, 1), "Must be from 0 to 1: write 10% as 0.1.", "variables"),
        load_default=list(Options.spreads),
        validate=validate.Length(1, MAX_SPREADS, error="Must have from {min} to {max} spreads."),
        metadata={
            "title": "Spreads",
            "description": "One region for each spread. At 10% (0.1), every share must be free to "
            "fall by a tenth of its advised value. A spread may also be given for each variable.",
            "x-percent": True,
        },
    )
    coherent = Flag(
        load_default=Options.coherent,
        metadata={
            "title": "Nested regions",
            "description": "Start from the plan for spread 0, and make each region contain the "
            "one for the next smaller spread.",
        },
    )
    bounds = fields.String(
        load_default=Options.bounds,
        validate=validate.OneOf(["lower", "lower_upper"]),
        metadata={
            "title": "Bounds",
            "description": "With lower, any one share may take up all that the others give up. "
            "With lower_upper, each share also gets its own upper end, which suits caps.",
        },
    )
    goals = goals_field()
    curvature = _NumberOrMap(
        CURVATURES,
        "Must be below 0, from -100 to -1e-9.",
        "objectives",
        title="Curvature",
        description="Below 0, for all objectives or for each. Near 0, gains count evenly; further "
        "down, avoiding the worst counts for more than reaching the best.",
        default=DEFAULT_CURVATURE,
    )
    weights = NameMap(
        Number(
            validate=validate.Range(0, MAX_WEIGHT, error="Must be from 0 to 1,000,000."),
            metadata={"default": 1},
        ),
        "objectives",
        metadata={
            "title": "Weights",
            "description": "How much each objective's utility counts. More counts for more.",
        },
    )
    total = fields.String(
        metadata={
            "title": "Sum row",
            "description": "The '=' row that adds the shares up to their total. Needed only when "
            "the problem has several.",
            "x-names": "constraints",
        }
    )

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
