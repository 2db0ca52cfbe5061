"""Delivers the outbox, signed to the Standard Webhooks specification."""

import random
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from http import HTTPStatus
from http.client import HTTPException
from threading import BoundedSemaphore, Lock, Thread

import orjson
import structlog
from standardwebhooks.webhooks import Webhook
from werkzeug.http import parse_date

from alphacut_services.runtime.links import with_prefix
from alphacut_services.runtime.webhook_targets import Networks, RefusedTargetError
from alphacut_services.store import outbox, webhook_secrets
from alphacut_services.store.database import DATABASE_ERRORS, Database, now
from alphacut_services.store.outbox import Message
from alphacut_workers.duties.webhook_transport import guarded_post

log = structlog.get_logger()

_HOUR = 3600
RETRY_SECONDS = (
    1,
    5,
    30,
    120,
    600,
    _HOUR,
    3 * _HOUR,
    8 * _HOUR,
    12 * _HOUR,
    24 * _HOUR,
    24 * _HOUR,
)
# Longer than a delivery can take, so that a message is not sent twice at once.
_HOLD_SECONDS = 28
_SENDERS = 12
_PER_TENANT = 6
_PER_RECEIVER = 2


def _origin(url: str) -> str:
    return "/".join(url.split("/")[:3])


def _at_least(count: int, values: Iterable[str]) -> list[str]:
    return [value for value, times in Counter(values).items() if times >= count]


def seconds_asked(retry_after: str) -> float:
    """A `Retry-After` holds seconds or a date. It is followed up to our own longest pause."""
    if retry_after.strip().isdecimal():
        seconds = float(retry_after)
    else:
        moment = parse_date(retry_after)
        seconds = (moment - now()).total_seconds() if moment else 0
    return min(max(seconds, 0), RETRY_SECONDS[-1])


class Courier:
    """Sends on several threads, of which no one receiver or tenant can hold all."""

    def __init__(self, database: Database, allowed: Networks, path_prefix: str = "") -> None:
        self._database = database
        self._allowed = allowed
        self._path_prefix = path_prefix
        self._senders = BoundedSemaphore(_SENDERS)
        self._choosing = Lock()
        self._in_flight: list[Message] = []

    def dispatch(self) -> None:
        with self._database.read() as connection:
            due = outbox.any_due(connection)
        if due and self._senders.acquire(blocking=False):
            Thread(target=self._send_while_due, name="webhook", daemon=True).start()

    def _send_while_due(self) -> None:
        try:
            with suppress(*DATABASE_ERRORS):
                while self._send_next():
                    pass
        finally:
            self._senders.release()

    def _send_next(self) -> bool:
        with self._choosing:
            receivers = _at_least(_PER_RECEIVER, (_origin(one.url) for one in self._in_flight))
            tenants = _at_least(_PER_TENANT, (one.tenant for one in self._in_flight))
            with self._database.write() as connection:
                message = outbox.claim(connection, _HOLD_SECONDS, receivers, tenants)
                if message is None:
                    return False
                secrets = webhook_secrets.get(connection, message.tenant).signing
            self._in_flight.append(message)
        try:
            outcome, cause, asked = self._deliver(message, secrets)
        finally:
            with self._choosing:
                self._in_flight.remove(message)
        with self._database.write() as connection:
            if outcome == "retried" and message.attempts <= len(RETRY_SECONDS):
                pause = RETRY_SECONDS[message.attempts - 1] * random.uniform(1, 1.2)
                outbox.postpone(connection, message, max(pause, asked))
            else:
                outcome = "delivered" if outcome == "delivered" else "dropped"
                outbox.close(connection, message, outcome)
        write = log.info if outcome == "delivered" else log.warning
        about = {"job_id": message.job_id} if message.job_id else {"batch_id": message.batch_id}
        write(f"webhook {outcome}", **about, attempt=message.attempts, cause=cause)
        return True

    def _deliver(self, message: Message, secrets: list[str]) -> tuple[str, str, float]:
        """The outcome, its cause, and the seconds that the receiver asks us to wait."""
        message_id, moment, body = f"msg_{message.id}", now(), message.body
        if self._path_prefix:
            body = orjson.dumps(with_prefix(orjson.loads(body), self._path_prefix))
        signatures = (Webhook(one).sign(message_id, moment, body.decode()) for one in secrets)
        headers = {
            "content-type": "application/json",
            "user-agent": "Alphacut",
            "webhook-id": message_id,
            "webhook-timestamp": str(int(moment.timestamp())),
            "webhook-signature": " ".join(signatures),
        }
        try:
            answer = guarded_post(message.url, headers, body, self._allowed)
        except RefusedTargetError as refusal:
            return "dropped", str(refusal), 0
        except (OSError, HTTPException, ValueError) as error:
            return "retried", repr(error), 0
        cause = f"HTTP {answer.status}"
        if 200 <= answer.status < 300:
            return "delivered", cause, 0
        if answer.status == HTTPStatus.GONE:
            return "dropped", cause, 0
        return "retried", cause, seconds_asked(answer.retry_after)
