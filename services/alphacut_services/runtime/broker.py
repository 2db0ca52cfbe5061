"""The broker wakes workers and long-polls. It holds nothing that the database does not.

A task names no job: the worker that gets one claims the first job in the database's order.
"""

import re
import time
from collections.abc import Callable, Iterator
from urllib.parse import parse_qs, urlsplit
from uuid import uuid4

import orjson
import redis
import structlog
from redis.backoff import NoBackoff
from redis.retry import Retry

from alphacut_services.runtime.settings import Settings

log = structlog.get_logger()

RUN_ROUND = "alphacut.run_round"
BROKER_ERRORS = (redis.RedisError, OSError)

_TIMEOUT_SECONDS = 1.0
# After a failure, requests skip the broker for this long and do not each wait for a timeout.
_REST_SECONDS = 1.0
# Workers go through a backlog without taking its tasks, so those would pile up.
_MOST_TASKS = 1000


def _task_message(queue: str) -> bytes:
    """Celery's message protocol 2, in the envelope that its clients in other languages write.

    Celery's own way to send takes three times as long, and one round trip for each task.
    """
    task_id = str(uuid4())
    delivery = {"exchange": "", "routing_key": queue}
    return orjson.dumps(
        {
            "body": "[[], {}, null]",
            "content-type": "application/json",
            "content-encoding": "utf-8",
            "headers": {"lang": "py", "task": RUN_ROUND, "id": task_id, "root_id": task_id},
            "properties": {"delivery_tag": task_id, "delivery_info": delivery},
        }
    )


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
            messages = [_task_message(self._queue) for _ in range(times)]
            if self.redis.lpush(self._queue, *messages) > _MOST_TASKS:
                self.redis.ltrim(self._queue, 0, _MOST_TASKS - 1)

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
