"""Ids that sort by time, so that a primary key also serves as a cursor."""

import re
import secrets
import time

ID_PATTERN = "[0-9a-f]{32}"


def first_id_at(seconds: float) -> str:
    return f"{max(0, int(seconds * 1e6)):014x}"


def new_id() -> str:
    return first_id_at(time.time()) + secrets.token_hex(9)


def is_id(text: str) -> bool:
    return re.fullmatch(ID_PATTERN, text) is not None
