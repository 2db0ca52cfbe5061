"""Why a well-formed request is refused. Each message is meant for the client."""


class NotFoundError(Exception):
    """It does not exist, or is another tenant's."""

    def __init__(self, kind: str) -> None:
        super().__init__(f"There is no such {kind}.")


class ForbiddenError(Exception):
    """The caller's role does not allow this."""


class ConflictError(Exception):
    """The resource is in a state that does not allow this."""


class ThrottledError(Exception):
    def __init__(self, message: str, retry_after: int) -> None:
        super().__init__(message)
        self.retry_after = retry_after
