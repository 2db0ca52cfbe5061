"""Options that several methods share."""

from typing import Any, get_args

from marshmallow import fields, post_load, validate

from alphacut.readings.level_rows import DEFAULT_READING, Reading
from alphacut.rounds.goals import Goal
from alphacut_schemas.common.fields import NameMap, Number, StrictSchema, Whole

MAX_SEED = 2**53 - 1


class GoalSchema(StrictSchema):
    best = Number(required=True, metadata={"description": "The value that satisfies fully."})
    worst = Number(required=True, metadata={"description": "The value that satisfies not at all."})

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Goal:
        return Goal(**data)


def goals_field() -> NameMap:
    description = (
        "For each objective, the value that satisfies you fully and the one that does not."
    )
    return NameMap(
        fields.Nested(GoalSchema),
        "objectives",
        metadata={"title": "Goals", "description": description},
    )


def objective_field() -> fields.String:
    description = "The objective to optimise, when the problem has several."
    return fields.String(
        metadata={"title": "Objective", "description": description, "x-names": "objectives"}
    )


def seed_field() -> Whole:
    return Whole(
        load_default=0,
        validate=validate.Range(0, MAX_SEED, error="Must be from {min} to {max}."),
        metadata={"title": "Seed", "description": "The same seed gives the same draws."},
    )


def reading_field() -> fields.String:
    return fields.String(
        load_default=DEFAULT_READING,
        validate=validate.OneOf(get_args(Reading)),
        metadata={
            "title": "Reading",
            "description": "How far the levels reach. By expected interval, level 1 guards against "
            "half of a triangle's spread. By credibility, it guards against the worst case.",
        },
    )


def level_field(**settings: Any) -> Number:
    return Number(validate=validate.Range(0, 1, error="Must be from 0 to 1."), **settings)
