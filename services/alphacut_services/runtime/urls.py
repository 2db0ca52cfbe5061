"""The URLs of the database and the broker, in the form that every process reads alike."""

import re
from pathlib import Path
from urllib.parse import quote, unquote

from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

# The parameters of libpq and of redis-py that name files.
_FILE_PARAMETER = re.compile(
    r"([?&](?:sslrootcert|sslcert|sslkey|sslcrl|sslcrldir|passfile"
    r"|ssl_ca_certs|ssl_ca_path|ssl_certfile|ssl_keyfile)=)([^&]+)"
)
_HOST_LIST = re.compile(r"(?P<user>.*@)?(?P<hosts>[^/?@]*,[^/?@]*)(?P<rest>[/?][^@]*)?")
_HOST = re.compile(r"\[?(.*?)\]?(?::(\d+))?")


def sqlite_url(file: Path) -> str:
    """Absolute, because child processes run in another folder."""
    return f"sqlite:///{quote(str(file.resolve()))}"


def absolute_file(name: str) -> str:
    """To libpq, `system` names the system's own certificates."""
    return name if name == "system" else str(Path(name).absolute())


def database_url(url: str) -> str:
    scheme, _, rest = url.partition("://")
    if scheme == "sqlite" and rest.startswith("/") and rest not in ("/", "/:memory:"):
        return sqlite_url(Path(unquote(rest[1:].partition("?")[0])))
    advice = "use postgresql://USER:PASSWORD@HOST:PORT/NAME or sqlite:///FILE"
    if scheme not in ("postgres", "postgresql", "postgresql+psycopg"):
        raise ValueError(advice)
    url = _with_absolute_files(f"postgresql+psycopg://{_with_hosts_in_query(rest)}")
    try:
        make_url(url)
    except (ArgumentError, ValueError):
        raise ValueError(advice) from None
    return url


def broker_url(url: str) -> str:
    if not url.startswith(("redis://", "rediss://", "redis+socket://")):
        raise ValueError("use redis://HOST:PORT/NUMBER, rediss://… or redis+socket:///PATH")
    return _with_absolute_files(url)


def _with_absolute_files(url: str) -> str:
    return _FILE_PARAMETER.sub(lambda one: one[1] + quote(absolute_file(unquote(one[2]))), url)


def _with_hosts_in_query(address: str) -> str:
    """libpq's `a:5432,b:5433/name`, which SQLAlchemy cannot read, as `/name?host=a,b&port=…`."""
    found = _HOST_LIST.fullmatch(address)
    if not found:
        return address
    parts = [part for one in found["hosts"].split(",") if (part := _HOST.fullmatch(one))]
    hosts = ",".join(part[1] for part in parts)
    ports = ",".join(part[2] or "5432" for part in parts)
    name, _, query = (found["rest"] or "").removeprefix("/").partition("?")
    return f"{found['user'] or ''}/{name}?host={hosts}&port={ports}" + (query and f"&{query}")
