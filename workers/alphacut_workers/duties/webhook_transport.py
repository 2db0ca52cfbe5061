"""Posts to the very address that was checked, so a name cannot change its answer in between."""

import socket
import ssl
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from http.client import HTTPConnection
from ipaddress import ip_address
from threading import Timer

from alphacut_services.runtime.webhook_targets import (
    Networks,
    RefusedTargetError,
    Target,
    check_address,
    parse_target,
)

_CONNECT_SECONDS = 4
_EXCHANGE_SECONDS = 15
_ADDRESSES_TRIED = 3

Resolve = Callable[[str, int], list[str]]
Connect = Callable[[str, int], socket.socket]


@dataclass(frozen=True)
class Answer:
    status: int
    retry_after: str = ""


def _resolve(host: str, port: int) -> list[str]:
    return [str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]


def _connect(address: str, port: int) -> socket.socket:
    return socket.create_connection((address, port), _CONNECT_SECONDS)


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()


def guarded_post(
    url: str,
    headers: dict[str, str],
    body: bytes,
    allowed: Networks,
    resolve: Resolve = _resolve,
    connect: Connect = _connect,
) -> Answer:
    """No redirect is followed, no proxy is used, and no body is read."""
    target = parse_target(url)
    failure: Exception = OSError(f"{target.host} has no address")
    permitted = []
    for address in resolve(target.host, target.port):
        try:
            check_address(ip_address(address), allowed)
            permitted.append(address)
        except RefusedTargetError as refusal:
            failure = refusal
    for address in permitted[:_ADDRESSES_TRIED]:
        try:
            connected = connect(address, target.port)
        except OSError as error:
            failure = error
        else:
            return _exchange(connected, target, headers, body)
    raise failure


def _exchange(
    connected: socket.socket, target: Target, headers: dict[str, str], body: bytes
) -> Answer:
    # A socket's timeout is per read, so a receiver that trickles bytes is cut off by a timer.
    with connected, connected.dup() as handle:
        timer = Timer(_EXCHANGE_SECONDS, _cut_off, [handle])
        timer.daemon = True
        timer.start()
        try:
            connected.settimeout(_EXCHANGE_SECONDS)
            with closing(HTTPConnection(target.host, target.port)) as connection:
                connection.default_port = 443 if target.secure else 80
                connection.sock = (
                    _tls().wrap_socket(connected, server_hostname=target.host)
                    if target.secure
                    else connected
                )
                connection.request("POST", target.path, body, headers)
                with connection.getresponse() as response:
                    return Answer(response.status, response.getheader("Retry-After", ""))
        finally:
            timer.cancel()


def _cut_off(handle: socket.socket) -> None:
    with suppress(OSError):
        handle.shutdown(socket.SHUT_RDWR)
