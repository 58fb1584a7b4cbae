"""The address that a request came from, for rate limits and the log."""

from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str | None:
    """Return the client's IP address, or None.

    Each of our proxies appends the address that it heard from to X-Forwarded-For. Anyone can forge the
    entries before those.
    """
    hops = request.headers.get("X-Forwarded-For", "").split(",")
    if 0 < settings.PROXIES <= len(hops):
        hop = hops[-settings.PROXIES].strip().partition("%")[0]
        with suppress(ValueError):
            return str(ip_address(hop))
        with suppress(ValueError):  # Some proxies add the port.
            return str(ip_address(urlsplit(f"//{hop}").hostname or ""))
    return request.META.get("REMOTE_ADDR") or None
