"""HTTP calls that are safe to repeat, and are repeated until the service answers."""

import json
import logging
import math
import random
import re
import time
import uuid
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from email.utils import parsedate_to_datetime
from numbers import Real
from typing import Any

import httpx

from alphacut_client._documents import Fault, read
from alphacut_client._errors import (
    ApiError,
    AuthenticationError,
    ConflictError,
    InvalidInputError,
    NotFoundError,
    UnavailableError,
)

log = logging.getLogger("alphacut_client")

_PASSING = (408, 429, 502, 503, 504)
_REFUSALS = {
    400: InvalidInputError,
    401: AuthenticationError,
    403: AuthenticationError,
    404: NotFoundError,
    409: ConflictError,
    413: InvalidInputError,
    422: InvalidInputError,
}
_FIRST_PAUSE = 0.25
_LONGEST_PAUSE = 10.0
_LONGEST_RETRY_AFTER = 120.0
_CONNECT_SECONDS = 10.0
# Past a deadline, the last request still gets this long to answer.
_GRACE_SECONDS = 1.0


class Transport:
    def __init__(self, url: str, api_key: str | None, timeout: float, retries: int) -> None:
        address = _address(url)
        if api_key and not re.fullmatch("[!-~]+", api_key):
            raise ValueError("The API key holds a space or a character that no key has.")
        if retries < 0 or not timeout > 0:
            raise ValueError("'retries' must be 0 or more, and 'timeout' above 0.")
        self._shown_url = str(address.copy_with(username=None, password=None))
        self._timeout = timeout
        self._retries = retries
        self._http = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {api_key}"} if api_key else {},
            # A proxy named in the environment cannot reach a service on this machine.
            trust_env=address.host not in ("localhost", "127.0.0.1", "::1"),
        )

    def close(self) -> None:
        self._http.close()

    def document(self, verb: str, path: str, **arguments: Any) -> dict[str, Any]:
        response = self.send(verb, path, **arguments)
        if (found := _json_object(response)) is None:
            message = f"{self._shown_url} did not answer with JSON. Is Alphacut at that address?"
            raise ApiError(message, response.status_code, None)
        return found

    def send(
        self,
        verb: str,
        path: str,
        *,
        body: Any = None,
        key: str | None = None,
        deadline: float = math.inf,
        **arguments: Any,
    ) -> httpx.Response:
        """Every try carries the same key, so the service acts once. `deadline` is monotonic."""
        headers = {"Idempotency-Key": _checked_key(key)} if verb == "POST" else {}
        if body is not None:
            headers["Content-Type"] = "application/json"
            arguments["content"] = to_json(body)
        held = arguments.get("params", {}).get("wait", 0)
        tries = 0
        while True:
            seconds = min(self._timeout + held, seconds_until(deadline) + _GRACE_SECONDS)
            timeout = httpx.Timeout(seconds, connect=min(seconds, _CONNECT_SECONDS))
            failure: Exception
            try:
                reply = self._http.request(
                    verb, path, headers=headers, timeout=timeout, **arguments
                )
            except httpx.RequestError as error:
                failure, asked = error, 0.0
            else:
                # A try whose reply was lost may have done the deleting.
                if reply.is_success or (tries and (verb, reply.status_code) == ("DELETE", 404)):
                    return reply
                failure, asked = self._refusal(reply), _retry_after(reply)
                if reply.status_code not in _PASSING:
                    raise failure
            backoff = min(_FIRST_PAUSE * 2 ** min(tries, 20), _LONGEST_PAUSE)
            # The jitter keeps clients that failed together from coming back together.
            pause = asked + backoff * random.uniform(0.5, 1)
            cause = str(failure) or type(failure).__name__
            tries += 1
            if tries > self._retries or asked > _LONGEST_RETRY_AFTER or not seconds_until(deadline):
                raise UnavailableError(f"{self._shown_url} is unavailable: {cause}") from failure
            log.info("%s %s: %s; trying again in %.1f s", verb, path, cause, pause)
            time.sleep(min(pause, seconds_until(deadline)))

    def _refusal(self, response: httpx.Response) -> ApiError:
        status = response.status_code
        problem = _json_object(response) or {}
        if "request_id" not in problem:
            # This came from a proxy, or from some other program.
            moved = f" to {response.headers['Location']}" if response.has_redirect_location else ""
            message = f"{self._shown_url} answered {status} {response.reason_phrase}{moved}."
            return _REFUSALS.get(status, ApiError)(message, status, None)
        faults = [read(Fault, fault) for fault in problem.get("errors", ())]
        message = "\n".join(map(str, faults)) or problem["detail"]
        return _REFUSALS.get(status, ApiError)(message, status, problem["request_id"], faults)


def seconds_until(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0.0)


def to_json(data: Any) -> str:
    """NaN and infinities go out as they are: the service refuses them, and names the place."""
    return json.dumps(data, default=_plain, separators=(",", ":"))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    if isinstance(value, Real | Decimal):
        return float(value)
    raise TypeError(f"A {type(value).__name__} cannot be sent as JSON.")


def _address(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL):
        address = httpx.URL(url)
        usable = address.host and not address.query and (address.port or 0) < 2**16
        if usable and address.scheme in ("http", "https"):
            return address
    raise ValueError("The service's address must look like http://HOST:PORT or https://HOST.")


def _checked_key(key: str | None) -> str:
    if key is None:
        return uuid.uuid4().hex
    if not re.fullmatch("[!-~]([ -~]{0,253}[!-~])?", key):
        raise ValueError("An idempotency key has 1 to 255 ASCII characters, and no outer space.")
    return key


def _json_object(response: httpx.Response) -> dict[str, Any] | None:
    with suppress(ValueError):
        if isinstance(found := response.json(), dict):
            return found
    return None


def _retry_after(response: httpx.Response) -> float:
    """In seconds. A proxy may give a date instead."""
    text = response.headers.get("Retry-After", "")
    if text.isdecimal():
        return float(text)
    with suppress(ValueError, TypeError):
        return max((parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds(), 0.0)
    return 0.0
