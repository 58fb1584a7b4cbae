"""Puts a status into words. The sentences suit the student and the instructor alike."""

from datetime import date

from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from courses.services.dates import date_text
from sequencer.curriculum.course import Curriculum

from .values import Concern, Standing, StudentStatus

_LABELS = {
    "no_path": _("No path yet"),
    "waiting": _("Waits for review"),
    "not_started": _("Starts later"),
    "on_track": _("On track"),
    "in_progress": _("In progress"),
    "behind": _("Behind"),
    "stuck": _("Stuck"),
    "goals_reached": _("Reached their goals"),
    "finished": _("Finished"),
    "unfinished": _("Did not finish"),
}


def standing_label(standing: Standing) -> str:
    """Return the word or two that name a standing."""
    return str(_LABELS[standing])


def reasons_for(status: StudentStatus, curriculum: Curriculum) -> list[str]:
    """Return one plain-text sentence for each of the status's concerns, the most urgent first."""
    return [concern_text(concern, curriculum) for concern in status.concerns]


def concern_text(concern: Concern, curriculum: Curriculum) -> str:
    """Return the concern as plain text."""
    count, days = concern.count or 0, concern.days or 0
    others = count - 1
    text = _sentence(concern, count, days)
    if others > 0 and concern.unit and concern.kind != "failing":
        text += " " + ngettext(
            "The same goes for %(others)d more unit.", "The same goes for %(others)d more units.", others
        )
    return text % {
        "unit": curriculum.name_of(concern.unit) if concern.unit else "",
        "day": _day(concern.day),
        "count": count,
        "days": days,
        "others": others,
    }


def _day(day: date | None) -> str:
    return date_text(day) if day else ""


def _sentence(concern: Concern, count: int, days: int) -> str:
    if concern.kind == "stuck" and concern.day is None:
        return gettext("Nothing completed yet. “%(unit)s” is next.")
    sentences = {
        "unfinished": ngettext(
            "The class ended on %(day)s, and %(count)d unit is left.",
            "The class ended on %(day)s, and %(count)d units are left.",
            count,
        ),
        "never_began": gettext("Not begun, though the path has been open since %(day)s."),
        "failing": ngettext(
            "“%(unit)s” is not passed after %(count)d attempt.",
            "“%(unit)s” is not passed after %(count)d attempts.",
            count,
        ),
        "stuck": gettext("Nothing completed since %(day)s. “%(unit)s” is next."),
        "barely_resumed": gettext("Only one unit completed since %(day)s."),
        "overdue": gettext("“%(unit)s” was due on %(day)s."),
        "missed": gettext("“%(unit)s” was held on %(day)s, and is not done."),
        "joined_late": gettext("Joined after %(day)s, the date for “%(unit)s”."),
        "term_over": gettext("“%(unit)s” is not done, and its term ended on %(day)s."),
        "will_be_late": ngettext(
            "“%(unit)s” is due on %(day)s, and will be %(days)d day late.",
            "“%(unit)s” is due on %(day)s, and will be %(days)d days late.",
            days,
        ),
        "past_end": ngettext(
            "Will finish %(days)d day after the last day of class.",
            "Will finish %(days)d days after the last day of class.",
            days,
        ),
        "behind": ngettext(
            "%(days)d day behind the plan to finish on %(day)s.",
            "%(days)d days behind the plan to finish on %(day)s.",
            days,
        ),
        "steeper_pace": ngettext(
            "Finishing in time now takes %(count)d minute a week more than planned.",
            "Finishing in time now takes %(count)d minutes a week more than planned.",
            count,
        ),
    }
    return sentences[concern.kind]
