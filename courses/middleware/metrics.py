"""Counts and times requests for Prometheus. No label holds anything that a caller can choose."""

import time

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

from courses.services.operations.metrics import observe_request

from . import Handler

_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
_AREAS = ("admin", "api", "lti", "xapi", "static")


def metrics_middleware(get_response: Handler) -> Handler:
    """Record each request's route, status and time, if the site serves metrics."""
    if not settings.METRICS_TOKEN:
        raise MiddlewareNotUsed

    def handle(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        response = get_response(request)
        first_part = request.path_info.lstrip("/").partition("/")[0]
        observe_request(
            area=first_part if first_part in _AREAS else "pages",
            route=f"/{request.resolver_match.route}" if request.resolver_match else "other",
            method=request.method if request.method in _METHODS else "other",
            status=response.status_code,
            seconds=time.perf_counter() - started,
        )
        return response

    return handle
