"""Answers the probes of a load balancer and of Prometheus, which come by address and over plain HTTP."""

from django.http import HttpRequest, HttpResponse
from django.urls import resolve

from . import Handler

_PATHS = ("/healthz", "/readyz", "/metrics")


def probe_middleware(get_response: Handler) -> Handler:
    """Call a probe's view at once, before the check of the host name and the redirect to HTTPS.

    These views use neither the host name nor a session.
    """

    def handle(request: HttpRequest) -> HttpResponse:
        if request.path_info not in _PATHS:
            return get_response(request)
        request.resolver_match = resolve(request.path_info)
        response: HttpResponse = request.resolver_match.func(request)
        return response

    return handle
