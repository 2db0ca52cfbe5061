"""Uncertainty rules as JSON."""

from collections.abc import Iterable
from typing import Any

from marshmallow import ValidationError, fields, post_load, validate, validates_schema

from alphacut.core.errors import InvalidInputError
from alphacut.core.wording import quoted
from alphacut.model.problem import Rule
from alphacut_schemas.common.assembly import SENSE_SIGNS, SENSES
from alphacut_schemas.common.fields import Flag, Number, StrictSchema, load
from alphacut_schemas.common.limits import TooLargeError

MAX_RULES = 1000
MAX_PATTERN_LENGTH = 512


class _Spread(fields.Field[tuple[float, float]]):
    def _deserialize(
        self, value: Any, attr: str | None, data: Any, **kwargs: Any
    ) -> tuple[float, float]:
        sides = value if isinstance(value, list) else [value, value]
        try:
            below, above = (Number()._deserialize(side, attr, data) for side in sides[:3])
        except (ValidationError, ValueError):
            raise ValidationError(
                "Must be a number, such as 0.1 for 10%, or a pair [below, above]."
            ) from None
        if min(below, above) < 0:
            raise ValidationError("Must be 0 or more: both sides of a spread are distances.")
        return below, above


class _Patterns(fields.Field[tuple[str, ...]]):
    def __init__(self, description: str) -> None:
        one = {"type": "string", "minLength": 1, "maxLength": MAX_PATTERN_LENGTH}
        shapes = [one, {"type": "array", "items": one, "minItems": 1}]
        super().__init__(metadata={"description": description, "anyOf": shapes})

    def _deserialize(
        self, value: Any, attr: str | None, data: Any, **kwargs: Any
    ) -> tuple[str, ...]:
        patterns = value if isinstance(value, list) else [value]
        if not patterns:
            raise ValidationError("Must not be empty. Leave it out to mean all.")
        if not all(isinstance(one, str) and 0 < len(one) <= MAX_PATTERN_LENGTH for one in patterns):
            raise ValidationError(
                "Must be a name, a pattern with * and ?, or a list of them, "
                f"each of 1 to {MAX_PATTERN_LENGTH} characters."
            )
        return tuple(patterns)


_DISTANCE = {"type": "number", "minimum": 0}


_OF_ROWS = {"spread", "absolute", "rows", "equalities", "correlation", "keep_structure"}
# The fields that a rule may have, by what it is on.
_FIELDS = {
    "objective": _OF_ROWS | {"variables"},
    "coefficients": _OF_ROWS | {"variables"},
    "rhs": _OF_ROWS,
    "tolerance": _OF_ROWS,
    "parameters": {"spread", "absolute", "names", "correlation", "keep_structure"},
    "cells": {"spread", "absolute", "cells", "correlation", "keep_structure"},
    "balance": {"rows", "absorbed_by", "read_as"},
}


class RuleSchema(StrictSchema):
    on = fields.String(
        required=True,
        validate=validate.OneOf(list(_FIELDS)),
        metadata={"description": "Which numbers the rule covers."},
    )
    spread = _Spread(
        metadata={
            "description": "How far a number may lie from its value, as a share of it (0.1 is "
            "10%): one number, or [below, above]. Every rule but a balance needs one.",
            "anyOf": [
                _DISTANCE,
                {"type": "array", "items": _DISTANCE, "minItems": 2, "maxItems": 2},
            ],
        },
    )
    absolute = Flag(
        load_default=False, metadata={"description": "The spread is in the number's own units."}
    )
    rows = _Patterns("The objectives or constraints covered, by name or pattern. Default: all.")
    variables = _Patterns("The variables covered, by name or pattern. Default: all.")
    equalities = Flag(load_default=False, metadata={"description": "Also cover '=' rows."})
    keep_structure = Flag(
        load_default=False,
        metadata={"description": "Leave exact what is logic: ±1, counts of binaries, big Ms."},
    )
    correlation = Number(
        validate=validate.Range(0, 1, error="Must be from 0 to 1."),
        metadata={"description": "How far these numbers rise and fall together. Default: 0."},
    )
    names = _Patterns("The parameters covered, by name or pattern. Default: all.")
    cells = _Patterns("A workbook's input cells: a range, a defined name, or a list of them.")
    absorbed_by = _Patterns("For a balance: the variables that take up the difference.")
    read_as = fields.String(
        validate=validate.OneOf([">=", "<="]),
        metadata={"description": "For a balance: the side of the rows that must hold."},
    )

    @validates_schema
    def check_target(self, data: dict[str, Any], **kwargs: Any) -> None:
        if data["on"] in ("rhs", "tolerance") and "variables" in data:
            raise ValidationError(
                f"A rule on '{data['on']}' covers rows, not variables. Choose them with 'rows'.",
                "variables",
            )
        on = data["on"]
        given = {name for name, value in data.items() if value is not False} - {"on"}
        if stray := sorted(given - _FIELDS[on]):
            takes = quoted(sorted(_FIELDS[on]), most=10)
            raise ValidationError(f"A rule on '{on}' takes only {takes}.", stray[0])
        if missing := sorted({"spread", "cells"} & _FIELDS[on] - given):
            raise ValidationError("Missing data for required field.", missing[-1])
        if on == "balance" and len(given & {"absorbed_by", "read_as"}) != 1:
            advice = "A balance needs 'absorbed_by' or 'read_as', and not both."
            raise ValidationError(advice, "absorbed_by")
        if on == "tolerance" and len(set(data["spread"])) > 1:
            raise ValidationError("A tolerance has one side. Give a single number.", "spread")

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Rule:
        below, above = data.pop("spread", (0.0, 0.0))
        if "read_as" in data:
            data["read_as"] = SENSES[data["read_as"]]
        return Rule(below=below, above=above, **data)


_RULE = RuleSchema()


def load_rules(data: Any) -> tuple[Rule, ...]:
    """A list of rules. The paths of its faults start at `uncertainty`."""
    if not isinstance(data, list):
        raise InvalidInputError.at(
            ("uncertainty",), 'Must be a list of rules, such as [{"on": "rhs", "spread": 0.05}].'
        )
    if len(data) > MAX_RULES:
        raise TooLargeError(f"There are more than {MAX_RULES:,} uncertainty rules, the limit.")
    return tuple(load(_RULE, rule, ("uncertainty", at)) for at, rule in enumerate(data))


def dump_rules(rules: Iterable[Rule]) -> list[dict[str, Any]]:
    return [_dump_rule(rule) for rule in rules]


def _dump_rule(rule: Rule) -> dict[str, Any]:
    dumped: dict[str, Any] = {"on": rule.on}
    if rule.on != "balance":
        dumped["spread"] = rule.below if rule.below == rule.above else [rule.below, rule.above]
    for field in ("rows", "variables", "names", "cells", "absorbed_by"):
        if field in _FIELDS[rule.on] and (patterns := getattr(rule, field)) is not None:
            dumped[field] = patterns[0] if len(patterns) == 1 else list(patterns)
    if rule.read_as is not None:
        dumped["read_as"] = SENSE_SIGNS[rule.read_as]
    settings = ("absolute", "equalities", "keep_structure", "correlation")
    return dumped | {field: value for field in settings if (value := getattr(rule, field))}
