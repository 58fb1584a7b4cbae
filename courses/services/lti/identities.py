"""The accounts of an LMS's users, found by issuer, school and subject, and never by name or mail address."""

import secrets
from collections.abc import Sequence

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from courses.models import Identity, Platform
from courses.services.accounts.revocation import prepare_for_promotion
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.audit.trail import move_entries
from courses.services.authoring.courses import check_code_is_free
from courses.services.authoring.instructors import hold_back_keys
from courses.services.locks import lock_course
from sequencer.curriculum.findings import InvalidInput, phrase

from .messages import Person

_CHUNK_SIZE = 500


def known_identities(platform: Platform) -> QuerySet[Identity]:
    """Return the identities of the platform's school, whichever of its registrations made them."""
    return Identity.objects.filter(issuer=platform.issuer, school=platform.school)


def identities_of(platform: Platform, people: Sequence[Person]) -> dict[str, Identity]:
    """Return the identities of these people, by subject.

    It creates the accounts that are missing, and brings names up to date.
    """
    found: dict[str, Identity] = {}
    for start in range(0, len(people), _CHUNK_SIZE):
        chunk = {person.subject: person for person in people[start : start + _CHUNK_SIZE]}
        try:
            found |= _find_or_make(platform, chunk)
        except IntegrityError:  # Another launch made one of them at this moment.
            found |= _find_or_make(platform, chunk)
    return found


@transaction.atomic
def _find_or_make(platform: Platform, people: dict[str, Person]) -> dict[str, Identity]:
    known = known_identities(platform).filter(subject__in=people).select_related("user")
    found = {identity.subject: identity for identity in known}
    for subject, identity in found.items():
        user, names = identity.user, people[subject].names
        if any(names) and names != (user.first_name, user.last_name) and not identity.is_connected:
            user.first_name, user.last_name = names
            user.save(update_fields=["first_name", "last_name"])
    new = [person for subject, person in people.items() if subject not in found]
    users = User.objects.bulk_create(map(_new_account, new))
    made = Identity.objects.bulk_create(
        Identity(issuer=platform.issuer, school=platform.school, subject=person.subject, user=user)
        for person, user in zip(new, users, strict=True)
    )
    return found | {identity.subject: identity for identity in made}


def _new_account(person: Person) -> User:
    """Return an unsaved account with no usable password and no mail address.

    Class lists and reset mails would take a mail address for proof of who somebody is.
    """
    first, last = person.names
    username = f"lms-{secrets.token_hex(6)}"
    return User(username=username, first_name=first, last_name=last, password=make_password(None))


def make_instructor(user: User) -> None:
    """Make the user an instructor, unless they are one.

    As in `change_account`, a student who joins the staff loses their password, which others may know.
    """
    if not user.is_staff:
        prepare_for_promotion(user)
        user.is_staff, user.is_superuser = True, False
        user.save(update_fields=["is_staff", "is_superuser"])
        record(Action.ROLE_CHANGED, "student to instructor", person=user)


@transaction.atomic
def connect_account(identity: Identity, account: User) -> None:
    """Make the identity sign in to `account`, an instructor's, whose owner has just proved who they are.

    The courses and enrolments of the account that was made for the LMS move over, and that account is closed.
    """
    old = identity.user
    if not account.is_staff:
        raise InvalidInput(phrase("That is a student’s account. Only an instructor’s can be connected."))
    if identity.is_connected or old == account or old.is_superuser:
        raise InvalidInput(phrase("You already use this LMS with an account of your own."))
    taught = [lock_course(course) for course in old.courses_taught.order_by("pk")]
    for course in taught:
        if not course.instructors.contains(account):
            check_code_is_free(course.code, [account.pk])
            course.instructors.add(account)
            record(Action.INSTRUCTOR_ADDED, person=account, course=course)
            hold_back_keys(course, account)
        course.instructors.remove(old)
        record(Action.INSTRUCTOR_REMOVED, person=old, course=course)
    if old.learners.filter(course__learners__user=account).exists():
        raise InvalidInput(phrase("Both accounts are students of one course, so they cannot become one."))
    old.learners.update(user=account)
    old.identities.update(user=account, is_connected=True)
    record(Action.IDENTITY_CONNECTED, identity.issuer, person=account, actor=account)
    if taught or old.api_keys.exists() or old.webhooks.exists():  # Its name stays on what it did.
        User.objects.filter(pk=old.pk).update(is_active=False)
    else:
        move_entries(old, account)
        old.delete()
