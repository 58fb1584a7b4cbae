"""Finds, creates and changes accounts. Callers see a role in place of Django's staff and superuser flags."""

import re
from contextlib import suppress

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, TextChoices
from django.utils.translation import gettext_lazy as _

from courses.models import Course
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.errors import Conflict
from sequencer.curriculum.findings import InvalidInput, phrase

from .addresses import AddressTaken, forget_verification, mark_verified
from .api_keys import revoke_api_key
from .identification import update_state
from .names import fold, is_plain_name
from .revocation import (
    end_sessions,
    prepare_for_promotion,
    revoke_keys_and_feeds,
    shut_out_holders,
    withdraw_links,
    working_keys,
)
from .usernames import accounts_by_username


class NameTaken(Conflict):
    """Another account has this username, in some letter case."""


class Role(TextChoices):
    STUDENT = "student", _("Student")
    INSTRUCTOR = "instructor", _("Instructor")
    ADMINISTRATOR = "administrator", _("Administrator")


_FLAGS = {
    Role.STUDENT: {"is_staff": False, "is_superuser": False},
    Role.INSTRUCTOR: {"is_staff": True, "is_superuser": False},
    Role.ADMINISTRATOR: {"is_staff": True, "is_superuser": True},
}
_MAX_COURSES_NAMED = 5


def role_of(user: User) -> Role:
    """Return the role that the user's flags stand for."""
    if not user.is_staff:
        return Role.STUDENT
    return Role.ADMINISTRATOR if user.is_superuser else Role.INSTRUCTOR


def account_called(username: str) -> User | None:
    """Return the account with exactly this username, or None.

    Unprintable text is not looked up: a terminal in another encoding hands over text that no database takes.
    """
    return User.objects.filter(username=username).first() if username.isprintable() else None


def find_accounts(search: str = "", role: Role | None = None) -> QuerySet[User]:
    """Return the accounts with every word of `search` in a name or in the mail address, staff first."""
    found = User.objects.filter(**_FLAGS[role]) if role else User.objects.all()
    for word in search.split():
        lookup, value = "icontains", word
        if not word.isascii():  # SQLite's own comparison folds only A to Z.
            lookup, value = "regex", "".join(map(_in_either_case, word))
        fields = ("username", "first_name", "last_name", "email")
        found = found.filter(Q.create([(f"{field}__{lookup}", value) for field in fields], Q.OR))
    return found.order_by("-is_staff", "username")


def _in_either_case(character: str) -> str:
    """Return a regular expression for the character in upper or lower case."""
    return f"({re.escape(character.lower())}|{re.escape(character.upper())})"


def check_details(user: User) -> None:
    """Raise `InvalidInput` for a username, name or mail address that an account cannot have."""
    text = "".join((user.username, user.first_name, user.last_name, user.email))
    if not is_plain_name(text):
        raise InvalidInput(phrase("A name or mail address cannot hold control characters."))
    try:
        user.clean_fields(exclude={"password"})
    except ValidationError as refusal:
        # Where a bad address is the username too, it is named once, as an address.
        causes = {}
        for field, messages in refusal.message_dict.items():
            value = getattr(user, field)
            causes[value.lower()] = f"“{value[:60]}”: {messages[0]}"
        raise InvalidInput(*causes.values()) from None


def new_account(username: str, role: Role, *, first_name: str, last_name: str, email: str) -> User:
    """Return a checked but unsaved account. Nobody can sign in to it until it is given a password."""
    user = User(
        username=User.normalize_username(username),
        first_name=first_name,
        last_name=last_name,
        email=User.objects.normalize_email(email),
        **_FLAGS[role],
    )
    check_details(user)
    user.set_unusable_password()
    return user


@transaction.atomic
def save_new_account(user: User) -> User:
    """Save a new account, or raise `NameTaken` if its username is taken in any letter case."""
    _save_under_free_name(user)
    return user


def _save_under_free_name(user: User) -> None:
    taken = NameTaken(phrase("There is already an account called “{username}”.", username=user.username))
    namesakes = accounts_by_username([user.username])[fold(user.username)]
    if any(other.pk != user.pk for other in namesakes):
        raise taken
    try:
        user.save()
    except IntegrityError:
        raise taken from None


@transaction.atomic
def issue_account(user: User) -> User:
    """Save a new account on an administrator's or the operator's word, which verifies its name and address.

    An address that is verified for another account stays unverified on this one.
    """
    save_new_account(user)
    record_issue(user)
    return user


@transaction.atomic
def record_issue(user: User) -> None:
    """Record that an administrator or the operator made this account, and verify its name and address."""
    record(Action.ACCOUNT_CREATED, role_of(user).value, person=user)
    update_state(user, is_name_verified=True)
    if user.email:
        with suppress(AddressTaken):
            mark_verified(user, user.email, how="by whoever made the account")


@transaction.atomic
def vouch_for(user: User) -> None:
    """Verify the user's name and address, on an administrator's or the operator's word."""
    update_state(user, is_name_verified=True)
    record(Action.NAME_VERIFIED, person=user)
    if user.email:
        mark_verified(user, user.email, how="by an administrator")


def change_account(
    user: User,
    role: Role,
    *,
    first_name: str,
    last_name: str,
    email: str,
    is_active: bool,
    is_checked: bool = False,
    username: str = "",
) -> User:
    """Change an account's role, details and whether it is open, and return the saved user.

    It refuses to leave the site without an administrator, or a course without an instructor. A student who
    joins the staff is taken from whoever held the account. A changed address is unverified, unless the
    administrator says that it `is_checked`. An empty `username` keeps the present one.
    """
    details = {"first_name": first_name, "last_name": last_name, "email": email}
    if is_active and not user.is_active:  # An earlier release left a closed account's sessions in place.
        end_sessions(user)
    with transaction.atomic():
        user = _lock_for_change(user, role, is_active=is_active)
        _change_details(user, details)
        _rename(user, User.normalize_username(username))
        _change_role(user, role)
        _open_or_close(user, is_active=is_active)
        if is_checked:
            vouch_for(user)
    if not is_active:
        end_sessions(user)
    return user


@transaction.atomic
def reset_access(user: User) -> None:
    """Take an account back from whoever holds it, for an administrator who suspects a takeover."""
    shut_out_holders(user)
    record(Action.ACCESS_RESET, person=user)


def _lock_for_change(user: User, role: Role, *, is_active: bool) -> User:
    """Lock and return the user, unless the change would leave nobody in charge of the site or a course."""
    # Courses before users, as in every other transaction.
    list(Course.objects.filter(instructors=user).order_by("pk").select_for_update(no_key=True, of=["self"]))
    administrators = Q(is_active=True, **_FLAGS[Role.ADMINISTRATOR])
    locked = User.objects.filter(administrators | Q(pk=user.pk)).order_by("pk").select_for_update(no_key=True)
    others = {account.pk: account for account in locked}
    user = others.pop(user.pk)

    was_administrator = user.is_active and role_of(user) == Role.ADMINISTRATOR
    if was_administrator and not others and not (is_active and role == Role.ADMINISTRATOR):
        raise InvalidInput(phrase("This is the site’s only administrator. Make another one first."))
    if user.is_active and user.is_staff and (role == Role.STUDENT or not is_active):
        _check_every_course_has_another(user)
    return user


def _change_details(user: User, details: dict[str, str]) -> None:
    has_new_address = details["email"].lower() != user.email.lower()
    for field, value in details.items():
        setattr(user, field, value)
    check_details(user)
    user.save(update_fields=list(details))
    if has_new_address:
        forget_verification(user)
        record(Action.ADDRESS_CHANGED, "by an administrator", person=user)


def _rename(locked: User, username: str) -> None:
    """Change the username, which frees the old one for its rightful owner. It verifies nothing."""
    if username in ("", locked.username):
        return
    locked.username = username
    check_details(locked)
    _save_under_free_name(locked)
    record(Action.USERNAME_CHANGED, person=locked)


def _change_role(user: User, role: Role) -> None:
    before = role_of(user)
    if role == before:
        return
    if before == Role.STUDENT:
        prepare_for_promotion(user)
    User.objects.filter(pk=user.pk).update(**_FLAGS[role])
    user.refresh_from_db(fields=list(_FLAGS[role]))
    if role == Role.STUDENT:
        user.courses_taught.clear()
        user.teaching_invitations.all().delete()
        for key in working_keys(user):  # Or they would work again with a later promotion.
            revoke_api_key(key)
        update_state(user, is_name_verified=True)  # As it was on the staff.
    record(Action.ROLE_CHANGED, f"{before.value} to {role.value}", person=user)


def _open_or_close(user: User, *, is_active: bool) -> None:
    """Open or close the account. Nothing that was handed out before it was closed works after it reopens."""
    if is_active == user.is_active:
        return
    user.is_active = is_active
    user.save(update_fields=["is_active"])
    revoke_keys_and_feeds(user)
    withdraw_links(user)
    record(Action.ACCOUNT_REOPENED if is_active else Action.ACCOUNT_CLOSED, person=user)


def working_instructors() -> QuerySet[User]:
    """Return the instructors and administrators who can sign in to the workspace."""
    return User.objects.filter(is_staff=True, is_active=True)


def _check_every_course_has_another(user: User) -> None:
    """Raise `InvalidInput` if the user is the only working instructor of any course."""
    another = working_instructors().exclude(pk=user.pk).filter(courses_taught=OuterRef("pk"))
    alone = list(user.courses_taught.filter(~Exists(another)).order_by("code")[: _MAX_COURSES_NAMED + 1])
    if alone:
        names = ", ".join(f"“{course}”" for course in alone[:_MAX_COURSES_NAMED])
        if len(alone) > _MAX_COURSES_NAMED:
            names = phrase("{names} and more", names=names)
        raise InvalidInput(
            phrase(
                "{username} is the only instructor of {names}. Add another instructor there first.",
                username=user.username,
                names=names,
            )
        )
