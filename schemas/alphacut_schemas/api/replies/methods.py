"""The catalogue of methods, and the advice on which to use."""

from marshmallow import fields

from alphacut_schemas.api.replies.common import Page, Reply, always, list_of


class MethodSchema(Reply):
    name = always(fields.String)
    description = always(fields.String, about="The question it answers.")
    question = always(fields.String, about="The `name` of its group in `questions`.")
    first_choice = always(fields.Boolean, about="Whether it is the one to try first in its group.")
    options = always(fields.Dict, about="A JSON Schema.")


class QuestionSchema(Reply):
    name = always(fields.String)
    text = always(fields.String)
    first_choice = always(fields.String)
    methods = always(fields.List, fields.String(), about="The first choice comes first.")


class MethodPageSchema(Page):
    items = list_of(MethodSchema)
    questions = list_of(QuestionSchema)


class AdviceSchema(Reply):
    method = always(fields.String, about="The method to try first on this problem.")
    question = always(fields.String, about="Its group, as in `GET /v1/methods`.")
    reason = always(fields.String)
    with_spreads = always(fields.String, about="The method, if a job's rules add spreads.")
    with_tolerances = always(fields.String, about="The method, if they add only tolerances.")
