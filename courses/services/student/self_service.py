"""What students do for themselves: joining by link, filling in About me, and getting a calendar feed."""

import secrets
from dataclasses import replace

from django.contrib.auth.models import User
from django.db import transaction

from courses.models import AccountState, Course, Learner, Mark
from courses.services.accounts.identification import update_state
from courses.services.accounts.users import save_new_account
from courses.services.enrolment.learners import enrol, save_learner_state
from courses.services.errors import Conflict
from courses.services.locks import lock_course
from courses.services.runs.scheduling import refresh_path
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import TESTED_OUT, learner_state_of, marks_of
from sequencer.curriculum import learner as values
from sequencer.curriculum.findings import phrase


class JoinRefused(Conflict):
    """The link has been replaced or switched off, or an instructor took this student off the course."""


def was_taken_off(course: Course, user: User) -> bool:
    """Return whether the user was a student of the course, and has been taken off it."""
    return course.learners.filter(user=user, is_active=False).exists()


def was_merged(course: Course, user: User) -> bool:
    """Return whether the user's record in the course was merged into that of another account."""
    return user.aliases.filter(course=course).exists() and not course.learners.filter(user=user).exists()


@transaction.atomic
def join_course(course: Course, user: User) -> Learner:
    """Enrol the user through the link in `course.join_token`. Joining again changes nothing."""
    locked = lock_course(course)
    is_open = locked.join_token and locked.join_token == course.join_token and not locked.archived_at
    if not is_open or was_taken_off(locked, user) or was_merged(locked, user):
        raise JoinRefused(phrase("This link does not let you join the course."))
    enrol(locked, [user])
    learner = locked.learners.get(user=user)
    plan_if_never_planned(learner)
    return learner


@transaction.atomic
def sign_up(course: Course, unsaved: User) -> Learner:
    """Save a new account and enrol it in the course, or do neither."""
    save_new_account(unsaved)
    update_state(unsaved, source=AccountState.Source.SIGN_UP)
    return join_course(course, unsaved)


def answers_of(learner: Learner) -> values.Learner:
    """Return the learner state as the student gave it.

    Claims count as known, and an instructor's waivers do not.
    """
    snapshot = snapshot_of(learner.course)
    marks = marks_of(learner, snapshot)
    return replace(
        learner_state_of(learner, snapshot), known=marks[Mark.Kind.KNOWN] + marks[Mark.Kind.CLAIMED]
    )


def fixed_progress(learner: Learner) -> set[str]:
    """Return the units that are done whatever the student answers: completed, waived or tested out."""
    marks = marks_of(learner, snapshot_of(learner.course))
    return {*marks[Mark.Kind.COMPLETED], *marks[Mark.Kind.WAIVED], *marks[TESTED_OUT]}


@transaction.atomic
def save_answers(learner: Learner, answers: values.Learner) -> bool:
    """Save the learner state that a student gave, and return whether anything changed."""
    changed = save_learner_state(learner, answers)
    plan_if_never_planned(learner)
    return changed


def enable_calendar_feed(learner: Learner) -> None:
    """Give the learner's calendar feed a secret address, unless it has one."""
    unsubscribed = Learner.objects.students().filter(pk=learner.pk, calendar_token=None)
    unsubscribed.update(calendar_token=secrets.token_urlsafe(32))


def revoke_calendar_feed(learner: Learner) -> None:
    """Make the address of the learner's calendar feed stop working."""
    Learner.objects.filter(pk=learner.pk).update(calendar_token=None)


def subscriber_with(token: str) -> Learner | None:
    """Return the active student's learner whose calendar feed has this token, or None."""
    students = Learner.objects.students().filter(user__is_active=True)
    return students.filter(calendar_token=token).select_related("course").first()


def plan_if_never_planned(learner: Learner) -> None:
    """Ask for the learner's first path, unless they have a path or an open run."""
    if not learner.paths.exists() and not learner.runs.open().exists():
        refresh_path(learner)
