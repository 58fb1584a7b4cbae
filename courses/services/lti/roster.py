"""Keeping a linked course's students in step with the LMS's roster (Names and Role Provisioning)."""

import time
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from courses.models import Channel, Course, LmsCourse, Membership
from courses.services.accounts.users import working_instructors
from courses.services.audit.actions import Action
from courses.services.audit.recording import Origin, acting, record
from courses.services.enrolment.identity.lti_subjects import claim_learners
from courses.services.enrolment.learners import enrol, unenrol
from courses.services.locks import lock_class, lock_course
from courses.services.retries import next_attempt_at
from sequencer.curriculum.findings import InvalidInput, phrase

from .connection import BACK_OFF, Connector, LmsFailure, failures_in_words, open_platforms
from .identities import identities_of
from .messages import LTI, Member

ROSTER_SCOPE = f"{LTI}-nrps/scope/contextmembership.readonly"
_FORMAT = "application/vnd.ims.lti-nrps.v2.membershipcontainer+json"
_SYNC_INTERVAL = timedelta(days=1)
_MAX_READ_SECONDS = 600
_LEASE = timedelta(minutes=20)

RosterReader = Callable[[LmsCourse], list[Member]]


def request_roster(lms_course: LmsCourse) -> None:
    """Make the LMS course's roster due now, and reset its retry count."""
    LmsCourse.objects.filter(pk=lms_course.pk).update(roster_due_at=timezone.now(), roster_failures=0)


def acquire_roster(read: RosterReader | None = None) -> Callable[[], None] | None:
    """Acquire a roster that is due, and return the job that syncs it, or None.

    The job calls `read`, by default `read_roster`. If its process dies, the roster becomes due again.
    """
    now = timezone.now()
    due = LmsCourse.objects.filter(roster_due_at__lte=now, syncs_roster=True)
    linked = (
        due.filter(platform__in=open_platforms(), course__archived_at=None)
        .exclude(course=None)
        .exclude(roster_url="", following=None)
    )
    while lms_course := linked.select_related("platform", "course").order_by("roster_due_at").first():
        if due.filter(pk=lms_course.pk).update(roster_due_at=now + _LEASE):
            return partial(_sync, lms_course, read or read_roster)
    return None


def _sync(lms_course: LmsCourse, read: RosterReader) -> None:
    """Read and apply the roster, record the outcome, and schedule the next sync or retry."""
    assert lms_course.course
    row, started = LmsCourse.objects.filter(pk=lms_course.pk), timezone.now()
    try:
        with acting(Origin(Channel.LMS, lms_course.platform.name)):
            outcome = _apply(lms_course, lms_course.course, read(lms_course), started)
    except InvalidInput as failure:
        failures = lms_course.roster_failures
        due_at = next_attempt_at(BACK_OFF, failures)
        row.update(roster_outcome=str(failure)[:300], roster_failures=failures + 1, roster_due_at=due_at)
    else:
        row.update(
            roster_outcome=outcome,
            roster_failures=0,
            roster_read_at=started,
            roster_due_at=started + _SYNC_INTERVAL,
        )


def read_roster(lms_course: LmsCourse) -> list[Member]:
    """Fetch the roster's active members.

    It returns all of them or raises `LmsFailure`, since whoever is missing is taken off the course.
    """
    if not lms_course.roster_url:
        raise LmsFailure(phrase("The LMS has not offered its class list."))
    members: list[Member] = []
    started = time.monotonic()
    with failures_in_words():
        connector = Connector(lms_course.platform)
        for page in connector.get_paginated_data([ROSTER_SCOPE], lms_course.roster_url, accept=_FORMAT):
            members += map(Member.model_validate, page["body"]["members"])
            if time.monotonic() - started > _MAX_READ_SECONDS:
                raise LmsFailure(phrase("The LMS took too long over its list."))
    if not members:
        raise LmsFailure(phrase("The LMS’s list is empty, so nobody was taken off the course."))
    return [member for member in members if member.status.lower() not in ("inactive", "deleted")]


@transaction.atomic
def _apply(lms_course: LmsCourse, course: Course, members: list[Member], read_at: datetime) -> str:
    """Enrol the roster's students, remove those who left, and return a summary for instructors."""
    course = lock_course(course)
    if not LmsCourse.objects.filter(pk=lms_course.pk, course=course).exists():
        raise LmsFailure(phrase("The course is no longer linked."))
    lock_class(course.pk)
    teaching = _settle_teachers(lms_course, members)
    students = [member for member in members if member.role == "student" and member.subject not in teaching]
    identities = identities_of(lms_course.platform, students).values()
    claim_learners(course, identities)
    joined = enrol(course, [identity.user for identity in identities])
    learner_ids = dict(course.learners.values_list("user", "pk"))
    now = timezone.now()
    Membership.objects.bulk_create(
        (
            Membership(
                lms_course=lms_course,
                identity=identity,
                learner_id=learner_ids[identity.user_id],
                score_due_at=now,
            )
            for identity in identities
        ),
        update_conflicts=True,
        unique_fields=["lms_course", "identity"],
        update_fields=["learner"],
    )
    studying = {student.subject for student in students}
    left = _remove_those_who_left(lms_course, course, studying, teaching, read_at)
    return f"Students in the LMS: {len(identities)}. Enrolled: {len(joined)}. Taken off: {left}."


def _settle_teachers(lms_course: LmsCourse, members: list[Member]) -> set[str]:
    """Store whom the roster lists as teaching, and return the subjects of all who teach.

    Moodle lists a non-editing teacher as a learner, and launches them as an instructor. So the last launch
    outweighs a listed learner's role, unless that role is certain, or has changed from a teacher's.
    """
    row = LmsCourse.objects.filter(pk=lms_course.pk)
    listed = {member.subject for member in members if member.role == "instructor"}
    demoted = set(row.values_list("teachers", flat=True).get()) - listed
    row.update(teachers=sorted(listed))
    launched = lms_course.memberships.filter(launched_as_instructor=True)
    launched.filter(identity__subject__in=demoted).update(launched_as_instructor=False)
    doubtful = {
        member.subject for member in members if member.role == "student" and not member.is_role_certain
    }
    return listed | doubtful.intersection(launched.values_list("identity__subject", flat=True))


def _remove_those_who_left(
    lms_course: LmsCourse, locked: Course, studying: set[str], teaching: set[str], read_at: datetime
) -> int:
    """Remove the students and instructors who left the roster, and return how many students left.

    It removes only those whom the LMS brought, and who have not launched while the roster was being read. The
    last working instructor stays.
    """
    earlier = lms_course.memberships.filter(Q(launched_at=None) | Q(launched_at__lt=read_at))
    left = 0
    for membership in earlier.select_related("identity", "learner"):
        identity, learner = membership.identity, membership.learner
        if learner and learner.is_active and identity.subject not in studying:
            unenrol(learner)
            left += 1
        others = working_instructors().filter(courses_taught=locked).exclude(pk=identity.user_id)
        if membership.made_instructor and identity.subject not in teaching and others.exists():
            if locked.instructors.filter(pk=identity.user_id).exists():
                locked.instructors.remove(identity.user_id)
                record(Action.INSTRUCTOR_REMOVED, person=identity.user_id, course=locked)
            lms_course.memberships.filter(pk=membership.pk).update(made_instructor=False)
    return left
