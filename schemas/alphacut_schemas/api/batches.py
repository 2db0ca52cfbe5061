"""What clients send to compare scenarios."""

from collections.abc import Mapping, Sequence
from typing import Any

from marshmallow import fields, validate

from alphacut_schemas.api.changes_schema import MAX_CHANGES, count_changes
from alphacut_schemas.api.jobs import (
    changes_field,
    method_field,
    name_field,
    options_field,
    rules_field,
)
from alphacut_schemas.common.fields import StrictSchema
from alphacut_schemas.common.limits import TooLargeError

MAX_SCENARIOS = 1000
# Each scenario's job holds the shared changes and its own.
_MOST_CHANGES = 10 * MAX_CHANGES


class ScenarioSchema(StrictSchema):
    name = name_field()
    changes = changes_field("Applied after the job's.")
    uncertainty = rules_field("Replaces the job's rules.")
    method = method_field()
    options = options_field("Merged into the job's, unless the method is another.")


class BatchSubmissionSchema(StrictSchema):
    # Loaded apart, as a job is.
    job = fields.Raw(
        required=True, metadata={"allOf": [{"$ref": "#/components/schemas/Submission"}]}
    )
    scenarios = fields.List(
        fields.Nested(ScenarioSchema),
        required=True,
        validate=validate.Length(1, MAX_SCENARIOS, error="Must have from 1 to {max:,} scenarios."),
    )


def check_batch_size(shared: Any, scenarios: Sequence[Mapping[str, Any]]) -> None:
    own = sum(count_changes(scenario.get("changes", {})) for scenario in scenarios)
    if own + len(scenarios) * count_changes(shared or {}) > _MOST_CHANGES:
        raise TooLargeError(
            f"The scenarios have more than {_MOST_CHANGES:,} changes in all, the limit. "
            "Upload a model that has the shared ones."
        )
