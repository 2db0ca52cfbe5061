"""Options of `alpha_sweep`."""

from itertools import pairwise
from typing import Any

from marshmallow import ValidationError, fields, post_load, validate

from alphacut.methods.alpha_sweep.balance import T_NORMS, GoalCurve
from alphacut.methods.alpha_sweep.method import Options
from alphacut.readings.levels import DEFAULT_STEP, PAPER_SCALE
from alphacut.rounds.goals import Goal
from alphacut_schemas.common.fields import Flag, NameMap, Number, StrictSchema
from alphacut_schemas.common.limits import MAX_NAME_LENGTH
from alphacut_schemas.options.shared import objective_field, reading_field

MAX_LEVELS = 1001
MAX_LABELS = 101
MAX_POINTS = 1000

_UNIT = validate.Range(0, 1, error="Must be from 0 to 1.")
_LEVEL_SCHEMA = [
    {"type": "number", "minimum": 0, "maximum": 1},
    {
        "type": "string",
        "maxLength": MAX_NAME_LENGTH,
        "x-names": "labels",
        "examples": [*PAPER_SCALE],
    },
]


class _Level(fields.Raw):
    """A number from 0 to 1, or a label of the scale."""

    def __init__(self, **metadata: Any) -> None:
        super().__init__(metadata={"anyOf": _LEVEL_SCHEMA, **metadata})

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> float | str:
        if isinstance(value, str) and len(value) <= MAX_NAME_LENGTH:
            return value
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
            raise ValidationError("Must be a number from 0 to 1, or a label of the scale.")
        return float(value)


class _GoalSchema(StrictSchema):
    best = Number(metadata={"title": "Best", "description": "The value that satisfies fully."})
    worst = Number(
        metadata={"title": "Worst", "description": "The value that satisfies not at all."}
    )
    points = fields.List(
        fields.List(
            Number(), validate=validate.Length(equal=2, error="Must be [value, satisfaction].")
        ),
        validate=validate.Length(2, MAX_POINTS, error="Must have from {min} to {max} points."),
        metadata={
            "title": "Curve",
            "description": "In place of best and worst: pairs [value, satisfaction from 0 to 1], "
            "in order of value.",
        },
    )

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Goal | GoalCurve:
        if "points" not in data:
            if missing := [end for end in ("best", "worst") if end not in data]:
                raise ValidationError("A goal needs 'best' and 'worst', or 'points'.", missing[0])
            return Goal(**data)
        if len(data) > 1:
            raise ValidationError(
                "Give 'best' and 'worst', or 'points', not both. In feedback, null removes a field."
            )
        points = [(value, satisfaction) for value, satisfaction in data["points"]]
        for at, (_, satisfaction) in enumerate(points):
            if not 0 <= satisfaction <= 1:
                raise ValidationError({"points": {at: {1: ["Must be from 0 to 1."]}}})
        if points[0][0] > points[-1][0]:
            points.reverse()
        if any(one[0] > following[0] for one, following in pairwise(points)):
            raise ValidationError("List the points in order of their values.", "points")
        return GoalCurve(tuple(points))


def _check_labels(scale: dict[str, float]) -> None:
    if not 1 <= len(scale) <= MAX_LABELS:
        raise ValidationError(f"Must have from 1 to {MAX_LABELS} labels.")
    if not all(label.strip() and len(label) <= MAX_NAME_LENGTH for label in scale):
        raise ValidationError(f"A label has from 1 to {MAX_NAME_LENGTH} characters.")


class OptionsSchema(StrictSchema):
    objective = objective_field()
    levels = fields.List(
        _Level(),
        validate=validate.Length(1, MAX_LEVELS, error="Must have from {min} to {max} levels."),
        metadata={
            "title": "Levels",
            "description": "The levels of safety to solve, as numbers from 0 to 1 or as labels. "
            "Leave it out to go from the lowest level to 1 in steps.",
        },
    )
    min_alpha = _Level(
        title="Lowest level",
        description="The least safety that you would accept. Not together with levels.",
        default=0,
    )
    step = Number(
        validate=validate.Range(0.001, 1, error="Must be from 0.001 to 1."),
        metadata={
            "title": "Step",
            "description": "The distance between levels. Not together with levels.",
            "default": DEFAULT_STEP,
        },
    )
    scale = NameMap(
        Number(validate=_UNIT),
        "labels",
        validate=_check_labels,
        metadata={
            "minProperties": 1,
            "maxProperties": MAX_LABELS,
            "title": "Scale",
            "description": "Your own words for levels, each with its level. They replace the "
            "usual ones, which run from 'unacceptable' to 'completely acceptable'.",
        },
    )
    goals = NameMap(
        fields.Nested(_GoalSchema),
        "objectives",
        metadata={
            "title": "Goal",
            "description": "The value that satisfies you fully and the one that does not, or a "
            "curve. Without it, the best and worst values of all the plans are used.",
        },
    )
    t_norm = fields.String(
        load_default="product",
        validate=validate.OneOf(list(T_NORMS)),
        metadata={
            "title": "Balance",
            "description": "How a level and its goal satisfaction combine into one score: "
            "their product, the lower of the two, or their sum less 1 (lukasiewicz).",
        },
    )
    reading = reading_field()
    refine = Flag(
        load_default=False,
        metadata={
            "title": "Refine",
            "description": "Also find the highest level that has a plan and the best-balanced "
            "level, each to 0.001.",
        },
    )

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        if "levels" in data and (
            other := next((k for k in ("min_alpha", "step") if k in data), None)
        ):
            raise ValidationError(
                f"Give 'levels' or '{other}', not both. In feedback, null removes an option.", other
            )
        return Options(**data)
