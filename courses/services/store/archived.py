"""Keeps an archived course as it is. `authoring.archiving` archives and restores."""

from django.utils.translation import gettext

from courses.models import Course
from courses.services.errors import Conflict
from sequencer.curriculum.findings import Finding


class Archived(Conflict):
    """The course is archived, so nothing in it can be changed."""


def check_not_archived(course: Course) -> None:
    """Raise `Archived` if the course is."""
    if course.archived_at:
        message = gettext("“%(course)s” is archived, so nothing was changed.") % {"course": course}
        fix = gettext("An instructor can restore it in its settings.")
        raise Archived(Finding("error", message, kind="archived", fix=fix))
