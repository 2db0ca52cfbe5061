"""Options of `weighted`."""

from typing import Any

from marshmallow import fields, post_load, validate

from alphacut.methods.satisfaction.weighted import M_RULES, Options
from alphacut_schemas.common.fields import NameMap, Number, StrictSchema
from alphacut_schemas.options.shared import goals_field


def _by_row(title: str, description: str) -> NameMap:
    positive = validate.Range(1e-6, 1e6, error="Must be positive, from 0.000001 to 1,000,000.")
    return NameMap(
        Number(validate=positive, metadata={"default": 1}),
        "rows",
        metadata={"title": title, "description": description},
    )


class OptionsSchema(StrictSchema):
    goals = goals_field()
    importance = _by_row(
        "Importance",
        "How much each objective and soft row matters: a larger number protects it more. "
        "Not together with weights.",
    )
    weights = _by_row(
        "Weights",
        "The weights of Javadian et al.: a larger weight makes a row matter less. "
        "Not together with importance.",
    )
    epsilon = Number(
        load_default=Options.epsilon,
        # The least value lies below every gap, so a suggestion is always valid.
        validate=validate.Range(1e-30, error="Must be positive, and at least 1e-30."),
        metadata={
            "title": "Allowed gap",
            "description": "How much of the lowest weighted satisfaction may be given up for a "
            "higher total.",
        },
    )
    m_rule = fields.String(
        load_default=Options.m_rule,
        validate=validate.OneOf(list(M_RULES)),
        metadata={
            "title": "Rule for M",
            "description": "How M follows from the allowed gap. The tight rules use more of that "
            "gap. The equal rules need every weight to be 1.",
        },
    )
    big_m = Number(
        validate=validate.Range(0, min_inclusive=False, error="Must be positive."),
        metadata={
            "title": "M",
            "description": "How many times more the lowest weighted satisfaction counts than the "
            "total. When given, the allowed gap and the rule are not used.",
        },
    )

    @post_load
    def build(self, data: dict[str, Any], **kwargs: Any) -> Options:
        return Options(**data)
