"""Starts and stops following an LMS's course."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from courses.models import Course, Following, LmsCourse, Unit, Upload
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.authoring.courses import edit_course
from courses.services.authoring.imports import import_into, preview_import
from courses.services.authoring.uploads import keep_reading
from courses.services.errors import Conflict
from courses.services.lti.links import link_new_course
from courses.services.runs.scheduling import publish_default_path
from sequencer.curriculum.findings import phrase
from sequencer.formats import CourseFile, ReadOptions
from sequencer.formats.lms.lms_course import lms_course as course_file_of

from .copies import link_copy, moved_first_date
from .moodle.site import MoodleSite
from .sites import site_of
from .teachers import check_teaches, recent_launch


def read_course(lms_course: LmsCourse, site: MoodleSite) -> tuple[CourseFile, list[str]]:
    """Read an LMS's course. Return it as an import, with the codes of the activities that the LMS tracks."""
    units = Unit.objects.filter(course=lms_course.course_id).values_list("imported_as", "pass_mark")
    pass_marks = {code: mark for code, mark in units if code and mark}
    outline, tracked = site.read_course(lms_course.context_id, pass_marks)
    return course_file_of(outline, ReadOptions()), tracked


def read_for(user: User, lms_course: LmsCourse) -> CourseFile:
    """Read an LMS's course for a preview. Refuse someone who does not teach it."""
    site = site_of(lms_course.platform)
    check_teaches(user, lms_course, site)
    return read_course(lms_course, site)[0]


def offer_import(user: User, lms_course: LmsCourse) -> Upload:
    """Read the LMS's course as an import into its linked course, which follows once that is confirmed."""
    return keep_reading(read_for(user, lms_course), str(lms_course), actor=user, course=lms_course.course)


@transaction.atomic
def follow_as_new(
    lms_course: LmsCourse,
    file: CourseFile,
    *,
    actor: User,
    answers: Mapping[str, Any],
    own_dates: Mapping[str, date | None],
    original: Course | None = None,
) -> Course:
    """Make a course of what `read_for` returned, link it, follow, and publish its default path.

    With an `original`, it starts as a copy of that, and keeps what instructors added there. `own_dates` has
    the `starts` or `ends` that the instructor wants in place of the LMS's.
    """
    if original:
        first_date = moved_first_date(original, lms_course, file.curriculum.starts)
        link_copy(lms_course, actor, original, first_date)
    else:
        link_new_course(lms_course, actor)
    course = Course.objects.get(lms_course=lms_course)
    course = import_into(course, preview_import(file, course, answers), actor=actor)
    dates: dict[str, Any] = dict(own_dates)
    course = edit_course(course, lambda curriculum: replace(curriculum, **dates), actor=actor)
    start_following(course, actor=actor)
    return course


@transaction.atomic
def start_following(course: Course, *, actor: User) -> None:
    """Make a linked course follow, after its first live import. Publish a default path if it has none."""
    lms_course = LmsCourse.objects.filter(course=course).first()
    if lms_course is None:
        raise Conflict(phrase("This course is no longer linked to a course in an LMS."))
    now = timezone.now()
    columns = {"due_at": now, "read_at": now, "launched_at": recent_launch(actor, lms_course)}
    if Following.objects.get_or_create(lms_course=lms_course, defaults=columns)[1]:
        record(Action.COURSE_LINK_CHANGED, "started following", course=course)
    publish_default_path(course)


@transaction.atomic
def stop_following(course: Course) -> None:
    """Stop reading the LMS's course. The course stays as it is, and stays linked."""
    if Following.objects.filter(lms_course__course=course).delete()[0]:
        record(Action.COURSE_LINK_CHANGED, "stopped following", course=course)
