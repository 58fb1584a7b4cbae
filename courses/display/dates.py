"""Renders days and moments as `<time>` elements, in the words of `services/dates.py`."""

from datetime import date, datetime

from django.utils.html import format_html
from django.utils.safestring import SafeString

from courses.services.dates import date_locale, date_text, moment_text
from sequencer.curriculum.study_time import Break


def date_html(day: date, format_name: str = "DATE_FORMAT") -> SafeString:
    """Return a day as a `<time>` element. With "MONTH_DAY_FORMAT" it has no year."""
    words = date_text(day, format_name)
    return format_html(
        '<time datetime="{}" lang="{}" dir="auto">{}</time>', day.isoformat(), date_locale(), words
    )


def moment_html(at: datetime | None, zone: str = "") -> SafeString:
    """Return a moment as a `<time>` element, in a course's time zone or else in UTC. None gives ""."""
    if not at:
        return SafeString()
    return format_html(
        '<time class="nowrap" datetime="{}" title="{}" lang="{}" dir="auto">{}</time>',
        at.isoformat(timespec="seconds"),
        zone or "UTC",
        date_locale(),
        moment_text(at, zone),
    )


def break_html(pause: Break) -> SafeString:
    """Return a break's first and last day, or its only one."""
    if pause.first == pause.last:
        return date_html(pause.first)
    return format_html("{} – {}", date_html(pause.first), date_html(pause.last))
