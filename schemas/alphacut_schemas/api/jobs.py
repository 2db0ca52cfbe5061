"""What clients send about jobs: a submission, and feedback."""

from typing import Any

import orjson
from marshmallow import ValidationError, fields, validate, validates_schema

from alphacut.methods import all_methods
from alphacut_schemas.common.fields import Flag, Number, StrictSchema, Whole
from alphacut_schemas.common.limits import MAX_NAME_LENGTH

MAX_METADATA_BYTES = 65_536
MAX_DRAWS = 1_000_000
DEFAULT_TIME_LIMIT = 300.0
REVISABLE = ("options", "changes", "uncertainty")


class JsonObject(fields.Raw):
    """Any object, handed on as it is."""

    def __init__(self, description: str, **kwargs: Any) -> None:
        super().__init__(metadata={"type": "object", "description": description}, **kwargs)

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        if not isinstance(value, dict):
            raise ValidationError("Must be an object.")
        return value


def _small(metadata: dict[str, Any]) -> None:
    if len(orjson.dumps(metadata)) > MAX_METADATA_BYTES:
        raise ValidationError(f"Must take at most {MAX_METADATA_BYTES:,} bytes as JSON.")


def _described(description: str) -> dict[str, str]:
    return {"description": description}


def name_field() -> fields.String:
    short = validate.Length(max=MAX_NAME_LENGTH)
    return fields.String(
        validate=short, allow_none=True, metadata=_described("A label for people.")
    )


def method_field() -> fields.String:
    return fields.String(validate=validate.OneOf(list(all_methods())))


def options_field(description: str) -> JsonObject:
    return JsonObject(description)


def changes_field(description: str) -> fields.Raw:
    """Loaded apart, against the problem."""
    shape = [{"$ref": "#/components/schemas/Changes"}]
    return fields.Raw(metadata={"allOf": shape, "description": description})


def rules_field(description: str) -> fields.Raw:
    items = {"$ref": "#/components/schemas/Rule"}
    return fields.Raw(metadata={"type": "array", "items": items, "description": description})


class SubmissionSchema(StrictSchema):
    problem_id = fields.String(metadata=_described("A stored problem. Give this or `problem`."))
    # Loaded apart, in bulk.
    problem = fields.Raw(metadata={"allOf": [{"$ref": "#/components/schemas/Problem"}]})
    from_job = fields.String(metadata=_described("Start from that job's accepted or latest round."))
    name = name_field()
    changes = changes_field("A merge patch on the model, for this job only.")
    uncertainty = rules_field("Replaces the problem's own rules.")
    method = method_field()
    options = options_field("As `GET /v1/methods` describes them.")
    simulate = Whole(
        validate=validate.Range(1, MAX_DRAWS, error="Must be from 1 to {max:,} draws."),
        metadata=_described("A number of draws. Every plan then gets `hold_rate`."),
    )
    interactive = Flag(load_default=False, metadata=_described("Wait for feedback after a round."))
    time_limit = Number(
        validate=validate.Range(min=0, min_inclusive=False),
        metadata=_described("Seconds per round. The default is 300."),
    )
    mip_gap = Number(
        load_default=1e-6,
        validate=validate.Range(0, 1),
        metadata=_described("The relative gap at which an integer plan counts as optimal."),
    )
    solver = fields.String(load_default="highs", metadata=_described("highs, cbc or scip."))
    priority = Whole(
        load_default=5, validate=validate.Range(0, 9), metadata=_described("9 goes first.")
    )
    webhook_url = fields.String(load_default=None, validate=validate.Length(max=2000))
    metadata = JsonObject("Yours; it comes back as sent.", load_default=None, validate=_small)

    @validates_schema
    def one_problem(self, data: dict[str, Any], **kwargs: Any) -> None:
        if "problem" in data and "problem_id" in data:
            raise ValidationError("Give 'problem' or 'problem_id', not both.", "problem_id")
        if data.keys().isdisjoint({"problem", "problem_id", "from_job"}):
            raise ValidationError("Give 'problem_id', or the 'problem' itself.", "problem_id")

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def has_method(self, data: dict[str, Any], sent: Any, **kwargs: Any) -> None:
        if isinstance(sent, dict) and sent.keys().isdisjoint({"method", "from_job"}):
            raise ValidationError(self.fields["method"].error_messages["required"], "method")


class FeedbackSchema(StrictSchema):
    round = Whole(required=True, metadata=_described("The job's latest round."))
    action = fields.String(required=True, validate=validate.OneOf(["revise", "accept"]))
    from_round = Whole(metadata=_described("An earlier round to revise or accept."))
    options = options_field(
        "For `revise`: a JSON Merge Patch. With no options, changes or rules, the suggestion."
    )
    changes = changes_field("For `revise`: applied after the round's own.")
    uncertainty = rules_field("For `revise`: replaces the round's rules.")
    plan = Whole(metadata=_described("For `accept`: an index into `plans`."))
    comment = fields.String(validate=validate.Length(max=10_000))
    author = fields.String(
        validate=validate.Length(max=MAX_NAME_LENGTH), metadata=_described("Who decided.")
    )

    @validates_schema
    def fits_action(self, data: dict[str, Any], **kwargs: Any) -> None:
        for name in REVISABLE:
            if data["action"] == "accept" and name in data:
                raise ValidationError(f"Only 'revise' takes {name}. Leave it out.", name)
        if data["action"] == "revise" and "plan" in data:
            raise ValidationError("Only 'accept' takes a plan. Leave it out.", "plan")
