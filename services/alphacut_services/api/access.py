"""What every request passes through: its id, caller and role, the rate limit and the log."""

import re
import secrets
import time
from urllib.parse import urlsplit

import structlog
from flask import Flask, Response, current_app, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, ServiceUnavailable, Unauthorized

from alphacut_services.api.routing import least_role, service
from alphacut_services.jobs.service import LOCAL_TENANT, Caller
from alphacut_services.runtime.loopback import is_loopback
from alphacut_services.runtime.oidc import InvalidTokenError, Issuer, IssuerDownError
from alphacut_services.store import keys
from alphacut_services.store.roles import Role

log = structlog.get_logger()

_REQUEST_ID = re.compile(r"[\w.:-]{1,100}", re.ASCII)
_PROBES = ("/healthz", "/readyz", "/metrics")
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
    # Styles may be inline because the chart library and the API viewer write their own.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'",
}


def guard(app: Flask) -> None:
    app.before_request(_admit)
    app.after_request(_finish)


def _admit() -> None:
    g.started = time.perf_counter()
    # Files carry ETags, so these are not needed, and Werkzeug fails on an absurd date in them.
    for dated in ("HTTP_IF_MODIFIED_SINCE", "HTTP_IF_UNMODIFIED_SINCE", "HTTP_IF_RANGE"):
        request.environ.pop(dated, None)
    sent = request.headers.get("X-Request-Id", "")
    g.request_id = sent if _REQUEST_ID.fullmatch(sent) else secrets.token_hex(8)
    structlog.contextvars.clear_contextvars()
    structlog.contextvars.bind_contextvars(request_id=g.request_id)
    if job_id := (request.view_args or {}).get("job_id"):
        structlog.contextvars.bind_contextvars(job_id=job_id)
    with_keys = service().settings.auth
    if not with_keys:
        _refuse_other_sites()
    if request.path.startswith("/v1/"):
        g.caller = _authenticated() if with_keys else _local_user()
        structlog.contextvars.bind_contextvars(tenant=g.caller.tenant)
        service().rate_limit.count(g.caller.tenant)
        if view := current_app.view_functions.get(request.endpoint or ""):
            g.caller.require(least_role(view))


def _refuse_other_sites() -> None:
    """Without keys, a page on another site could otherwise use a browser to reach us."""
    host = request.headers.get("Host", "")
    origin = request.headers.get("Origin")
    if not is_loopback(_host_name(host)) or origin not in (None, f"http://{host}"):
        raise Forbidden(
            "Without authentication, only requests to localhost from this machine's programs "
            "or the service's own pages are taken. Start it with --auth to allow others."
        )


def _host_name(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _local_user() -> Caller:
    return Caller(LOCAL_TENANT, request_id=g.request_id, role=Role.ADMIN)


def _authenticated() -> Caller:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        raise _unauthorized()
    secret, issuer = secret.strip(), service().issuer
    if issuer and not secret.startswith(keys.PREFIX):
        return _token_holder(issuer, secret)
    return _key_holder(secret)


def _token_holder(issuer: Issuer, token: str) -> Caller:
    try:
        who = issuer.identify(token)
    except InvalidTokenError as error:
        raise _unauthorized(f"The token is not valid. {error}") from None
    except IssuerDownError:
        why = "The keys of the company's sign-in service cannot be read. Try again shortly."
        raise ServiceUnavailable(why, retry_after=5) from None
    if who.tenant is None or who.role is None:
        settings = service().settings
        lacking = "role" if who.tenant else "tenant"
        claim = settings.oidc_role_claim if who.tenant else settings.oidc_tenant_claim
        raise Forbidden(f"The token gives you no {lacking} here, in its claim '{claim}'.")
    return Caller(
        who.tenant,
        request_id=g.request_id,
        key_id=f"oidc:{who.subject}",
        key_name=who.name,
        role=who.role,
        expires_at=who.expires_at,
    )


def _key_holder(secret: str) -> Caller:
    with service().database.read() as connection:
        key = keys.find(connection, secret)
    if key is None or key.state == "revoked":
        raise _unauthorized()
    if key.state == "expired":
        raise _unauthorized(f"This key expired on {key.expires_at:%F at %R} UTC. Ask for another.")
    return Caller(
        key.tenant,
        request_id=g.request_id,
        key_id=key.id,
        key_name=key.name,
        role=key.role,
        expires_at=key.expires_at,
    )


def _unauthorized(why: str = "Send a valid API key as 'Authorization: Bearer KEY'.") -> Exception:
    return Unauthorized(why, www_authenticate=WWWAuthenticate("bearer"))


def _finish(response: Response) -> Response:
    given = set(response.headers.keys(lower=True))
    response.headers.extend(pair for pair in _HEADERS.items() if pair[0].lower() not in given)
    response.headers["X-Request-Id"] = g.request_id
    write = log.debug if request.path in _PROBES else log.info
    milliseconds = round((time.perf_counter() - g.started) * 1000, 1)
    write(
        "request",
        verb=request.method,
        path=request.path,
        status=response.status_code,
        ms=milliseconds,
    )
    return response
