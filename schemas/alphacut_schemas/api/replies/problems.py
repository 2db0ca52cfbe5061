"""Replies about problems."""

from marshmallow import fields

from alphacut_schemas.api.problem_schema import ProblemSchema
from alphacut_schemas.api.replies.common import NoticeSchema, Page, Reply, always, list_of, nullable
from alphacut_schemas.api.replies.methods import AdviceSchema


class SizeSchema(Reply):
    variables = always(fields.Integer)
    integers = always(fields.Integer)
    objectives = always(fields.Integer)
    constraints = always(fields.Integer)
    nonzeros = always(fields.Integer, about="The constraints' coefficients.")
    tolerances = always(fields.Integer, about="Rows that have one, once the rules are applied.")
    fuzzy_numbers = always(fields.Integer, about="Once the rules are applied.")


class ProblemSummarySchema(Reply):
    id = always(fields.String)
    name = nullable(fields.String)
    size = always(fields.Nested, SizeSchema)
    methods = always(fields.List, fields.String(), about="Those that fit the problem.")
    newer_methods = always(fields.List, fields.String(), about="Those added since that fit too.")
    advice = always(fields.Nested, AdviceSchema)
    sheet = fields.String(allow_none=True, metadata={"description": "Whose Solver model it is."})
    sheets = fields.List(fields.String(), metadata={"description": "All that have a Solver model."})
    warnings = list_of(NoticeSchema)
    created_at = always(fields.DateTime)


class StoredProblemSchema(ProblemSummarySchema):
    problem = always(fields.Nested, ProblemSchema)


class SheetsSchema(Reply):
    items = always(fields.List, fields.Dict(), about="`cells` are row, column, value and role.")


class ProblemPageSchema(Page):
    items = list_of(ProblemSummarySchema)
