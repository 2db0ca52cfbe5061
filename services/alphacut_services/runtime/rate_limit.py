"""Requests per minute for each tenant."""

import math
import time
from functools import cached_property

from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage, RedisStorage
from limits.strategies import FixedWindowRateLimiter

from alphacut_services.runtime.broker import Broker
from alphacut_services.runtime.settings import Settings
from alphacut_services.store.errors import ThrottledError


class RateLimit:
    """API processes count together in the broker. While it is down, each counts alone."""

    def __init__(self, settings: Settings, broker: Broker) -> None:
        self._per_minute = settings.requests_per_minute
        self._prefix = f"{settings.queue}.rate"
        self._broker = broker

    @cached_property
    def _shared(self) -> FixedWindowRateLimiter:
        pool = self._broker.redis.connection_pool
        storage = RedisStorage("redis://", connection_pool=pool, key_prefix=self._prefix)
        return FixedWindowRateLimiter(storage)

    @cached_property
    def _alone(self) -> FixedWindowRateLimiter:
        return FixedWindowRateLimiter(MemoryStorage())

    def count(self, tenant: str) -> None:
        if self._per_minute is None:
            return
        limit = RateLimitItemPerMinute(self._per_minute)

        def hit(limiter: FixedWindowRateLimiter) -> None:
            if not limiter.hit(limit, tenant):
                reset = limiter.get_window_stats(limit, tenant).reset_time
                message = f"This tenant may send {limit.amount:,} requests a minute."
                raise ThrottledError(message, max(1, math.ceil(reset - time.time())))

        if not self._broker.attempt(lambda: hit(self._shared)):
            hit(self._alone)
