"""Decides whether an LMS's course may be read. The token opens the whole site, so someone must teach it."""

from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from courses.models import Following, LmsCourse
from courses.services.accounts.users import working_instructors
from courses.services.lti.identities import known_identities
from sequencer.curriculum.findings import InvalidInput

from .moodle.site import MoodleSite

# How long a launch counts as proof for starting to follow.
_RECENT = timedelta(hours=1)
# How long a launch keeps a course following whose instructors are not enrolled in it, as a manager is not.
_UNLISTED_FOR = timedelta(days=30)


def check_teaches(user: User, lms_course: LmsCourse, site: MoodleSite) -> None:
    """Refuse, unless the user has just launched from the LMS course as its teacher, or is listed as one."""
    if recent_launch(user, lms_course):
        return
    subjects = set(known_identities(lms_course.platform).filter(user=user).values_list("subject", flat=True))
    if not subjects or subjects.isdisjoint(site.teachers(lms_course.context_id)[0]):
        message = _(
            "Coursepath reads a %(system)s course only for someone who teaches it. "
            "Open Coursepath from “%(course)s” in %(system)s as its teacher, and try again."
        )
        raise InvalidInput(message % {"system": site.name, "course": lms_course})


def recent_launch(user: User, lms_course: LmsCourse) -> datetime | None:
    """Return when the user launched from the LMS course as an instructor, if that was within the hour."""
    launches = lms_course.memberships.filter(
        identity__user=user, launched_as_instructor=True, launched_at__gt=timezone.now() - _RECENT
    )
    return launches.values_list("launched_at", flat=True).first()


def why_not_readable(following: Following, site: MoodleSite) -> str:
    """Return "" if one of the course's instructors still teaches it in the LMS, and else the reason to pause.

    Once the LMS has listed one, only its list counts, so a teacher who is taken off ends the reading at once.
    An outage is raised, since it tells nothing.
    """
    lms_course = following.lms_course
    teachers, refusal = site.teachers(lms_course.context_id)
    instructors = working_instructors().filter(courses_taught=lms_course.course_id)
    if known_identities(lms_course.platform).filter(user__in=instructors, subject__in=teachers).exists():
        if following.launched_at:
            Following.objects.filter(pk=following.pk).update(launched_at=None)
        return ""
    if refusal:
        return refusal
    if following.launched_at and following.launched_at > timezone.now() - _UNLISTED_FOR:
        return ""
    return (
        f"{site.name} lists none of this course’s instructors as its teacher. "
        "It goes on once a teacher opens Coursepath from that course."
    )


def note_instructor_launch(lms_course: LmsCourse) -> None:
    """Make a sync due, since the teacher may just have edited the course, and count the launch as proof."""
    now = timezone.now()
    following = Following.objects.filter(lms_course=lms_course)
    following.exclude(is_paused=False, launched_at=None).update(launched_at=now)
    following.update(due_at=now)
