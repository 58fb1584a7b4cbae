"""Chooses the language in which to write for a reader."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext, ngettext, pgettext

from sequencer.curriculum.findings import Finding, InvalidInput, errors_in, translated

from .dates import reader_locale

# The language menu: each language that Coursepath ships, by its own name.
MENU = {"en": "English", "es": "Español"}
# Holds the locale that the reader's LMS sent at their last launch.
LMS_COOKIE = "lms_locale"


def supported_locale(tag: str) -> str:
    """Return Django's name for a locale such as "es_MX", or "" if it knows none."""
    try:
        return translation.get_supported_language_variant(tag[:35].lower().replace("_", "-"))
    except LookupError:
        return ""


def language_for(locale: str, *, is_for_instructors: bool = False) -> str:
    """Return the locale itself if Coursepath is translated into its language, and otherwise English.

    A translation may cover the student's side alone. The instructor's side then stays wholly English.
    """
    with translation.override(locale):
        # Translators: the code of your language, such as "de". Until this is translated, pages stay English.
        written_in = pgettext("language of this translation", "en")
        if is_for_instructors:
            # Translators: the code of your language, once the instructor's pages are translated too.
            written_in = pgettext("language of the instructor's pages", "en")
    if locale.partition("-")[0] == written_in.partition("-")[0]:
        return locale
    return written_in


@contextmanager
def writing_for(locale: str, *, is_for_instructors: bool = False) -> Iterator[str]:
    """Write words and dates as a page would for a reader with this locale, and yield the language."""
    locale = locale or settings.LANGUAGE_CODE
    language = language_for(locale, is_for_instructors=is_for_instructors)
    token = reader_locale.set(locale)
    try:
        with translation.override(language):
            yield language
    finally:
        reader_locale.reset(token)


def in_words(cause: object) -> str:
    """Return a refusal, a finding or a phrase as `str` would, but in the active language."""
    if isinstance(cause, InvalidInput):
        return "\n".join(in_words(finding) for finding in errors_in(cause.findings))
    if isinstance(cause, Finding):
        return f"{in_words(cause.message)} {in_words(cause.fix)}".strip()
    if isinstance(cause, str):
        return translated(cause, gettext, ngettext)
    return str(cause)
