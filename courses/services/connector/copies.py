"""Gives a course that was copied in the LMS a copy of its own here, which leads nobody to the old class.

This needs no token: a launch says what the LMS's course was copied from, and when it begins.
"""

from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta

from django.contrib.auth.models import User
from django.db import transaction

from courses.models import Course, LmsCourse
from courses.services.authoring.courses import edit_course
from courses.services.authoring.import_memory import memory_of, remember
from courses.services.lti.links import link_course, link_new_course
from courses.services.lti.messages import BEGIN_PARAMETER, HISTORY_PARAMETER, Launch
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.limits import FIRST_YEAR, LAST_YEAR
from sequencer.curriculum.redating import dates_in

from .moodle.links import course_page, is_course_link

_MAX_HISTORY = 50


def note_beginning(lms_course: LmsCourse, launch: Launch) -> None:
    """Store when the LMS's course begins, if the launch says. A copy's dates move by the difference."""
    with suppress(ValueError):
        begins_at = datetime.fromisoformat(launch.parameter(BEGIN_PARAMETER))
        if begins_at.tzinfo and FIRST_YEAR < begins_at.year < LAST_YEAR and begins_at != lms_course.begins_at:
            lms_course.begins_at = begins_at
            lms_course.save(update_fields=["begins_at"])


def original_id_of(lms_course: LmsCourse, launch: Launch) -> int | None:
    """Return the id of the course of the class that this one was copied from, or the one its link names.

    The history comes first, since a link in a copy of a copy still names the first course.
    """
    history = [context.strip() for context in launch.parameter(HISTORY_PARAMETER).split(",")[:_MAX_HISTORY]]
    history = [context for context in history if context.isprintable()]
    earlier = lms_course.platform.lms_courses.filter(context_id__in=history).exclude(course=None)
    course_ids = dict(earlier.values_list("context_id", "course"))
    return next((course_ids[context] for context in history if context in course_ids), launch.named_course_id)


def first_date_of(course: Course) -> date | None:
    """Return the earliest of all the course's dates, or None."""
    return next(iter(dates_in(snapshot_of(course).curriculum)), None)


def moved_first_date(original: Course, lms_course: LmsCourse, starts: date | None = None) -> date | None:
    """Return the day on which the original's first date falls in the copy, or None if that is not known.

    `starts` is the new class's first day, where that is known apart from a launch.
    """
    first = first_date_of(original)
    old_class = LmsCourse.objects.filter(course=original).first()
    if first is None:
        return None
    if old_class and old_class.begins_at and lms_course.begins_at:
        return first + timedelta(days=round((lms_course.begins_at - old_class.begins_at) / timedelta(days=1)))
    last = memory_of(original).last
    old_start = (last and last.curriculum.starts) or original.starts
    new_start = starts or (lms_course.begins_at and original.day_of(lms_course.begins_at))
    if old_start and new_start:
        return first + (new_start - old_start)
    return None


@transaction.atomic
def link_copy(lms_course: LmsCourse, user: User, original: Course, first_date: date | None) -> int:
    """Create and link a copy of `original`. Return the number of its links that were replaced.

    If the original is taught from another LMS course, each link into the LMS becomes one to the new course's
    page, until an import brings the activity's own.
    """
    course = link_new_course(lms_course, user, original=original, first_date=first_date)
    if not LmsCourse.objects.filter(course=original).exists():
        return 0
    return _relink(course, lms_course, lambda url: True)


@transaction.atomic
def link_existing(lms_course: LmsCourse, course: Course, original_id: int | None) -> int:
    """Link a course as it is, apart from the links that it shares with the course of the class before.

    Return the number of those links.
    """
    course = link_course(lms_course, course)
    original = Course.objects.filter(pk=original_id or 0, lms_course__platform=lms_course.platform)
    old_links: Container[str] = set(original.exclude(pk=course.pk).values_list("units__url", flat=True))
    return _relink(course, lms_course, lambda url: url in old_links)


def _relink(course: Course, lms_course: LmsCourse, is_old: Callable[[str], bool]) -> int:
    site = lms_course.platform.issuer
    page = course_page(site, lms_course.context_id)

    def is_replaced(url: str) -> bool:
        return url != page and is_course_link(site, url) and is_old(url)

    def relinked(curriculum: Curriculum) -> Curriculum:
        units = [replace(unit, url=page) if is_replaced(unit.url) else unit for unit in curriculum.units]
        return replace(curriculum, units=tuple(units))

    count = sum(is_replaced(unit.url) for unit in snapshot_of(course).curriculum.units)
    course = edit_course(course, relinked, draft=True)
    memory = memory_of(course)
    if count and memory.last:  # Or the next import would take the new links for the instructor's own.
        last = replace(memory.last, curriculum=relinked(memory.last.curriculum))
        remember(course, replace(memory, last=last))
    return count
