"""The base of the client's exceptions, and what a request can raise."""

from collections.abc import Sequence
from typing import Any

from alphacut_client._documents import Fault


class AlphacutError(Exception):
    """The base of all the client's exceptions."""

    def __reduce__(self) -> tuple[Any, ...]:
        # By default, unpickling calls __init__ with the message alone, which breaks process pools.
        return type(self).__new__, (type(self),), {**vars(self), "args": self.args}


class ApiError(AlphacutError):
    """The service answered with an error. Its log has the request under `request_id`."""

    def __init__(
        self, message: str, status: int, request_id: str | None, faults: Sequence[Fault] = ()
    ) -> None:
        super().__init__(message)
        self.status = status
        self.request_id = request_id
        self.faults = tuple(faults)


class InvalidInputError(ApiError):
    """The input was refused, and nothing changed. `faults` says where and why."""


class AuthenticationError(ApiError):
    """The API key is missing, wrong or revoked."""


class NotFoundError(ApiError):
    """There is no such problem, job or round."""


class ConflictError(ApiError):
    """The job is in no state for this call: someone else may have answered first."""


class UnavailableError(AlphacutError):
    """The service stayed out of reach, or too busy. The call may still have taken effect."""
