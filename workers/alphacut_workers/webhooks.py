"""Delivers the outbox, signed to the Standard Webhooks specification."""

import random
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from http.client import HTTPException
from threading import BoundedSemaphore, Thread

import structlog
from standardwebhooks.webhooks import Webhook

from alphacut_services.store import outbox
from alphacut_services.store.database import DATABASE_ERRORS, Database, now
from alphacut_services.store.outbox import Message
from alphacut_services.webhook_targets import Networks, RefusedTargetError
from alphacut_workers.webhook_transport import guarded_post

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
_SENDERS = 8

Post = Callable[[str, dict[str, str], bytes, Networks], int]


class Courier:
    """Sends on several threads, so that one slow receiver does not hold up the others."""

    def __init__(self, database: Database, allowed: Networks, post: Post = guarded_post) -> None:
        self._database = database
        self._allowed = allowed
        self._post = post
        self._senders = BoundedSemaphore(_SENDERS)

    def dispatch(self) -> None:
        with self._database.read() as connection:
            due = outbox.any_due(connection)
        if due and self._senders.acquire(blocking=False):
            Thread(target=self._send_while_due, name="webhook", daemon=True).start()

    def _send_while_due(self) -> None:
        try:
            with suppress(*DATABASE_ERRORS):
                while self.send_next():
                    pass
        finally:
            self._senders.release()

    def send_next(self) -> bool:
        with self._database.write() as connection:
            message = outbox.claim(connection, _HOLD_SECONDS)
            if message is None:
                return False
            secret = outbox.signing_secret(connection, message.tenant)
        outcome, cause = self._deliver(message, secret)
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

    def _deliver(self, message: Message, secret: str) -> tuple[str, str]:
        message_id, moment = f"msg_{message.id}", now()
        headers = {
            "content-type": "application/json",
            "user-agent": "Alphacut",
            "webhook-id": message_id,
            "webhook-timestamp": str(int(moment.timestamp())),
            "webhook-signature": Webhook(secret).sign(message_id, moment, message.body.decode()),
        }
        try:
            status = self._post(message.url, headers, message.body, self._allowed)
        except RefusedTargetError as refusal:
            return "dropped", str(refusal)
        except (OSError, HTTPException, ValueError) as error:
            return "retried", repr(error)
        if 200 <= status < 300:
            return "delivered", f"HTTP {status}"
        return "dropped" if status == HTTPStatus.GONE else "retried", f"HTTP {status}"
