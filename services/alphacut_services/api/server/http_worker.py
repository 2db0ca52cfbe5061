"""gunicorn's threaded worker, with errors as JSON, and connections closed in their own threads."""

import secrets
import socket
import sys
import time
from contextlib import suppress
from typing import Any

import orjson
import structlog
from gunicorn import util
from gunicorn.workers.gthread import ThreadWorker

from alphacut_services.api.errors import error_document
from alphacut_services.api.routing import ERROR_TYPE
from alphacut_services.runtime.descriptors import has_input

_LINGER_SECONDS = 5.0
_NEXT_REQUEST_SECONDS = 0.005


class LingeringWorker(ThreadWorker):  # type: ignore[misc]
    def init_process(self) -> None:
        # gunicorn has no setting for the form of its own errors.
        util.write_error = _write_error
        super().init_process()

    def _keepalive_after(self, conn: Any, keepalive: bool) -> bool:
        """Discard a refused body of any size. gunicorn hangs up after 64 KiB of it, so a client
        that is still sending would get a broken pipe, and not the 401 or 413 that explains it."""
        end = time.monotonic() + _LINGER_SECONDS
        return bool(keepalive and conn.parser.finish_body(deadline=end, max_bytes=sys.maxsize))

    def handle(self, conn: Any) -> Any:
        """Wait for a closing client here. gunicorn does it on its main thread, stalling all."""
        keep_alive = super().handle(conn)
        while keep_alive is True and self._asks_again(conn.sock):
            keep_alive = super().handle(conn)
        if not keep_alive:
            _linger(conn.sock)
        return keep_alive

    def _asks_again(self, client: socket.socket) -> bool:
        """A request that follows at once is spared the trip through the main thread.

        That needs a thread for every connection, or busy clients could shut the others out.
        """
        has_thread = self.alive and self.nr_conns <= self.cfg.threads
        return has_thread and has_input(client.fileno(), _NEXT_REQUEST_SECONDS)


def _write_error(client: socket.socket, status: int, reason: str, cause: str) -> None:
    """For a request that is too malformed to reach the application."""
    request_id = secrets.token_hex(8)
    structlog.contextvars.clear_contextvars()
    structlog.get_logger().info("request", status=status, request_id=request_id)
    document = error_document(status, cause or reason, request_id)
    body = orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE)
    head = (
        f"HTTP/1.1 {status} {document['title']}\r\nConnection: close\r\n"
        f"Content-Type: {ERROR_TYPE}\r\nContent-Length: {len(body)}\r\n"
        f"X-Request-Id: {request_id}\r\nX-Content-Type-Options: nosniff\r\n\r\n"
    )
    util.write_nonblock(client, head.encode() + body)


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
