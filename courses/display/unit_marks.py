"""The badges that an instructor's lists show beside units."""

from django.utils.html import escape, format_html
from django.utils.translation import gettext

from sequencer.curriculum.parts import Unit

from .dates import date_html


def status_marks(unit: Unit) -> list[tuple[str, str]]:
    """Return the badges that say that a unit is hidden or extra, each as (tone, words)."""
    marks = []
    if unit.hidden:
        marks.append(("warning", gettext("hidden")))
    if unit.extra:
        marks.append(("accent", gettext("extra")))
    return marks


def marks_of(unit: Unit) -> list[tuple[str, str]]:
    """Return a unit's `status_marks`, and then badges for how it is passed and when it runs."""
    marks = status_marks(unit)
    if unit.tests_out:
        marks.append(("accent", gettext("pre-test")))
    if unit.pass_mark is not None:
        marks.append(("", gettext("pass mark %(mark)g") % {"mark": unit.pass_mark}))
    if unit.offered:
        marks.append(("", gettext("offered in %(terms)s") % {"terms": ", ".join(unit.offered)}))
    if unit.opens:
        marks.append(("", format_html(escape(gettext("opens {day}")), day=date_html(unit.opens))))
    if unit.held_on:
        marks.append(("", format_html(escape(gettext("held on {day}")), day=date_html(unit.held_on))))
    if unit.due:
        marks.append(("", format_html(escape(gettext("due {day}")), day=date_html(unit.due))))
    return marks
