"""How much input is taken."""

from dataclasses import dataclass

MAX_NAME_LENGTH = 255
MAX_NESTING = 32


class TooLargeError(Exception):
    """The input is past a limit. The message names the limit."""


class UnreadableError(Exception):
    """A request body is not JSON. The message names the line and column."""


@dataclass(frozen=True)
class Limits:
    """`body_bytes` also holds for a file once it is inflated."""

    body_bytes: int = 128 * 2**20
    nonzeros: int = 2_000_000
    variables: int = 1_000_000
    rows: int = 1_000_000
