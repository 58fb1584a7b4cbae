"""Tells the audit trail who is behind a request."""

from functools import partial

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse

from courses.models import ApiKey, Channel
from courses.services.audit.recording import Origin, acting

from . import Handler


def audit_middleware(get_response: Handler) -> Handler:
    """Attribute the audit entries of a request to its user, and to its API key if it has one."""

    def handle(request: HttpRequest) -> HttpResponse:
        with acting(partial(_origin_of, request)):
            return get_response(request)

    return handle


def _origin_of(request: HttpRequest) -> Origin:
    key = getattr(request, "auth", None)  # The REST framework sets it.
    if isinstance(key, ApiKey):
        return Origin(Channel.API, key.prefix, key.owner)
    return Origin(Channel.PAGE, user=request.user if isinstance(request.user, User) else None)
