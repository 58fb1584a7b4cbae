"""Calls an address that a user typed, without letting it reach into the operator's own network."""

import ipaddress
import socket
import ssl
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from ipaddress import IPv4Address, IPv6Address
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from django.conf import settings

from sequencer.curriculum.findings import InvalidInput, phrase

TIMEOUT_SECONDS = 10.0
_PORTS = {"http": 80, "https": 443}
_NAT64 = ipaddress.ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ipaddress.ip_network("2000::/3")
_MAX_ADDRESSES = 3
MAX_BYTES = 20 * 1024**2


class Unreachable(InvalidInput):
    """The address is refused, or did not answer. The message is fit for the user who typed it."""


class HttpReply(NamedTuple):
    """A server's whole reply. The names of its headers are in lower case."""

    status: int
    headers: dict[str, str]
    body: bytes


class _Target(NamedTuple):
    is_tls: bool
    host: str
    port: int
    path: str


def check_address(url: str) -> None:
    """Raise `Unreachable` unless the address is well formed, resolves, and is on an allowed network now."""
    _resolve(_parse(url))


def post(url: str, body: bytes, headers: Mapping[str, str]) -> HttpReply:
    """Post the body, and return the reply's status and headers. It reads no body."""
    return fetch("POST", url, body, headers, reads_body=False)


def fetch(
    method: str,
    url: str,
    body: bytes | None,
    headers: Mapping[str, str],
    *,
    reads_body: bool = True,
    seconds: float | None = None,
) -> HttpReply:
    """Make a request and return the whole reply, or raise `Unreachable`.

    It follows no redirect and uses no proxy. The reply must arrive within `seconds`, by default
    `TIMEOUT_SECONDS`, and hold at most `MAX_BYTES`.
    """
    seconds = seconds or TIMEOUT_SECONDS
    target = _parse(url)
    try:
        with (
            closing(_connect(target)) as plain,
            _deadline(plain, seconds),
            _http_connection(plain, target) as connection,
        ):
            connection.request(method, target.path, body, dict(headers))
            with connection.getresponse() as response:
                content = response.read(MAX_BYTES + 1) if reads_body else b""
    except TimeoutError:
        raise Unreachable(phrase("No answer within {seconds:g} seconds.", seconds=seconds)) from None
    except ssl.SSLError as failure:
        raise Unreachable(phrase("The secure connection failed ({reason}).", reason=failure.reason)) from None
    except HTTPException:
        raise Unreachable(phrase("The answer was not HTTP.")) from None
    except OSError as failure:
        raise Unreachable(
            phrase("No connection: {value}.", value=failure.strerror or type(failure).__name__)
        ) from None
    if len(content) > MAX_BYTES:
        raise Unreachable(phrase("The answer is larger than {max_bytes} MB.", max_bytes=MAX_BYTES // 1024**2))
    # A header that comes several times is joined, as HTTP says.
    joined = {name.lower(): response.getheader(name, "") for name in response.headers}
    return HttpReply(response.status, joined, content)


@contextmanager
def _http_connection(plain: socket.socket, target: _Target) -> Iterator[HTTPConnection]:
    """Speak HTTP over a socket that is already connected, with TLS if the target asks for it."""
    with closing(HTTPConnection(target.host, target.port)) as connection:
        connection.default_port = _PORTS["https" if target.is_tls else "http"]
        connection.sock = plain
        if target.is_tls:
            connection.sock = ssl.create_default_context().wrap_socket(plain, server_hostname=target.host)
        yield connection


@contextmanager
def _deadline(connection: socket.socket, seconds: float) -> Iterator[None]:
    """Cut the connection and raise `TimeoutError` if the block takes longer than `seconds`.

    A timeout on the socket alone would let a receiver drip one byte at a time for ever.
    """
    connection.settimeout(seconds)
    is_late = threading.Event()
    handle = connection.dup()  # Still usable once TLS has taken the socket over.

    def cut() -> None:
        is_late.set()
        with suppress(OSError):
            handle.shutdown(socket.SHUT_RDWR)

    timer = threading.Timer(seconds, cut)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        handle.close()
        if is_late.is_set():
            raise TimeoutError


def _connect(target: _Target) -> socket.socket:
    """Connect to one of the target's checked addresses. The name is not resolved a second time."""
    *others, last = _resolve(target)[:_MAX_ADDRESSES]
    for address in others:
        with suppress(OSError):
            return socket.create_connection((address, target.port), TIMEOUT_SECONDS)
    return socket.create_connection((last, target.port), TIMEOUT_SECONDS)


def _parse(url: str) -> _Target:
    """Split an HTTP or HTTPS address into its parts, or raise `Unreachable`."""
    with suppress(ValueError):
        parts = urlsplit(url)
        is_plain = parts.username is None and url.isprintable() and " " not in url
        if parts.scheme in _PORTS and parts.hostname and is_plain:
            path = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
            host, port = parts.hostname.encode("idna").decode(), parts.port or _PORTS[parts.scheme]
            return _Target(parts.scheme == "https", host, port, quote(path, safe="%/?&=:@!$'()*+,;"))
    raise Unreachable(
        phrase("Give a whole address with no user name in it, such as https://lms.example.edu/hook.")
    )


def _resolve(target: _Target) -> list[str]:
    """Return the host's IP addresses. Raise `Unreachable` if it has none, or if any is not allowed."""
    try:
        found = socket.getaddrinfo(target.host, target.port, type=socket.SOCK_STREAM)
    except OSError:
        raise Unreachable(phrase("The name {host} cannot be found.", host=target.host)) from None
    addresses = list(dict.fromkeys(str(socket_address[0]) for *_, socket_address in found))
    if not all(_is_allowed(ipaddress.ip_address(address)) for address in addresses):
        raise Unreachable(
            phrase(
                "{host} is on a private network. The site's operator can allow it with "
                "COURSEPATH_ALLOWED_NETWORKS.",
                host=target.host,
            )
        )
    return addresses


def _is_allowed(address: IPv4Address | IPv6Address) -> bool:
    """Return whether the address is public unicast, or in a network that the operator allows."""
    if isinstance(address, IPv6Address):
        # An IPv6 address that wraps an IPv4 one is judged by the address inside.
        translated = IPv4Address(address.packed[-4:]) if address in _NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or translated or address
    if any(address in network for network in settings.ALLOWED_NETWORKS):
        return True
    is_unicast = address in _GLOBAL_UNICAST if address.version == 6 else not address.is_multicast
    return address.is_global and is_unicast
