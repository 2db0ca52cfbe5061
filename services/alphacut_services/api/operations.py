"""Routes for probes and monitoring. They need no key, and tell nothing of any tenant."""

from flask import Response, current_app
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from alphacut_schemas.api.replies.operations import HealthSchema, ReadinessSchema
from alphacut_services.api.errors import error_reply
from alphacut_services.api.metrics import Metrics
from alphacut_services.api.routing import Routes, reply, service
from alphacut_services.store import presence
from alphacut_services.store.database import DATABASE_ERRORS

routes = Routes("operations", "Probes and metrics.")


@routes("GET", "/healthz", {200: HealthSchema})
def get_health() -> Response:
    """The API process is alive."""
    version = current_app.config["API_VERSION"]
    return reply({"status": "ok", "version": version, "auth": service().settings.auth})


@routes("GET", "/readyz", {200: ReadinessSchema}, errors=[503])
def get_readiness() -> Response:
    """The database, the broker and at least one worker are up."""
    try:
        with service().database.read() as connection:
            workers = presence.alive(connection)
    except DATABASE_ERRORS:
        workers = None
    checks = {
        "database": workers is not None,
        "broker": service().broker.is_up(),
        "worker": bool(workers),
    }
    if down := [name for name, is_up in checks.items() if not is_up]:
        return error_reply(503, f"Not up: {', '.join(down)}.", checks=checks)
    return reply({"status": "ready", "checks": checks})


@routes("GET", "/metrics", {200: None}, errors=[503], also_as=["text/plain"])
def get_metrics() -> Response:
    """Metrics for Prometheus."""
    text = generate_latest(Metrics(service().database))
    return Response(text, content_type=CONTENT_TYPE_PLAIN_0_0_4)
