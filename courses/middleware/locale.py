"""Remembers each signed-in person's locale, since a worker writes their mail with no request to ask."""

from collections.abc import Callable

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.db import Error
from django.http import HttpRequest, HttpResponse

from courses.services.dates import date_locale
from courses.services.notices.preferences import save_preference
from courses.services.outages import log_outage

Handler = Callable[[HttpRequest], HttpResponse]


def remember_locale_middleware(get_response: Handler) -> Handler:
    """Store the reader's locale once a session, and again when it changes."""

    def handle(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if settings.HAS_MAIL_SERVER and request.session.accessed and response.status_code < 400:
            _remember(request, date_locale())
        return response

    return handle


def _remember(request: HttpRequest, locale: str) -> None:
    session = request.session
    if SESSION_KEY not in session or session.get("locale") == locale or not isinstance(request.user, User):
        return
    try:
        save_preference(request.user, locale=locale)
    except Error as failure:  # A full disk must not spoil a page that was only read.
        if not log_outage(failure):
            raise
    else:
        session["locale"] = locale
