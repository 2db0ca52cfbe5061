"""gunicorn's threaded worker, with connections closed in their own threads."""

import socket
import time
from contextlib import suppress
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

_LINGER_SECONDS = 5.0


class LingeringWorker(ThreadWorker):  # type: ignore[misc]
    """gunicorn waits for a closing client on its main thread, which stalls every other request.

    It also gives up after 64 KiB, so a client that is still sending a refused body would get a
    broken pipe instead of the 401 or 413 that explains it.
    """

    def handle(self, conn: Any) -> Any:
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
