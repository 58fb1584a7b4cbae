"""Keeps a page in one language, and its dates in the reader's locale."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import translation

from courses.services.dates import reader_locale
from courses.services.languages import language_for

Handler = Callable[[HttpRequest], HttpResponse]


def one_language_middleware(get_response: Handler) -> Handler:
    """Switch a page to English unless Coursepath is translated into the reader's language.

    Otherwise Django would translate its own words and leave ours. It must come after `LocaleMiddleware`.
    """

    def handle(request: HttpRequest) -> HttpResponse:
        wanted = translation.get_language()
        translation.activate(language_for(wanted))
        token = reader_locale.set(wanted)
        try:
            return get_response(request)
        finally:
            reader_locale.reset(token)

    return handle
