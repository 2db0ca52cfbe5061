"""Delivers the outbox, signed to the Standard Webhooks specification."""

import random
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from http import HTTPStatus
from http.client import HTTPException
from threading import BoundedSemaphore, Lock, Thread

import structlog
from standardwebhooks.webhooks import Webhook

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


class Courier:
    """Sends on several threads, of which no one receiver or tenant can hold all."""

    def __init__(self, database: Database, allowed: Networks) -> None:
        self._database = database
        self._allowed = allowed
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
            outcome, cause = self._deliver(message, secrets)
        finally:
            with self._choosing:
                self._in_flight.remove(message)
        with self._database.write() as connection:
            if outcome == "retried" and message.attempts <= len(RETRY_SECONDS):
                pause = RETRY_SECONDS[message.attempts - 1] * random.uniform(1, 1.2)
                outbox.postpone(connection, message, pause)
            else:
                outcome = "delivered" if outcome == "delivered" else "dropped"
                outbox.close(connection, message, outcome)
        write = log.info if outcome == "delivered" else log.warning
        write(f"webhook {outcome}", job_id=message.job_id, attempt=message.attempts, cause=cause)
        return True

    def _deliver(self, message: Message, secrets: list[str]) -> tuple[str, str]:
        message_id, moment = f"msg_{message.id}", now()
        signatures = (
            Webhook(one).sign(message_id, moment, message.body.decode()) for one in secrets
        )
        headers = {
            "content-type": "application/json",
            "user-agent": "Alphacut",
            "webhook-id": message_id,
            "webhook-timestamp": str(int(moment.timestamp())),
            "webhook-signature": " ".join(signatures),
        }
        try:
            status = guarded_post(message.url, headers, message.body, self._allowed)
        except RefusedTargetError as refusal:
            return "dropped", str(refusal)
        except (OSError, HTTPException, ValueError) as error:
            return "retried", repr(error)
        if 200 <= status < 300:
            return "delivered", f"HTTP {status}"
        return "dropped" if status == HTTPStatus.GONE else "retried", f"HTTP {status}"
