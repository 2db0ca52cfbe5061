"""gunicorn's threaded worker, with connections closed in their own threads."""

import socket
import sys
import time
from contextlib import suppress
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

_LINGER_SECONDS = 5.0


class LingeringWorker(ThreadWorker):  # type: ignore[misc]
    def _keepalive_after(self, conn: Any, keepalive: bool) -> bool:
        """Discard a refused body of any size. gunicorn hangs up after 64 KiB of it, so a client
        that is still sending would get a broken pipe, and not the 401 or 413 that explains it."""
        end = time.monotonic() + _LINGER_SECONDS
        return bool(keepalive and conn.parser.finish_body(deadline=end, max_bytes=sys.maxsize))

    def handle(self, conn: Any) -> Any:
        """Wait for a closing client here. gunicorn does it on its main thread, stalling all."""
        keep_alive = super().handle(conn)
        if not keep_alive:
            _linger(conn.sock)
        return keep_alive


def _linger(client: socket.socket) -> None:
    end = time.monotonic() + _LINGER_SECONDS
    with suppress(OSError):
        client.shutdown(socket.SHUT_WR)
        while (left := end - time.monotonic()) > 0:
            client.settimeout(left)
            if not client.recv(2**18):
                break
    with suppress(OSError):
        client.shutdown(socket.SHUT_RD)
