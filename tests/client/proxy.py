"""A loopback proxy in front of the service, which goes wrong as it is told to."""

import http.client
import threading
import time
from contextlib import closing
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Seen:
    verb: str
    path: str
    key: str | None
    at: float


class Proxy(ThreadingHTTPServer):
    """Each request takes the next of `mishaps`, while there are any.

    None passes it on. "drop" passes it on and loses the reply, and "cut" loses its second half.
    A function is called before the reply goes back. A status with headers is answered unasked.
    """

    def __init__(self, upstream):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.upstream = upstream.removeprefix("http://")
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.mishaps = []
        self.seen = []
        self.holds_polls = True

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        proxy = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        key = self.headers.get("Idempotency-Key")
        proxy.seen.append(Seen(self.command, self.path, key, time.monotonic()))
        mishap = proxy.mishaps.pop(0) if proxy.mishaps else None
        if isinstance(mishap, tuple):
            self.answer(*mishap, b"<html>Not the service</html>")
            return
        path = self.path if proxy.holds_polls else self.path.partition("?wait")[0]
        with closing(http.client.HTTPConnection(proxy.upstream)) as upstream:
            upstream.request(self.command, path, body, dict(self.headers))
            reply = upstream.getresponse()
            content = reply.read()
        if callable(mishap):
            mishap()
        if mishap != "drop":
            self.answer(reply.status, {}, content, len(content) // 2 if mishap == "cut" else None)

    def answer(self, status, headers, content, sent=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content[:sent])

    do_GET = do_POST = do_DELETE = relay  # noqa: N815

    def log_message(self, *arguments):
        pass
