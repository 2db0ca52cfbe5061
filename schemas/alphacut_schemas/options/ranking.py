"""Options of `ranking`."""

from collections.abc import Mapping
from typing import Any

from marshmallow import ValidationError, fields, post_load, validate

from alphacut.methods.ranking.functions import KINDS, Function
from alphacut.methods.ranking.method import Options
from alphacut.model.names import no_such_name
from alphacut_schemas.common.fields import Flag, Number, StrictSchema, Whole
from alphacut_schemas.common.limits import MAX_NAME_LENGTH
from alphacut_schemas.options.shared import objective_field

MAX_FUNCTIONS = 20
MAX_PLANS = 10_000

_UNIT = validate.Range(0, 1, error="Must be from 0 to 1.")
_FOR_ROWS = [name for name, kind in KINDS.items() if not kind.is_vagueness]


def _check_name(name: str) -> None:
    if name not in KINDS:
        raise ValidationError(no_such_name(name[:MAX_NAME_LENGTH], "function", KINDS, "Ranking"))


def _check_name_for_rows(name: str) -> None:
    _check_name(name)
    if name not in _FOR_ROWS:
        raise ValidationError(
            f"'{name}' measures vagueness, and would turn every crisp number in the rows into 0. "
            f"Use one of {', '.join(_FOR_ROWS)}."
        )


class _FunctionSchema(StrictSchema):
    name = fields.String(
        required=True,
        validate=_check_name,
        metadata={
            "enum": list(KINDS),
            "title": "Function",
            "description": "What to measure. Ambiguity, fuzziness and variance say how vague the "
            "objective is; the others say how high it lies.",
        },
    )
    weight = Number(
        load_default=Function.weight,
        validate=validate.Range(0, 1e12, error="Must be from 0 to 1e12."),
        metadata={"title": "Weight", "description": "What one unit counts in the weighted sum."},
    )
    sense = fields.String(
        validate=validate.OneOf(["min", "max"]),
        metadata={
            "title": "Sense",
            "description": "Left out, vagueness is minimised and the rest follow the objective.",
        },
    )
    level = Number(
        load_default=Function.level,
        validate=_UNIT,
        metadata={
            "title": "Level",
            "description": "For lower and upper: 0 takes the extremes, 1 the likeliest values.",
        },
    )
    optimism = Number(
        load_default=Function.optimism,
        validate=_UNIT,
        metadata={
            "title": "Optimism",
            "description": "For average: 0 counts only low values, 1 only high ones.",
        },
    )
    t = Number(
        load_default=Function.t,
        validate=validate.Range(0, 1e6, min_inclusive=False, error="Must be above 0, up to 1e6."),
        metadata={
            "title": "Stress on likely values",
            "description": "For average: at 1 all levels count alike; above 1, high levels count "
            "for more.",
        },
    )

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Function:
        function = Function(**data)
        for name in ("level", "optimism", "t"):
            if name not in function.kind.parameters and data[name] != getattr(Function, name):
                users = [other for other, kind in KINDS.items() if name in kind.parameters]
                advice = f"Leave it out, or use {' or '.join(users)}."
                raise ValidationError(f"'{function.name}' takes no '{name}'. {advice}", name)
        return function


class _RowFunction(fields.Raw):
    """A function's name, or an object with its name and parameters."""

    def __init__(self, **about: Any) -> None:
        self._schema = _FunctionSchema(exclude=("weight", "sense"))
        name, unit = {"type": "string", "enum": _FOR_ROWS}, {"minimum": 0, "maximum": 1}
        ranges: dict[str, Mapping[str, float]] = {
            "level": unit,
            "optimism": unit,
            "t": {"exclusiveMinimum": 0, "maximum": 1e6},
        }
        parameters = {
            key: {"type": "number", "default": getattr(Function, key), **limits}
            | dict(self._schema.fields[key].metadata)
            for key, limits in ranges.items()
        }
        in_full = {
            "type": "object",
            "properties": {"name": {**name, "title": "Function"}, **parameters},
            "required": ["name"],
            "additionalProperties": False,
        }
        super().__init__(metadata={"anyOf": [name, in_full], **about})

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Function:
        if not isinstance(value, str | Mapping):
            raise ValidationError("Must be a function's name, or an object with its 'name'.")
        function: Function = Function(value) if isinstance(value, str) else self._schema.load(value)
        _check_name_for_rows(function.name)
        return function


class OptionsSchema(StrictSchema):
    objective = objective_field()
    functions = fields.List(
        fields.Nested(_FunctionSchema),
        validate=validate.Length(
            1, MAX_FUNCTIONS, error="Must have from {min} to {max} functions."
        ),
        metadata={
            "title": "Functions",
            "description": "The ways in which to measure the fuzzy objective. Each becomes an "
            "objective of its own.",
            "default": [{"name": Function.name}],
        },
    )
    operator = fields.String(
        load_default=Options.operator,
        validate=validate.OneOf(["weighted_sum", "max_min"]),
        metadata={
            "title": "Operator",
            "description": "How to choose one plan: by the functions' weighted sum, or by lifting "
            "the one that stands lowest in its range (max_min), which uses no weights.",
        },
    )
    frontier = Flag(
        load_default=Options.frontier,
        metadata={
            "title": "Whole frontier",
            "description": "Return every corner plan in which no function can improve unless "
            "another gets worse.",
        },
    )
    max_plans = Whole(
        load_default=Options.max_plans,
        validate=validate.Range(1, MAX_PLANS, error="Must be from {min} to {max}."),
        metadata={"title": "Most plans", "description": "Where to cut the frontier short."},
    )
    constraints_by = _RowFunction(
        title="Function for the rows",
        description="The function that turns each fuzzy number in the rows into a crisp one.",
        default=Function.name,
    )
    alpha = Number(
        load_default=Options.alpha,
        validate=_UNIT,
        metadata={
            "title": "Level for tolerances",
            "description": "At 1 no row is stretched, and at 0 each may use all its tolerance.",
        },
    )

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
