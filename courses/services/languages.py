"""Chooses the language in which to write for a reader."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.utils import translation
from django.utils.translation import pgettext

from .dates import reader_locale


def language_for(locale: str) -> str:
    """Return the locale itself if Coursepath is translated into its language, and otherwise English."""
    with translation.override(locale):
        # Translators: the code of your language, such as "de". Until this is translated, pages stay English.
        written_in = pgettext("language of this translation", "en")
    if locale.partition("-")[0] == written_in.partition("-")[0]:
        return locale
    return written_in


@contextmanager
def writing_for(locale: str) -> Iterator[str]:
    """Write words and dates as a page would for a reader with this locale, and yield the language."""
    locale = locale or settings.LANGUAGE_CODE
    language = language_for(locale)
    token = reader_locale.set(locale)
    try:
        with translation.override(language):
            yield language
    finally:
        reader_locale.reset(token)
