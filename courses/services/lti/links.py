"""Linking a course to an LMS course. Each has at most one of the other, so that classes stay apart."""

from datetime import date

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.text import slugify

from courses.models import Course, LmsCourse
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.authoring.courses import copy_course, create_course
from courses.services.errors import Conflict
from courses.services.locks import lock_class, lock_course
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import phrase

from .roster import request_roster

_MAX_CODE_LENGTH = 60


@transaction.atomic
def link_course(lms_course: LmsCourse, course: Course) -> Course:
    """Link the course to the LMS course, and make its roster due. Raises `Conflict` if either is linked."""
    course = lock_course(course)
    if LmsCourse.objects.filter(course=course).exists():
        raise Conflict(
            phrase("“{course}” is already linked to a course in an LMS. Link a copy of it.", course=course)
        )
    unlinked = LmsCourse.objects.filter(pk=lms_course.pk, course=None)
    if not unlinked.update(course=course, roster_due_at=timezone.now()):
        raise Conflict(
            phrase("Another instructor has just linked this course. Open the link in the LMS again.")
        )
    lms_course.refresh_from_db()
    record(Action.COURSE_LINKED, f"{lms_course.platform}: {lms_course}", course=course)
    return course


@transaction.atomic
def link_new_course(
    lms_course: LmsCourse, instructor: User, *, original: Course | None = None, first_date: date | None = None
) -> Course:
    """Create and link an empty course, or a copy of `original`, named after the LMS course.

    `first_date` is as in `copy_course`.
    """
    stem = slugify(lms_course.label or lms_course.title, allow_unicode=True)[:_MAX_CODE_LENGTH] or "course"
    taken = set(instructor.courses_taught.values_list("code", flat=True))
    code, number = stem, 1
    while code in taken:
        number += 1
        code = f"{stem}-{number}"
    title = lms_course.title or lms_course.label
    if original:
        course = copy_course(
            original, instructor, code=code, title=title or original.title, first_date=first_date
        )
    else:
        empty = Curriculum(units=(), code=code, title=title, approve_routine=True)
        course = create_course(empty, instructor, draft=True)
    return link_course(lms_course, course)


@transaction.atomic
def unlink_course(course: Course) -> None:
    """Remove the course's link to its LMS course.

    Its students and their progress stay. The next instructor who launches from the LMS course is asked what
    to link.
    """
    lock_class(lock_course(course).pk)
    count, _ = LmsCourse.objects.filter(course=course).delete()
    if count:
        record(Action.COURSE_UNLINKED, course=course)


@transaction.atomic
def switch_roster(lms_course: LmsCourse, *, is_on: bool) -> None:
    """Turn roster syncing on or off. Turning it on makes the roster due now."""
    if LmsCourse.objects.filter(pk=lms_course.pk, syncs_roster=not is_on).update(syncs_roster=is_on):
        _record_switch(lms_course, "Reading the class list", is_on=is_on)
    if is_on:
        request_roster(lms_course)


@transaction.atomic
def switch_scores(lms_course: LmsCourse, *, is_on: bool) -> None:
    """Turn sending scores to the LMS on or off. Scores that change while it is off are sent later."""
    LmsCourse.objects.filter(pk=lms_course.pk).update(sends_scores=is_on, is_sending_chosen=True)
    _record_switch(lms_course, "Sending scores", is_on=is_on)


def _record_switch(lms_course: LmsCourse, what: str, *, is_on: bool) -> None:
    record(Action.COURSE_LINK_CHANGED, f"{what}: {'on' if is_on else 'off'}.", course=lms_course.course)
