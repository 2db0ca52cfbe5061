"""The broker wakes workers and long-polls. It holds nothing that the database does not.

A task names no job: the worker that gets one claims the first job in the database's order.
"""

import re
import ssl
import time
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import parse_qs, urlsplit
from uuid import uuid4

import redis
import structlog
from celery import Celery
from kombu.exceptions import OperationalError
from redis.backoff import NoBackoff
from redis.retry import Retry

from alphacut_services.runtime.settings import Settings

log = structlog.get_logger()

RUN_ROUND = "alphacut.run_round"
BROKER_ERRORS = (redis.RedisError, OperationalError, OSError)

_TIMEOUT_SECONDS = 1.0
# After a failure, requests skip the broker for this long and do not each wait for a timeout.
_REST_SECONDS = 1.0


def celery_app(settings: Settings, socket_timeout: float = _TIMEOUT_SECONDS) -> Celery:
    app = Celery("alphacut", broker=settings.broker_url, set_as_current=False)
    app.conf.update(
        task_default_queue=settings.queue,
        task_ignore_result=True,
        broker_transport_options={
            "socket_timeout": socket_timeout,
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            "socket_keepalive": not str(settings.broker_url).startswith("redis+socket"),
            "max_retries": 0,
            # Priorities live in the database, so one list is enough.
            "priority_steps": [0],
            # Leases do this job. An acknowledgement that fails would block the worker for good.
            "ack_emulation": False,
        },
    )
    if str(settings.broker_url).startswith("rediss:"):
        # By default Celery would trust any certificate.
        app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
    return app


def _task_message() -> dict[str, Any]:
    """In Celery's message protocol 2. `send_task` takes longer to make one than to send it."""
    task_id = str(uuid4())
    return {
        "body": "[[], {}, null]",
        "content_type": "application/json",
        "content_encoding": "utf-8",
        "correlation_id": task_id,
        "headers": {"lang": "py", "task": RUN_ROUND, "id": task_id, "root_id": task_id},
    }


def _redis_url(broker_url: str) -> str:
    """Celery and redis-py spell a Unix socket and a certificate check differently."""
    parts = urlsplit(broker_url)
    if parts.scheme != "redis+socket":
        return re.sub(r"(?<=ssl_cert_reqs=)CERT_(\w+)", lambda found: found[1].lower(), broker_url)
    number = parse_qs(parts.query).get("virtual_host", ["0"])[0]
    return f"unix://{parts.netloc}{parts.path}?db={number}"


class Broker:
    def __init__(self, settings: Settings) -> None:
        self.redis = redis.Redis.from_url(
            _redis_url(str(settings.broker_url)),
            socket_timeout=_TIMEOUT_SECONDS,
            socket_connect_timeout=_TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,)),
        )
        self._celery = celery_app(settings)
        self._queue = settings.queue
        self._channel = f"{settings.queue}.settled"
        self._resting_until = 0.0

    def attempt(self, action: Callable[[], object]) -> bool:
        """Use the broker for something that can be done without. False if it is down."""
        if time.monotonic() < self._resting_until:
            return False
        try:
            action()
        except BROKER_ERRORS as error:
            self._resting_until = time.monotonic() + _REST_SECONDS
            log.warning("broker unreachable", cause=str(error))
            return False
        return True

    def wake_worker(self, times: int = 1) -> None:
        """Call after the commit. If a message is lost, the rescuer sends another."""

        def send() -> None:
            with self._celery.producer_or_acquire() as producer:
                for _ in range(times):
                    producer.publish(routing_key=self._queue, exchange="", **_task_message())

        if times > 0:
            self.attempt(send)

    def wake_workers_for(self, queued_jobs: int) -> None:
        """Send as many tasks as the queue lacks."""
        self.attempt(lambda: self.wake_worker(queued_jobs - self.redis.llen(self._queue)))

    def announce_settled(self, job_id: str) -> None:
        self.attempt(lambda: self.redis.publish(self._channel, job_id))

    def settled_jobs(self) -> Iterator[str]:
        """The ids that are announced, until the connection breaks."""
        with self.redis.pubsub(ignore_subscribe_messages=True) as subscription:
            subscription.subscribe(self._channel)
            while True:
                if message := subscription.get_message(timeout=30):
                    yield message["data"].decode(errors="replace")
                else:
                    subscription.ping()

    def has_tasks(self) -> bool:
        try:
            return bool(self.redis.llen(self._queue))
        except BROKER_ERRORS:
            return False

    def is_up(self) -> bool:
        """By a write, since a Redis that is full or read-only still answers a ping."""
        try:
            return bool(self.redis.set(f"{self._queue}.probe", "", ex=10))
        except BROKER_ERRORS:
            return False
