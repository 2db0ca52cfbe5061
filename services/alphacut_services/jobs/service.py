"""The parts that an API process shares between its requests."""

from dataclasses import dataclass
from datetime import datetime

from alphacut_services.jobs.problem_cache import ProblemCache
from alphacut_services.jobs.watcher import Watcher
from alphacut_services.runtime.broker import Broker
from alphacut_services.runtime.oidc import Issuer
from alphacut_services.runtime.rate_limit import RateLimit
from alphacut_services.runtime.settings import Settings
from alphacut_services.store.audit import Actor
from alphacut_services.store.database import Database
from alphacut_services.store.errors import ForbiddenError
from alphacut_services.store.roles import Role

# The tenant of every request while authentication is off.
LOCAL_TENANT = "local"


@dataclass(frozen=True, kw_only=True)
class Caller(Actor):
    request_id: str
    role: Role
    expires_at: datetime | None = None

    def require(self, role: Role, act: str = "This") -> None:
        if not self.role.includes(role):
            raise ForbiddenError(f"{act} needs the role {role}, and yours is {self.role}.")


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(str(settings.database_url))
        self.broker = Broker(settings)
        self.watcher = Watcher(self.database, self.broker, settings.max_long_polls)
        self.problems = ProblemCache(self.database)
        self.rate_limit = RateLimit(settings, self.broker)
        self.issuer = Issuer(settings) if settings.oidc_issuer else None
