"""The parts that an API process shares between its requests."""

from dataclasses import dataclass

from alphacut_services.jobs.problem_cache import ProblemCache
from alphacut_services.jobs.watcher import Watcher
from alphacut_services.runtime.broker import Broker
from alphacut_services.runtime.rate_limit import RateLimit
from alphacut_services.runtime.settings import Settings
from alphacut_services.store.database import Database

# The tenant of every request while authentication is off.
LOCAL_TENANT = "local"


@dataclass(frozen=True)
class Caller:
    tenant: str
    request_id: str
    key_id: str | None = None
    key_name: str | None = None


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(str(settings.database_url))
        self.broker = Broker(settings)
        self.watcher = Watcher(self.database, self.broker, settings.max_long_polls)
        self.problems = ProblemCache(self.database)
        self.rate_limit = RateLimit(settings, self.broker)
