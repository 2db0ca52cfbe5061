"""Settings, read from `ALPHACUT_*` environment variables."""

import os
import re
from ipaddress import IPv4Network, IPv6Network
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from alphacut_schemas.common.limits import Limits
from alphacut_services.runtime import urls
from alphacut_services.runtime.links import PREFIX_PATTERN
from alphacut_services.runtime.loopback import is_secure
from alphacut_services.store.roles import Role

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
    queue_order: Literal["fair", "priority"] = "fair"

    auth: bool = False
    oidc_issuer: str | None = None
    oidc_audience: str | None = None
    oidc_tenant_claim: str = "tenant"
    oidc_role_claim: str = "role"
    oidc_roles: Annotated[list[str], NoDecode, _CommaSeparated] = []

    path_prefix: str = Field(default_factory=lambda: os.environ.get("SCRIPT_NAME", ""))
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

    @model_validator(mode="before")
    @classmethod
    def _an_issuer_turns_authentication_on(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given | {"auth": True} if given.get("oidc_issuer") else given

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: str | None) -> str | None:
        return url and urls.database_url(url)

    @field_validator("broker_url")
    @classmethod
    def _known_broker(cls, url: str | None) -> str | None:
        return url and urls.broker_url(url)

    @field_validator("path_prefix")
    @classmethod
    def _plain_path(cls, prefix: str) -> str:
        if not re.fullmatch(PREFIX_PATTERN, prefix.rstrip("/")):
            raise ValueError("use a path such as /alphacut")
        return prefix.rstrip("/")

    @field_validator("oidc_issuer")
    @classmethod
    def _secure_issuer(cls, url: str | None) -> str | None:
        if url and not is_secure(url):
            raise ValueError("use the issuer's https:// address, exactly as its tokens give it")
        return url

    @field_validator("oidc_audience")
    @classmethod
    def _audience_with_issuer(cls, audience: str | None, info: ValidationInfo) -> str | None:
        if info.data.get("oidc_issuer") and not audience:
            raise ValueError("set it, or a token for any other application would be taken")
        return audience

    @field_validator("oidc_roles")
    @classmethod
    def _known_roles(cls, grants: list[str]) -> list[str]:
        if not all(re.fullmatch(f".+=({'|'.join(Role)})", grant) for grant in grants):
            raise ValueError(f"use VALUE=ROLE, where ROLE is one of {', '.join(Role)}")
        return grants

    @property
    def oidc_grants(self) -> dict[str, Role]:
        """The role that each value of the role claim grants."""
        pairs = (grant.rpartition("=") for grant in self.oidc_roles)
        return {value: Role(role) for value, _, role in pairs} or {role: role for role in Role}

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
