"""Answers 503 and names the cause when a page meets a fault of the database, the disk or a stored secret."""

import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from django.views import defaults

from courses.models.encryption import CannotDecrypt
from courses.services.outages import log_outage


class OutageMiddleware(MiddlewareMixin):
    """Turns a view's outage into a page and one line of the log. Any other error is left to Django."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        return _outage_page(exception)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's `handler500`. It also gets the outages that other middleware meets."""
    return _outage_page(sys.exception()) or defaults.server_error(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's `handler400`. Django calls it a bad request when a session cannot be saved."""
    return _outage_page(exception) or defaults.bad_request(request, exception)


def _outage_page(failure: BaseException | None) -> HttpResponse | None:
    if isinstance(failure, CannotDecrypt):
        cause = str(failure)
    elif failure and (outage := log_outage(failure)):
        cause = str(outage.label)
    else:
        return None
    page = render_to_string("503.html", {"cause": cause})  # With no request, so that it makes no query.
    return HttpResponse(page, status=503, headers={"Retry-After": "5"})
