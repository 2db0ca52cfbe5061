"""Serving under a path such as `/alphacut`, behind a proxy that may or may not strip it."""

import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from alphacut_services.runtime.links import PREFIX_PATTERN


class PathPrefix:
    """Puts the prefix in `SCRIPT_NAME`, and leaves the rest of the path to be routed."""

    def __init__(self, application: WSGIApplication, prefix: str) -> None:
        self._application = application
        self._prefix = prefix

    def __call__(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        told = (environ.get("SCRIPT_NAME") or environ.get("HTTP_X_FORWARDED_PREFIX", "")).rstrip(
            "/"
        )
        prefix = self._prefix or (told if re.fullmatch(PREFIX_PATTERN, told) else "")
        if prefix and not environ.get("SCRIPT_NAME"):
            path = environ["PATH_INFO"]
            if path == prefix or path.startswith(f"{prefix}/"):
                environ["PATH_INFO"] = path.removeprefix(prefix)
        environ["SCRIPT_NAME"] = prefix
        return self._application(environ, start)
