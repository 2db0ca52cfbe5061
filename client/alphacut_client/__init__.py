"""Python client for the Alphacut service. The names in `__all__` are its whole public surface."""

from alphacut_client._batches import Batch, Scenario
from alphacut_client._client import Client
from alphacut_client._documents import Fault, Notice
from alphacut_client._errors import (
    AlphacutError,
    ApiError,
    AuthenticationError,
    ConflictError,
    InvalidInputError,
    NotFoundError,
    UnavailableError,
)
from alphacut_client._jobs import (
    Decision,
    Job,
    JobCancelledError,
    JobFailedError,
    Progress,
    Prompt,
    Round,
    WaitTimeoutError,
)
from alphacut_client._problems import Method, Problem
from alphacut_client._results import NoPlanError, ObjectiveValue, Plan, Result

__all__ = [
    "AlphacutError",
    "ApiError",
    "AuthenticationError",
    "Batch",
    "Client",
    "ConflictError",
    "Decision",
    "Fault",
    "InvalidInputError",
    "Job",
    "JobCancelledError",
    "JobFailedError",
    "Method",
    "NoPlanError",
    "NotFoundError",
    "Notice",
    "ObjectiveValue",
    "Plan",
    "Problem",
    "Progress",
    "Prompt",
    "Result",
    "Round",
    "Scenario",
    "UnavailableError",
    "WaitTimeoutError",
]
