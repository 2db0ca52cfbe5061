"""Bearer tokens from the company's OpenID Connect issuer."""

import ssl
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from threading import Lock
from typing import Any
from urllib.parse import urlsplit

import httpx
import jwt
import structlog

from alphacut_services.runtime.loopback import is_loopback, is_secure
from alphacut_services.runtime.settings import Settings
from alphacut_services.store.roles import Role

log = structlog.get_logger()

# Public-key signatures only: with a shared secret, the published key could sign.
_ALGORITHMS = [f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_ALGORITHMS.append("EdDSA")
_CLOCK_SKEW_SECONDS = 30
_FETCH_SECONDS = 3
# Made-up key ids must not let anyone flood the issuer through us.
_BETWEEN_FETCHES_SECONDS = 1.0
# A withdrawn key stops working within the first; through an outage, keys last for the second.
_FRESH_SECONDS = 300
_USABLE_SECONDS = 3600
_LONGEST_CLAIM = 255


class InvalidTokenError(Exception):
    """The message says why, for the client."""


class IssuerDownError(Exception):
    """Its keys cannot be read, so a token is neither good nor bad."""


@dataclass(frozen=True)
class Identity:
    """`tenant` and `role` are None where the claims give none."""

    subject: str
    name: str
    tenant: str | None
    role: Role | None
    expires_at: datetime


class SigningKeys:
    """The issuer's published keys, read again when they are old or a token names a new one."""

    def __init__(self, issuer: str, fresh_seconds: float = _FRESH_SECONDS) -> None:
        self._issuer = issuer
        self._fresh_seconds = fresh_seconds
        self._lock = Lock()
        self._keys: list[dict[str, Any]] = []
        self._read_at = self._tried_at = float("-inf")

    def find(self, key_id: str | None) -> dict[str, Any]:
        asked_at = time.monotonic()
        if self._match(key_id) is None:
            with self._lock:
                if self._tried_at < asked_at:
                    time.sleep(max(0, self._tried_at + _BETWEEN_FETCHES_SECONDS - time.monotonic()))
                    self._refresh()
        elif asked_at - self._tried_at > self._fresh_seconds and self._lock.acquire(blocking=False):
            try:
                self._refresh()
            finally:
                self._lock.release()
        if key := self._match(key_id):
            return key
        if self._read_at < self._tried_at:
            raise IssuerDownError
        raise InvalidTokenError("The issuer does not publish the key that signed it.")

    def _match(self, key_id: str | None) -> dict[str, Any] | None:
        """A token need not name its key while the issuer has only one."""
        keys = self._keys if time.monotonic() - self._read_at < _USABLE_SECONDS else []
        named = [key for key in keys if key_id in (None, key.get("kid"))]
        return named[0] if named and (key_id or len(named) == 1) else None

    def _refresh(self) -> None:
        try:
            self._keys = self._fetch()
        except (httpx.HTTPError, httpx.InvalidURL, ValueError, LookupError, TypeError) as error:
            log.error("cannot read the OpenID Connect issuer's keys", cause=repr(error))
            self._tried_at = time.monotonic()
        else:
            self._read_at = self._tried_at = time.monotonic()

    def _fetch(self) -> list[dict[str, Any]]:
        with httpx.Client(
            timeout=_FETCH_SECONDS,
            verify=ssl.create_default_context(),
            trust_env=not is_loopback(urlsplit(self._issuer).hostname or ""),
        ) as client:
            discovery = f"{self._issuer.rstrip('/')}/.well-known/openid-configuration"
            described = client.get(discovery).raise_for_status().json()
            if described["issuer"] != self._issuer:
                raise ValueError(f"it calls itself {described['issuer']}, not {self._issuer}")
            if not is_secure(str(described["jwks_uri"])):
                raise ValueError("its jwks_uri is not https")
            keys = client.get(described["jwks_uri"]).raise_for_status().json()["keys"]
        return [key for key in keys if isinstance(key, dict) and key.get("use", "sig") == "sig"]


class Issuer:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._keys = SigningKeys(str(settings.oidc_issuer))

    def identify(self, token: str) -> Identity:
        try:
            claims = self._verified(token)
            expires_at = datetime.fromtimestamp(int(claims["exp"]), UTC)
        except (jwt.PyJWTError, ValueError, OverflowError, OSError) as error:
            raise InvalidTokenError(f"{str(error).rstrip('.')}.") from None
        if not (subject := _label(claims["sub"])):
            raise InvalidTokenError("Its subject is not printable text.")
        name = _label(claims.get("email")) or _label(claims.get("preferred_username")) or subject
        tenant = _claim(claims, self._settings.oidc_tenant_claim)
        if isinstance(tenant, list) and len(tenant) == 1:
            [tenant] = tenant
        return Identity(subject, name, _label(tenant), self._role(claims), expires_at)

    def _verified(self, token: str) -> dict[str, Any]:
        header = jwt.get_unverified_header(token)
        if header.get("alg") not in _ALGORITHMS:
            raise InvalidTokenError(f"It must be signed with one of {', '.join(_ALGORITHMS)}.")
        key = self._keys.find(header.get("kid"))
        return jwt.decode(
            token,
            jwt.PyJWK(key, key.get("alg", header["alg"])),
            algorithms=_ALGORITHMS,
            issuer=self._settings.oidc_issuer,
            audience=self._settings.oidc_audience,
            leeway=_CLOCK_SKEW_SECONDS,
            options={"require": ["exp", "iss", "aud", "sub"]},
        )

    def _role(self, claims: dict[str, Any]) -> Role | None:
        """The highest that the claim grants."""
        claimed = _claim(claims, self._settings.oidc_role_claim)
        values = claimed if isinstance(claimed, list) else [claimed]
        grants = self._settings.oidc_grants
        held = {grants.get(value) for value in values if isinstance(value, str)}
        return next((role for role in reversed(Role) if role in held), None)


def _claim(claims: dict[str, Any], name: str) -> Any:
    """By its whole name, which may be a URL, or else by a path with dots."""
    if name in claims:
        return claims[name]
    found: Any = claims
    for step in name.split("."):
        found = found.get(step) if isinstance(found, dict) else None
    return found


def _label(value: Any) -> str | None:
    fits = isinstance(value, str) and value.isprintable() and 0 < len(value) <= _LONGEST_CLAIM
    return value if fits else None
