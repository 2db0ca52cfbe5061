"""Settings for gunicorn, which reads this module's names."""

import gc
from typing import Any

from alphacut_services.settings import Settings

_settings = Settings()
# Threads that held long-polls can never take.
_SPARE_THREADS = 64

wsgi_app = "alphacut_services.api.app:create_app()"
worker_class = "alphacut_services.api.http_worker.LingeringWorker"
workers = _settings.api_processes
threads = _settings.max_long_polls + _SPARE_THREADS
worker_connections = threads + 400
keepalive = 75
timeout = 120
graceful_timeout = 5
loglevel = "warning"
control_socket_disable = True


def post_worker_init(worker: Any) -> None:
    # Imported modules never become garbage, so collections need not walk through them.
    gc.freeze()
    worker.wsgi.extensions["alphacut"].watcher.start(lambda: worker.alive)
