"""How much one row may hold, so that whatever is stored can be read and dumped again."""

from typing import Any

import orjson
from sqlalchemy import Connection

from alphacut_schemas.common.limits import TooLargeError

# PostgreSQL stores 1 GiB in a value, but sends and dumps bytes as hex, and a whole row must fit
# in 1 GiB then. SQLite refuses a row of over 10^9 bytes.
_MOST_BYTES = {"postgresql": 500_000_000, "sqlite": 990_000_000}


def check_row(connection: Connection, what: str, *values: Any) -> None:
    """Each value is bytes, or is stored as JSON. `what` is the subject of the error's sentence."""
    size = sum(len(one if isinstance(one, bytes) else orjson.dumps(one)) for one in values)
    if size > (most := _MOST_BYTES[connection.dialect.name]):
        raise TooLargeError(
            f"{what} takes {_megabytes(size)}, and the database can give back at most "
            f"{_megabytes(most)}."
        )


def _megabytes(count: int) -> str:
    return f"{-(-count // 10**6):,} MB"
