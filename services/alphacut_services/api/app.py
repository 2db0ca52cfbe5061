"""Puts the Flask application together."""

from collections.abc import Iterator
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from pkgutil import iter_modules

from flask import Flask
from flask_smorest import Api

from alphacut_schemas.api.replies.common import ErrorSchema
from alphacut_services import console
from alphacut_services.api import access, description, viewer
from alphacut_services.api.bodies import StrictRequest
from alphacut_services.api.errors import register_error_handlers
from alphacut_services.api.routing import IdConverter, Routes
from alphacut_services.api.server.path_prefix import PathPrefix
from alphacut_services.jobs.service import Service
from alphacut_services.runtime.logs import configure_logs
from alphacut_services.runtime.settings import Settings

_DESCRIPTION = """\
Solves linear programs whose numbers are not exact.

Store a problem, submit a job on it, and poll the job. An interactive job waits after each round
for feedback, which revises its options or accepts a plan.
"""


class _Api(Api):  # type: ignore[misc]
    ERROR_SCHEMA = ErrorSchema
    DEFAULT_ERROR_RESPONSE_NAME = None


def _declared_routes() -> Iterator[Routes]:
    """The `routes` of every module in this folder that has them."""
    for found in iter_modules([str(Path(__file__).parent)], f"{__package__}."):
        routes = getattr(import_module(found.name), "routes", None)
        if isinstance(routes, Routes):
            yield routes


def create_app() -> Flask:
    settings = Settings()
    configure_logs(settings)
    app = Flask(__name__, static_folder=None)
    app.request_class = StrictRequest
    app.extensions["alphacut"] = Service(settings)
    app.url_map.converters["id"] = IdConverter
    app.url_map.merge_slashes = False
    app.config.update(
        MAX_CONTENT_LENGTH=settings.limits.body_bytes,
        MAX_FORM_MEMORY_SIZE=16 * 2**20,
        MAX_FORM_PARTS=10,
        API_TITLE="Alphacut",
        API_VERSION=version("alphacut"),
        OPENAPI_VERSION="3.1.0",
        OPENAPI_URL_PREFIX="/",
        OPENAPI_JSON_PATH="openapi.json",
        API_SPEC_OPTIONS={
            "info": {"description": _DESCRIPTION},
            "webhooks": description.webhooks(),
        },
    )
    api = _Api(app)
    description.add_components(api.spec)
    for routes in _declared_routes():
        api.register_blueprint(routes.blueprint)
    description.finish(api.spec)
    app.register_blueprint(viewer.blueprint)
    app.register_blueprint(console.blueprint)
    access.guard(app)
    register_error_handlers(app)
    app.wsgi_app = PathPrefix(app.wsgi_app, settings.path_prefix)  # type: ignore[method-assign,assignment]
    return app
