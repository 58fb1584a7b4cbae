"""Handles a verified launch: finds the account and the course, and admits the person to it."""

from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from courses.models import Channel, Course, Identity, LmsCourse, Platform
from courses.models.lti import MAX_ID_LENGTH
from courses.services.audit.actions import Action
from courses.services.audit.recording import Origin, acting, record
from courses.services.authoring.courses import check_code_is_free
from courses.services.authoring.instructors import hold_back_keys
from courses.services.enrolment.identity.lti_subjects import claim_learners
from courses.services.enrolment.learners import enrol, unenrol
from courses.services.locks import lock_course
from courses.services.store.archived import Archived
from courses.services.student.self_service import plan_if_never_planned
from sequencer.curriculum.findings import InvalidInput, phrase

from .gradebook import resend_scores
from .identities import identities_of, known_identities, make_instructor
from .messages import Context, Launch, LaunchRefused
from .roster import request_roster


class Arrival(NamedTuple):
    """Who launched, and from which LMS course. An instructor's `lms_course` may have no linked course yet."""

    identity: Identity
    lms_course: LmsCourse


class StudentView(NamedTuple):
    """A launch by a teacher who is trying the course as a student. Nobody is signed in or enrolled."""

    course: Course


@transaction.atomic
def arrive(platform: Platform, launch: Launch) -> Arrival | StudentView:
    """Find or create the launch's account and LMS course, and admit the person to the linked course.

    Raises `LaunchRefused` if they may not come in.
    """
    if launch.role == "observer":
        raise LaunchRefused(
            phrase("Coursepath is for this course’s students and instructors, and you observe it.")
        )
    if launch.deep_linking and launch.role != "instructor":
        raise LaunchRefused(phrase("Only an instructor of this course can add Coursepath to it."))
    lms_course = _lms_course_of(platform, launch)
    if lms_course.course is None and launch.role != "instructor":
        raise LaunchRefused(phrase("This link is not set up yet. Ask your instructor to open it once."))
    if lms_course.course and _is_student_view(lms_course, lms_course.course, launch):
        _record_student_view(lms_course, launch)
        return StudentView(lms_course.course)
    identity = identities_of(platform, [launch])[launch.subject]
    if not identity.user.is_active:
        raise LaunchRefused(phrase("Your Coursepath account is closed. An administrator can open it again."))
    by_lms = Origin(Channel.LMS, platform.name)  # and not by whoever is signed in in this browser
    if launch.role == "instructor":
        with acting(by_lms):
            make_instructor(identity.user)
    _record_services(lms_course, launch)
    if lms_course.course:
        with acting(by_lms):
            _admit(lms_course, lms_course.course, identity, launch)
    else:
        launched = {"launched_at": timezone.now(), "launched_as_instructor": True}
        lms_course.memberships.update_or_create(identity=identity, defaults=launched)
    return Arrival(identity, lms_course)


def _is_student_view(lms_course: LmsCourse, course: Course, launch: Launch) -> bool:
    """Return whether the launch is by the LMS's test student, or by a teacher who has switched roles."""
    if launch.role != "student":
        return launch.role == "tester"
    if lms_course.syncs_roster and launch.subject in lms_course.teachers:
        return True
    account = known_identities(lms_course.platform).filter(subject=launch.subject).values("user")
    is_instructor = course.instructors.filter(pk__in=account).exists()
    return is_instructor and not course.learners.students().filter(user__in=account).exists()


def _record_student_view(lms_course: LmsCourse, launch: Launch) -> None:
    """Let the roster settle whether a teacher who launched as a student has really become one."""
    if launch.role == "student":
        lms_course.memberships.filter(identity__subject=launch.subject).update(launched_as_instructor=False)
        request_roster(lms_course)


def _lms_course_of(platform: Platform, launch: Launch) -> LmsCourse:
    """Find or create the launch's LMS course, and lock its linked course.

    A link that is outside any course in the LMS counts as an LMS course of its own.
    """
    context = launch.context
    if context is None and launch.resource_link:
        context = Context.model_construct(
            id=f"link:{launch.resource_link.id}"[:MAX_ID_LENGTH], title=launch.resource_link.title
        )
    if context is None:
        raise LaunchRefused(phrase("The LMS did not say which of its courses this is for."))
    key = {"deployment_id": launch.deployment_id, "context_id": context.id}
    if course := Course.objects.filter(lms_course__in=platform.lms_courses.filter(**key)).first():
        lock_course(course)
    found, _ = platform.lms_courses.get_or_create(defaults=None, **key)
    _update(found, {"title": context.title or found.title, "label": context.label or found.label})
    return found


def _record_services(lms_course: LmsCourse, launch: Launch) -> None:
    """Store the roster and gradebook services that the launch offers.

    A service that the launch leaves out is kept: a deep linking request often leaves them out.
    """
    if launch.roster and (url := launch.roster.context_memberships_url):
        has_stopped = lms_course.roster_due_at is None and launch.role == "instructor"
        if has_stopped or not lms_course.roster_url:
            _update(lms_course, {"roster_due_at": timezone.now()})
        _update(lms_course, {"roster_url": url})
    if offer := launch.gradebook:
        has_changed = _update(
            lms_course,
            {
                "grade_scopes": sorted(offer.scope) or lms_course.grade_scopes,
                "columns_url": offer.lineitems or lms_course.columns_url,
                "offered_column_url": offer.lineitem or lms_course.offered_column_url,
            },
        )
        if has_changed and not lms_course.column_url:
            resend_scores(lms_course)


def _update(lms_course: LmsCourse, values: dict[str, object]) -> bool:
    """Save the values that differ from the stored ones, and return whether any did."""
    changed = [field for field, value in values.items() if getattr(lms_course, field) != value]
    for field in changed:
        setattr(lms_course, field, values[field])
    lms_course.save(update_fields=changed)
    return bool(changed)


def _admit(lms_course: LmsCourse, locked: Course, identity: Identity, launch: Launch) -> None:
    """Enrol a student in the `locked` course, or add an instructor to it, and record the membership."""
    user, now = identity.user, timezone.now()
    changes: dict[str, object] = {"launched_at": now, "launched_as_instructor": launch.role != "student"}
    if launch.role == "student":
        claim_learners(locked, [identity])
        try:
            is_joining = bool(enrol(locked, [user]))
        except Archived:
            raise LaunchRefused(
                phrase("This course is archived in Coursepath, and takes no new students.")
            ) from None
        learner = locked.learners.get(user=user)
        plan_if_never_planned(learner)
        changes["learner"] = learner
        if is_joining or not learner.memberships.filter(score_error="").exists():
            changes |= {"score_due_at": now, "score_failures": 0}
    elif not locked.instructors.contains(user):
        try:
            check_code_is_free(locked.code, [user.pk])
        except InvalidInput:
            raise LaunchRefused(
                phrase(
                    "This course has the code “{code}”, as another of your courses has. Change the "
                    "code of one of the two in its settings, and open the link again.",
                    code=locked.code,
                )
            ) from None
        locked.instructors.add(user)
        record(Action.INSTRUCTOR_ADDED, person=user, course=locked)
        hold_back_keys(locked, user)
        changes["made_instructor"] = True
    if launch.role == "instructor":
        # The roster may have taken them for a student. This locks the learner before the membership.
        for learner in locked.learners.students().filter(memberships__identity=identity):
            unenrol(learner)
    lms_course.memberships.update_or_create(identity=identity, defaults=changes)
