"""Polls a followed course's results: the class's every few minutes, and a student's when they ask."""

import logging
import random
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import partial

from django.db.models import Count, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_noop

from courses.models import Channel, Course, Following, Learner, Membership
from courses.services.audit.recording import Origin, acting
from courses.services.enrolment.identity.lti_subjects import subjects_of
from courses.services.lti.connection import open_platforms
from courses.services.lti.roster import request_roster
from courses.services.retries import with_jitter
from courses.services.store.plans import key_of
from sequencer.curriculum.findings import InvalidInput

from .results import apply_states
from .sites import readable_followings, site_of
from .states import ClassStates, follow_resubmissions

logger = logging.getLogger(__name__)

INTERVAL = timedelta(minutes=3)
BACK_OFF = [timedelta(minutes=minutes) for minutes in (4, 8, 15, 30)]  # The last one repeats.
_INTERVAL_AFTER_NEW_PEOPLE = timedelta(seconds=20)
_INTERVAL_LONG_AFTER_THE_END = timedelta(hours=1)
_LONG_AFTER_THE_END = timedelta(days=30)
_CLASS_LEASE = timedelta(minutes=15)
_STUDENTS_LEASE = timedelta(minutes=2)
_MAX_POLLS_OF_ONE_LMS = 3  # which also leaves the dispatcher threads for its other jobs
_MAX_STUDENTS_AT_ONCE = 50
_CLOSED_ACCOUNTS_TRIED = 2  # in each poll, since each costs a request


def request_student_results(learner: Learner) -> bool:
    """Ask for one student's results to be read in the background, and return whether they will be.

    While the LMS is failing they are not, so that a class's visits do not undo the back-off.
    """
    working = _open_followings().filter(results_failures=0)
    memberships = list(
        learner.memberships.filter(lms_course__following__in=working).values_list("pk", flat=True)
    )
    return bool(Membership.objects.filter(pk__in=memberships).update(results_asked_at=timezone.now()))


def request_class_results(following: Following) -> None:
    """Make the class's results due now."""
    Following.objects.filter(pk=following.pk).update(results_due_at=timezone.now())


def next_poll_at(following: Following) -> datetime | None:
    """Return when the class's results are next read, or None if that is now."""
    moment = max(
        following.results_due_at, following.lms_course.platform.retry_after or following.results_due_at
    )
    return moment if moment > timezone.now() else None


def acquire_student_results() -> Callable[[], None] | None:
    """Acquire a course whose students have asked for their results, and return the job, or None."""
    now = timezone.now()
    free = _open_followings().exclude(students_held_until__gt=now)
    asked = Membership.objects.exclude(results_asked_at=None).filter(lms_course__following__in=free)
    while (
        following_id := asked.order_by("results_asked_at")
        .values_list("lms_course__following", flat=True)
        .first()
    ):
        row = Following.objects.filter(pk=following_id)
        if row.exclude(students_held_until__gt=now).update(students_held_until=now + _STUDENTS_LEASE):
            return partial(_poll_students, row)
    return None


def acquire_class_results() -> Callable[[], None] | None:
    """Acquire a course whose class's results are due, and return the job that polls them, or None."""
    now = timezone.now()
    polls = Following.objects.filter(class_held_until__gt=now).values("lms_course__platform")
    busy = polls.annotate(count=Count("pk")).filter(count__gte=_MAX_POLLS_OF_ONE_LMS)
    is_due = Q(results_due_at__lte=now) & ~Q(class_held_until__gt=now)
    due = (
        _open_followings()
        .filter(is_due)
        .exclude(lms_course__platform__in=busy.values("lms_course__platform"))
    )
    while following_id := due.order_by("results_due_at").values_list("pk", flat=True).first():
        row = Following.objects.filter(pk=following_id)
        if row.filter(is_due).update(class_held_until=now + _CLASS_LEASE):
            return partial(_poll_class, row)
    return None


def _open_followings() -> QuerySet[Following]:
    return readable_followings().filter(lms_course__platform__in=open_platforms())


def _poll_students(row: QuerySet[Following]) -> None:
    """Read the results of the students who asked. A failure is left for the class's poll to report."""
    started = timezone.now()
    waiting = Membership.objects.filter(lms_course__following__in=row, results_asked_at__lte=started)
    asked = list(waiting.order_by("results_asked_at").values_list("pk", flat=True)[:_MAX_STUDENTS_AT_ONCE])
    try:
        following = row.select_related("lms_course__platform", "lms_course__course").first()
        if following and following.lms_course.course:
            students = following.lms_course.course.learners.students().filter(memberships__in=asked)
            _read_and_apply(following, following.lms_course.course, list(students), is_class=False)
    except InvalidInput as failure:
        logger.info("A student's results could not be read: %r", str(failure))
    finally:
        for membership_id in asked:  # One by one, which cannot deadlock.
            waiting.filter(pk=membership_id).update(results_asked_at=None)
        row.update(students_held_until=None)


def _poll_class(row: QuerySet[Following]) -> None:
    """Read the class's results, record the outcome, and schedule the next poll."""
    following = row.select_related("lms_course__platform", "lms_course__course").first()
    if following is None or (course := following.lms_course.course) is None:
        return
    started = timezone.now()
    try:
        has_new_people = _notice_new_people(following)
        read = _read_and_apply(following, course, _students_to_poll(following, course), is_class=True)
    except Exception as failure:
        problem = str(failure)
        if not isinstance(failure, InvalidInput):
            logger.exception("A poll of results failed.")
            problem = gettext_noop("Coursepath had an internal error. Its log has the details.")
        wait = BACK_OFF[min(following.results_failures, len(BACK_OFF) - 1)]
        row.update(
            results_problem=problem,
            results_failures=following.results_failures + 1,
            results_due_at=timezone.now() + with_jitter(wait),
            class_held_until=None,
        )
    else:
        row.update(
            results_problem=" ".join(read.problems or _left_out(following, course, read)),
            results_failures=0,
            results_read_at=started,
            results_due_at=_due_after_success(course, started, has_new_people=has_new_people),
            class_held_until=None,
        )


def _notice_new_people(following: Following) -> bool:
    """Make the roster due, and return True, if the LMS course's people or roles have changed."""
    lms_course = following.lms_course
    if not lms_course.syncs_roster:
        return False
    try:
        people = site_of(lms_course.platform).people(lms_course.context_id)
    except InvalidInput as failure:
        if getattr(failure, "is_outage", True):
            raise
        return False
    digest = key_of(sorted((person.subject, person.role) for person in people))
    if digest == following.people_digest:
        return False
    request_roster(lms_course)
    Following.objects.filter(pk=following.pk).update(people_digest=digest)
    return True


def _students_to_poll(following: Following, course: Course) -> list[Learner]:
    """Return the course's students, with only a few of those whose account the LMS has closed."""
    students = course.learners.students().order_by("pk")
    closed = list(students.filter(memberships__in=following.lms_course.memberships.filter(is_closed=True)))
    tried = random.sample(closed, min(len(closed), _CLOSED_ACCOUNTS_TRIED))
    return [*students.exclude(pk__in=[learner.pk for learner in closed]), *tried]


def _read_and_apply(
    following: Following, course: Course, learners: Sequence[Learner], *, is_class: bool
) -> ClassStates:
    """Read these learners' states from the LMS, record their results, and return what was read."""
    lms_course, started = following.lms_course, timezone.now()
    subjects = subjects_of(course, learners)
    site = site_of(lms_course.platform)
    read = site.states(lms_course.context_id, list(subjects.values()), is_class=is_class)
    states = {learner: read.states.get(subjects.get(learner.pk, ""), {}) for learner in learners}
    by_id = {learner.pk: learner for learner in learners}
    notes = {}
    for membership in lms_course.memberships.filter(learner__in=learners):
        learner = by_id[membership.learner_id or 0]
        states[learner], resubmitted = follow_resubmissions(states[learner], membership.resubmitted)
        is_closed = subjects.get(learner.pk) in read.closed
        if (is_closed, resubmitted) != (membership.is_closed, membership.resubmitted):
            notes[membership.pk] = {"is_closed": is_closed, "resubmitted": resubmitted}
    course.refresh_from_db()
    with acting(Origin(Channel.LMS, lms_course.platform.name)):
        apply_states(course, states, set(following.tracked), started)
    for membership_id, columns in notes.items():  # One by one, which cannot deadlock.
        Membership.objects.filter(pk=membership_id).update(**columns)
    return read


def _left_out(following: Following, course: Course, read: ClassStates) -> list[str]:
    """Return a warning if the LMS told nobody's completion of some activities that it tracks."""
    told = {code for states in read.states.values() for code, state in states.items() if state.completion}
    missing = course.units.filter(hidden=False, imported_as__in=set(following.tracked) - told)
    if not read.states or not (count := missing.count()):
        return []
    return [
        f"The LMS told nobody’s completion of {count} of the activities that it tracks, so they stay as they "
        "are. If this lasts, ask an administrator to check the token."
    ]


def _due_after_success(course: Course, started: datetime, *, has_new_people: bool) -> datetime:
    if has_new_people:  # They are enrolled by then.
        return timezone.now() + _INTERVAL_AFTER_NEW_PEOPLE
    is_long_over = course.ends is not None and course.ends + _LONG_AFTER_THE_END < course.today()
    return started + with_jitter(_INTERVAL_LONG_AFTER_THE_END if is_long_over else INTERVAL)
