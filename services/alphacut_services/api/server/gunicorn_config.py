"""Settings for gunicorn, which reads this module's names."""

import gc
import resource
from typing import Any

from alphacut_services.runtime.settings import Settings

# Importing the application, and later reading a model, make millions of objects and few cycles.
gc.set_threshold(20_000)

_settings = Settings()
# Threads that held long-polls can never take.
_SPARE_THREADS = 64


def _most_open_files(wanted: int) -> int:
    """Raise this process's limit, which is only 256 on macOS, as far as is needed and allowed."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if 0 <= soft < allowed:
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
    return allowed


wsgi_app = "alphacut_services.api.app:create_app()"
worker_class = "alphacut_services.api.server.http_worker.LingeringWorker"
workers = _settings.api_processes
threads = _settings.max_long_polls + _SPARE_THREADS
# A connection can also hold a selector and an uploaded file.
worker_connections = _most_open_files(3 * (threads + 400)) // 3
# Browsers send every cookie that any other service on localhost has set.
limit_request_field_size = 65_536
keepalive = 75
timeout = 120
graceful_timeout = 5
loglevel = "warning"
control_socket_disable = True


def post_worker_init(worker: Any) -> None:
    # Imported modules never become garbage, so collections need not walk through them.
    gc.freeze()
    worker.wsgi.extensions["alphacut"].watcher.start(lambda: worker.alive)


def pre_request(worker: Any, request: Any) -> None:
    """Close after a body that is too large. Its bytes are then dropped unparsed, which is quick."""
    length = dict(request.headers).get("CONTENT-LENGTH", "")
    if length.isdecimal() and int(length) > _settings.limits.body_bytes:
        request.must_close = True
