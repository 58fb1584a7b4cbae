"""Writes a student's "this week" mail."""

from datetime import date, timedelta
from typing import NamedTuple

from django.utils.translation import gettext as _

from courses.models import Learner
from courses.services.dates import date_text
from courses.services.student.overview import StudentOverview

from .drafts import MailDraft, link

_UNDATED_UNITS = 3


class DatedUnit(NamedTuple):
    """A unit's title, and the day that it is listed for."""

    day: date
    title: str

    def __str__(self) -> str:
        return f"{date_text(self.day)}: {self.title}"


def write_week(learner: Learner) -> MailDraft | None:
    """Return the mail for today to Sunday in the course's time zone, or None if there is nothing to do."""
    overview = StudentOverview(learner)
    if overview.path is None or overview.status.standing == "unfinished":
        return None
    today = overview.today
    sunday = today + timedelta(days=6 - today.weekday())
    overdue, due, held, planned = [], [], [], []
    for entry in overview.remaining:
        unit, step = entry.unit, entry.step
        if unit.held_on:
            if today <= unit.held_on <= sunday:
                held.append(DatedUnit(unit.held_on, unit.name))
        elif unit.due and unit.due < today:
            overdue.append(DatedUnit(unit.due, unit.name))
        elif unit.due and unit.due <= sunday:
            due.append(DatedUnit(unit.due, unit.name))
        elif step and step.start and step.start <= sunday:
            planned.append(unit.name)

    undated = []
    if not overview.has_dates:
        undated = [entry.unit.name for entry in overview.planned if entry.state == "ready"]
    lists = {
        "overdue": sorted(overdue),
        "due": sorted(due),
        "held": sorted(held),
        "planned": planned,
        "undated": undated[:_UNDATED_UNITS],
    }
    if not any(lists.values()):
        return None
    context = {**lists, "overview": overview, "sunday": sunday, "link": link("my_path", learner.course_id)}
    return MailDraft(_("%(course)s: this week") % {"course": learner.course}, context)
