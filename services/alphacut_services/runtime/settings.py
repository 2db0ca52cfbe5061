"""Settings, read from `ALPHACUT_*` environment variables."""

from ipaddress import IPv4Network, IPv6Network
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import quote, unquote

from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from alphacut_schemas.common.limits import Limits

_PREFIX = "ALPHACUT_"


def _split_on_commas(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return value


_CommaSeparated = BeforeValidator(_split_on_commas)


class Settings(BaseSettings):
    """docs/operations.md explains each one."""

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, frozen=True)

    database_url: str | None = None
    broker_url: str | None = None
    queue: str = Field(default="alphacut", pattern=r"^[\w.-]+$")

    auth: bool = False
    rate_limit: PositiveInt | None = None
    max_queued: PositiveInt = 10_000
    api_processes: PositiveInt = 1
    max_long_polls: PositiveInt = 500

    max_body_mb: PositiveInt = Limits.body_bytes // 2**20
    max_nonzeros: PositiveInt = Limits.nonzeros
    max_variables: PositiveInt = Limits.variables
    max_rows: PositiveInt = Limits.rows
    max_rounds: PositiveInt = 500
    max_time_limit: PositiveFloat = 86_400

    solver_memory_mb: PositiveInt = 4096
    extra_solvers: Annotated[list[str], NoDecode, _CommaSeparated] = []
    lease_seconds: float = Field(default=15, ge=2)
    drain_seconds: float = Field(default=5, ge=0)
    retention_days: PositiveFloat | None = None
    webhook_allow: Annotated[list[IPv4Network | IPv6Network], NoDecode, _CommaSeparated] = []

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["json", "text"] = "json"

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: str | None) -> str | None:
        if url is None:
            return None
        scheme, _, rest = url.partition("://")
        if scheme in ("postgres", "postgresql", "postgresql+psycopg"):
            return f"postgresql+psycopg://{rest}"
        if scheme == "sqlite" and rest.startswith("/") and rest not in ("/", "/:memory:"):
            return sqlite_url(Path(unquote(rest[1:].partition("?")[0])))
        raise ValueError("use postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE")

    @field_validator("broker_url")
    @classmethod
    def _known_broker(cls, url: str | None) -> str | None:
        if url is None or url.startswith(("redis://", "rediss://", "redis+socket://")):
            return url
        raise ValueError("use redis://HOST:PORT/NUMBER, rediss://… or redis+socket:///PATH")

    @property
    def limits(self) -> Limits:
        body_bytes = self.max_body_mb * 2**20
        return Limits(body_bytes, self.max_nonzeros, self.max_variables, self.max_rows)

    @property
    def requests_per_minute(self) -> int | None:
        """Without keys there is one user, on this machine, and nobody to protect from them."""
        return self.rate_limit or (12_000 if self.auth else None)

    def environment(self) -> dict[str, str]:
        """These settings as a child process reads them."""
        return {
            _PREFIX + name.upper(): ",".join(value) if isinstance(value, list) else str(value)
            for name, value in self.model_dump(mode="json", exclude_none=True).items()
        }


def sqlite_url(file: Path) -> str:
    """Absolute, because child processes run in another folder."""
    return f"sqlite:///{quote(str(file.resolve()))}"
