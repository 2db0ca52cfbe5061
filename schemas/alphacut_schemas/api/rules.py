"""Uncertainty rules as JSON."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from marshmallow import ValidationError, fields, post_load, validate, validates_schema

from alphacut.core.errors import InvalidInputError
from alphacut.core.status import Notice
from alphacut.model.problem import Problem, Rule
from alphacut.model.rules import apply_rules
from alphacut_schemas.common.fields import Flag, Number, StrictSchema, load
from alphacut_schemas.common.limits import TooLargeError

Applied = tuple[Problem, list[Notice]]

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


class RuleSchema(StrictSchema):
    on = fields.String(
        required=True,
        validate=validate.OneOf(["objective", "coefficients", "rhs", "tolerance"]),
        metadata={"description": "Which numbers the rule covers."},
    )
    spread = _Spread(
        required=True,
        metadata={
            "description": "How far a number may lie from its value, as a share of it (0.1 is "
            "10%): one number, or [below, above].",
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

    @validates_schema
    def check_target(self, data: dict[str, Any], **kwargs: Any) -> None:
        if data["on"] in ("rhs", "tolerance") and "variables" in data:
            raise ValidationError(
                f"A rule on '{data['on']}' covers rows, not variables. Choose them with 'rows'.",
                "variables",
            )
        if data["on"] == "tolerance" and len(set(data["spread"])) > 1:
            raise ValidationError("A tolerance has one side. Give a single number.", "spread")

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Rule:
        below, above = data.pop("spread")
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


def with_rules(problem: Problem, uncertainty: list[Any] | None) -> Applied:
    """Apply a job's rules or, where it has none, the problem's own."""
    if uncertainty is not None:
        problem = replace(problem, rules=load_rules(uncertainty))
    return apply_rules(problem)


def dump_rules(rules: Iterable[Rule]) -> list[dict[str, Any]]:
    return [_dump_rule(rule) for rule in rules]


def _dump_rule(rule: Rule) -> dict[str, Any]:
    spread = rule.below if rule.below == rule.above else [rule.below, rule.above]
    dumped: dict[str, Any] = {"on": rule.on, "spread": spread}
    for field, patterns in (("rows", rule.rows), ("variables", rule.variables)):
        if patterns is not None:
            dumped[field] = patterns[0] if len(patterns) == 1 else list(patterns)
    flags = {"absolute": rule.absolute, "equalities": rule.equalities}
    return dumped | {field: True for field, is_set in flags.items() if is_set}
