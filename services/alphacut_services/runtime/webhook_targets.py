"""Which addresses a webhook may go to."""

import socket
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address
from urllib.parse import urlsplit

Address = IPv4Address | IPv6Address
Networks = Sequence[IPv4Network | IPv6Network]

# IPv6 ranges whose last 32 bits are the IPv4 address that is really reached.
_CARRY_IPV4 = (IPv6Network("::ffff:0:0/96"), IPv6Network("64:ff9b::/96"))
_GLOBAL_UNICAST = IPv6Network("2000::/3")


class RefusedTargetError(Exception):
    """The message says why, for the client."""


@dataclass(frozen=True)
class Target:
    secure: bool
    host: str
    port: int
    path: str


def parse_target(url: str) -> Target:
    if not (url.isascii() and url.isprintable()) or " " in url or "\\" in url:
        raise RefusedTargetError("Percent-encode spaces and characters outside ASCII.")
    try:
        parts = urlsplit(url)
        port = parts.port
        (parts.hostname or "").encode("idna")
    except ValueError:
        raise RefusedTargetError("The host or the port is not valid.") from None
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise RefusedTargetError("Must be an http or https URL, such as https://erp.example/hook.")
    if parts.username is not None:
        raise RefusedTargetError("Leave out the user and password, and check the signature.")
    secure = parts.scheme == "https"
    path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Target(secure, parts.hostname, port or (443 if secure else 80), path)


def _reached(address: Address) -> Address:
    if isinstance(address, IPv4Address):
        return address
    if any(address in network for network in _CARRY_IPV4):
        return IPv4Address(int(address) & 0xFFFFFFFF)
    return address.sixtofour or address


def check_address(address: Address, allowed: Networks) -> None:
    reached = _reached(address)
    unicast = not reached.is_multicast if reached.version == 4 else reached in _GLOBAL_UNICAST
    if not ((reached.is_global and unicast) or any(reached in network for network in allowed)):
        raise RefusedTargetError(
            f"{address} is not a public address. "
            "An operator can allow it with ALPHACUT_WEBHOOK_ALLOW."
        )


def check_url(url: str, allowed: Networks) -> None:
    """Refuse what can be refused without a look-up. Delivery checks the address it connects to."""
    host = parse_target(url).host.rstrip(".")
    if host == "localhost" or host.endswith(".localhost"):
        host = "127.0.0.1"
    with suppress(OSError):
        # Also reads forms such as 0x7f.1, as a resolver would.
        host = socket.inet_ntoa(socket.inet_aton(host))
    with suppress(ValueError):
        check_address(ip_address(host), allowed)
