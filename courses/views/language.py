"""Chooses each page's language, and keeps its dates in the reader's locale."""

from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from courses.services.dates import reader_locale
from courses.services.languages import LMS_COOKIE, MENU, language_for, supported_locale

Handler = Callable[[HttpRequest], HttpResponse]

MENU_COOKIE = "language"
_FOR_PROGRAMS = ("/api/", "/xapi/", "/healthz", "/readyz", "/metrics")
_FOR_INSTRUCTORS = ("/admin/", "/lti/choose/", "/lti/register/")


def one_language_middleware(get_response: Handler) -> Handler:
    """Write a page in the reader's language if it is translated into that, and otherwise in English.

    Django alone would translate its own words and leave ours. `?language=es` is a choice from the menu,
    which a cookie then keeps. Programs always get English. It must come after `LocaleMiddleware`.
    """

    def handle(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith(_FOR_PROGRAMS):
            chosen, locale = "", settings.LANGUAGE_CODE
        else:
            chosen = request.GET.get("language", "")
            locale = _locale_of(request, chosen)
        is_for_instructors = request.path_info.startswith(_FOR_INSTRUCTORS)
        language = language_for(locale, is_for_instructors=is_for_instructors)
        if language != locale and is_for_instructors:
            locale = translation.get_language()  # An English page takes no dates from the student's menu.
        translation.activate(language)
        token = reader_locale.set(locale)
        try:
            response = get_response(request)
        finally:
            reader_locale.reset(token)
        if chosen in MENU:
            response.set_cookie(
                MENU_COOKIE,
                chosen,
                max_age=timedelta(days=365),
                secure=settings.SESSION_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )
        return response

    return handle


def _locale_of(request: HttpRequest, chosen: str) -> str:
    """Return the reader's locale: by the menu, else by their LMS, else by their browser.

    The browser's stays when it is of the same language, since it also has a region for the dates.
    """
    browsers = translation.get_language()
    if chosen not in MENU:
        chosen = request.COOKIES.get(MENU_COOKIE, "")
    if chosen not in MENU:
        chosen = supported_locale(request.COOKIES.get(LMS_COOKIE, ""))
    if not chosen or chosen.partition("-")[0] == browsers.partition("-")[0]:
        return browsers
    return chosen
