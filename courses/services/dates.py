"""Writes days and moments for people, in one style and in the reader's locale.

Files, commands and the API keep ISO 8601. Templates use the filters of `{% load wording %}`.
"""

import re
from contextvars import ContextVar
from datetime import date, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

from django.utils import dateformat, formats, translation

# Set for each request, since a page may be in another language than its reader's.
reader_locale: ContextVar[str | None] = ContextVar("reader_locale", default=None)

# Django's English has "Dec. 5" beside "March 5" and "December 5", and "noon" beside "2:30 p.m.".
_EVEN_ENGLISH = str.maketrans({"N": "M", "F": "M", "P": "g:i a"})
# A day in a sentence. Quotations are users' own text, and an example shows what to type, so both are skipped.
_ISO_DAY = re.compile(r"“[^”]*”|(?:such as|as in) \S+|(?<= )(\d{4}-\d\d-\d\d)(?=[.,;:)]?(?:\s|$))")


def date_locale() -> str:
    """Return the reader's locale. Outside a request it is the active language."""
    return reader_locale.get() or translation.get_language() or "en"


def date_text(day: date, format_name: str = "DATE_FORMAT") -> str:
    """Write a day, such as "Jan 5, 2027". With "MONTH_DAY_FORMAT" it has no year."""
    return _day_in(date_locale(), day, format_name)


def moment_text(at: datetime, zone: str = "") -> str:
    """Write a moment in a course's time zone, such as "Jan 5, 2027, 2:30 p.m.".

    With no zone it is in UTC, and says so.
    """
    local = at.astimezone(ZoneInfo(zone or "UTC"))
    text = f"{date_text(local.date())}, {_formatted(date_locale(), local, 'TIME_FORMAT')}"
    return text if zone else f"{text} UTC"


def with_local_dates(sentence: str) -> str:
    """Rewrite the ISO days in a finding of the library, which knows no locale."""

    def rewritten(match: re.Match[str]) -> str:
        try:
            return date_text(date.fromisoformat(match[1] or ""))
        except ValueError:
            return match[0]

    return _ISO_DAY.sub(rewritten, str(sentence))


def _formatted(locale: str, value: date, format_name: str) -> str:
    with translation.override(locale):
        pattern = str(formats.get_format(format_name))
        if locale.partition("-")[0] == "en":
            pattern = pattern.translate(_EVEN_ENGLISH)
        return dateformat.format(value, pattern)


# A long path repeats the same few hundred days.
_day_in = lru_cache(maxsize=4096)(_formatted)
