"""A course's instructors. They are equals, a course always keeps one, and nobody becomes one unasked.

The API finds a course by its code, so an instructor agrees to the code too.
"""

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from courses.models import Course, TeachingInvitation, UnconfirmedCode
from courses.services.accounts.addresses import owner_of
from courses.services.accounts.revocation import working_keys
from courses.services.accounts.usernames import accounts_named
from courses.services.accounts.users import working_instructors
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.errors import Conflict
from courses.services.locks import lock_course
from sequencer.curriculum.findings import Finding, InvalidInput, phrase

from .courses import check_code_is_free


@transaction.atomic
def invite_instructor(course: Course, name: str, *, actor: User) -> User:
    """Invite the instructor with this username or verified address, and return them.

    Inviting one twice changes nothing. An administrator who names themselves joins at once.
    """
    course = lock_course(course)
    user = _instructor_called(name)
    if course.instructors.contains(user):
        return user
    if user == actor:
        _add(course, user)
        return user
    _row, is_new = course.teaching_invitations.update_or_create(invitee=user, defaults={"invited_by": actor})
    if is_new:
        record(Action.INSTRUCTOR_INVITED, person=user, course=course)
    return user


def open_invitations() -> QuerySet[TeachingInvitation]:
    """Return the invitations whose sender still manages the course, and whose invitee does not teach it."""
    teaching = Course.instructors.through.objects.filter(course=OuterRef("course"))
    invitations = TeachingInvitation.objects.filter(
        Q(invited_by__is_superuser=True) | Exists(teaching.filter(user=OuterRef("invited_by"))),
        ~Exists(teaching.filter(user=OuterRef("invitee"))),
        invited_by__in=working_instructors(),
    )
    return invitations.select_related("course", "invitee", "invited_by").order_by("pk")


@transaction.atomic
def accept_invitation(invitation: TeachingInvitation, *, seen_code: str) -> None:
    """Make the invitee an instructor of the course, if its code is still the one that they were shown."""
    course = lock_course(invitation.course)
    if not open_invitations().contains(invitation):
        raise Conflict(_("This invitation has been withdrawn."))
    _check_code_was_seen(course, seen_code)
    _add(course, invitation.invitee)


def drop_invitation(invitation: TeachingInvitation) -> None:
    """Decline or withdraw an invitation."""
    TeachingInvitation.objects.filter(pk=invitation.pk).delete()


@transaction.atomic
def remove_instructor(course: Course, user: User) -> None:
    """Take an instructor off the course, or refuse if no working instructor would be left."""
    course = lock_course(course)
    if not working_instructors().filter(courses_taught=course).exclude(pk=user.pk).exists():
        raise InvalidInput(phrase("A course needs an instructor. Add another before you remove this one."))
    if course.instructors.contains(user):
        course.instructors.remove(user)
        course.teaching_invitations.filter(Q(invitee=user) | Q(invited_by=user)).delete()
        record(Action.INSTRUCTOR_REMOVED, person=user, course=course)


def hold_back_keys(course: Course, user: User) -> None:
    """Keep the user's present API keys from a course that an LMS gave them, until they confirm its code."""
    if working_keys(user).filter(course=None).exists():
        UnconfirmedCode.objects.get_or_create(course=course, instructor=user)


def courses_to_confirm(user: User) -> QuerySet[Course]:
    """Return the user's courses that a key of theirs does not reach until they confirm the code."""
    if not working_keys(user).filter(course=None).exists():
        return Course.objects.none()
    return user.courses_taught.filter(unconfirmed_codes__instructor=user).order_by("code")


@transaction.atomic
def confirm_code(course: Course, user: User, *, seen_code: str) -> None:
    """Let the user's API keys reach the course, if its code is still the one that they were shown."""
    _check_code_was_seen(lock_course(course), seen_code)
    course.unconfirmed_codes.filter(instructor=user).delete()


def _check_code_was_seen(locked: Course, seen_code: str) -> None:
    if locked.code != seen_code:
        raise Conflict(_("The course’s code has just been changed. Please look at it again."))


def _add(locked: Course, user: User) -> None:
    try:
        check_code_is_free(locked.code, [user.pk])
    except InvalidInput:
        message = _(
            "You already have a course with the code “%(code)s”. Change the code of one of the two first."
        )
        raise InvalidInput(message % {"code": locked.code}) from None
    locked.instructors.add(user)
    locked.teaching_invitations.filter(invitee=user).delete()
    locked.unconfirmed_codes.filter(instructor=user).delete()
    record(Action.INSTRUCTOR_ADDED, person=user, course=locked)


def _instructor_called(name: str) -> User:
    """Find an instructor by verified address, or else by username."""
    owner = owner_of(name)
    accounts = [owner] if owner else accounts_named(name)
    found = [user for user in accounts if user.is_staff and user.is_active]
    if len(found) > 1:
        raise InvalidInput(
            phrase("More than one instructor goes by “{name}”. Type their exact username.", name=name)
        )
    if found:
        return found[0]
    message = _("No instructor has the username or verified mail address “%(name)s”.") % {"name": name}
    fix = _("Try their username. An administrator can make an instructor’s account, on the Accounts page.")
    raise InvalidInput(Finding("error", message, fix=fix))
