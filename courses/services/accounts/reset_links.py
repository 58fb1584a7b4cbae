"""Links for setting a password: those that are mailed, and those that staff hand out in place of a mail.

Whoever holds a link can take the account over. So an instructor gets one only for an account that nobody
else relies on, and that is checked again when the link is used.
"""

from collections.abc import Iterable

from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils.http import base36_to_int, int_to_base36, urlsafe_base64_encode
from django.utils.translation import gettext as _

from courses.models import Course, Learner, Mark, Result
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from sequencer.curriculum.findings import InvalidInput

from .access import courses_managed_by
from .addresses import owner_of, verified_address
from .identification import (
    API_USERNAME,
    has_verified_name,
    state_of,
    unclaimed_accounts,
    unidentified_students,
)
from .users import working_instructors

# Stands in a token where a handed-out one has its issuer's id.
_BY_MAIL = 0
_MAX_MAILS = 5


def resettable_by(issuer: User) -> QuerySet[User]:
    """Return the accounts for which `issuer` may make a link.

    With passwords off, a link only passes on the place that an unclaimed account holds.
    """
    if not (issuer.is_active and issuer.is_staff):
        return User.objects.none()
    accounts = User.objects.filter(is_active=True)
    if not issuer.is_superuser:
        own = Learner.objects.filter(
            user=OuterRef("pk"), course__in=courses_managed_by(issuer), is_active=True
        )
        elsewhere = _enrolments_beyond(issuer).filter(user=OuterRef("pk"))
        accounts = unidentified_students().filter(Exists(own), ~Exists(elsewhere))
    if not settings.HAS_PASSWORDS:
        accounts = accounts.filter(pk__in=unclaimed_accounts())
    return accounts


def _enrolments_beyond(issuer: User) -> QuerySet[Learner]:
    """Return the enrolments in other people's courses. One that has ended counts if it holds progress."""
    learner = OuterRef("pk")
    has_progress = Exists(Mark.objects.filter(learner=learner)) | Exists(
        Result.objects.filter(learner=learner)
    )
    return Learner.objects.filter(Q(is_active=True) | has_progress).exclude(
        course__in=courses_managed_by(issuer)
    )


def why_no_link(user: User, issuer: User) -> str:
    """Return why `issuer` may not make a link for the user, or "" if they may. It names no other course."""
    if resettable_by(issuer).contains(user):
        return ""
    if not user.is_active:
        return _("This account is closed. An administrator can open it again.")
    if not settings.HAS_PASSWORDS:
        return _("This site has no passwords. Everyone signs in through single sign-on or an LMS.")
    if user.is_staff or user.is_superuser:
        return _("This account belongs to the staff, so only an administrator can make its link.")
    if user.identities.exists():
        return _("This student signs in through an LMS, and needs no password.")
    if SocialAccount.objects.filter(user=user).exists():
        return _("This student uses single sign-on, and needs no password.")
    if verified_address(user) and settings.HAS_MAIL_SERVER:
        return _("This student has verified their address. “I forgot my password” mails them a link.")
    if verified_address(user) or has_verified_name(user):
        return _("This account is verified, so only an administrator can make its link.")
    if _enrolments_beyond(issuer).filter(user=user).exists():
        return _(
            "This student is also in someone else’s course, so only an administrator can make their link."
        )
    return _("This student is off the course. Enrol them again first.")


def make_link(user: User, *, actor: User) -> str:
    """Return the address, within the site, of a new password link. Raise `InvalidInput` if it is refused."""
    if cause := why_no_link(user, actor):
        raise InvalidInput(cause)
    record(Action.PASSWORD_LINK_MADE, person=user, actor=actor)
    return _link(user, actor.pk)


def without_password(course: Course) -> QuerySet[User]:
    """Return the students for whom an account was made, and who have not used it yet.

    Students from an LMS are left out, since they need no password.
    """
    enrolled = course.learners.students().exclude(user__username__regex=API_USERNAME).values("user")
    unused = User.objects.filter(is_active=True, password__startswith="!", last_login=None, identities=None)
    if not settings.HAS_PASSWORDS:  # The others find their account through single sign-on.
        unused = unclaimed_accounts()
    return unused.filter(pk__in=enrolled).order_by("username")


def make_first_links(course: Course, *, actor: User) -> dict[User, str]:
    """Return a link for each student `without_password` for whom `actor` may make one."""
    users = without_password(course).filter(pk__in=resettable_by(actor)).select_related("account_state")
    links = {user: _link(user, actor.pk) for user in users}
    if links:
        record(Action.PASSWORD_LINK_MADE, f"{len(links)} unused accounts", course=course, actor=actor)
    return links


def links_to_mail(address: str) -> dict[User, str]:
    """Return a link for each account whose password may be set from this mail address."""
    return {user: _link(user, _BY_MAIL) for user in _reached_by_mail(address)}


def _reached_by_mail(address: str) -> Iterable[User]:
    """Yield the account for which the address is verified, and the unclaimed ones that were made for it.

    Someone who signs in only through the identity provider or an LMS gets no password this way: it would go
    on working after their institution has shut them out.
    """
    owner = owner_of(address)
    if owner and owner.is_active:
        signs_in_elsewhere = owner.identities.exists() or SocialAccount.objects.filter(user=owner).exists()
        if owner.has_usable_password() or not signs_in_elsewhere:
            yield owner
    if address:
        yield from unclaimed_accounts().filter(email__iexact=address).order_by("pk")[:_MAX_MAILS]


def _link(user: User, issuer_id: int) -> str:
    token = f"{int_to_base36(issuer_id)}_{_Signer(issuer_id).make_token(user)}"
    return reverse("password_reset_confirm", args=[urlsafe_base64_encode(b"%d" % user.pk), token])


def was_mailed(token: str) -> bool:
    """Return whether a valid token went to the user's address by mail, which proves that they read it."""
    return token.startswith(f"{_BY_MAIL}_")


class _Signer(PasswordResetTokenGenerator):
    """Makes tokens that are valid only together with one issuer's id.

    With no issuer it has Django's own salt, as the mails of release 0.1.0 had.
    """

    def __init__(self, issuer_id: int | None) -> None:
        super().__init__()
        if issuer_id is not None:
            # This module's name in 0.1.0. Changing it would break the links that are out.
            self.key_salt = f"courses.services.reset_links.{issuer_id}"

    def _make_hash_value(self, user: User, timestamp: int) -> str:
        generation = state_of(user).link_generation
        return super()._make_hash_value(user, timestamp) + (f"/{generation}" if generation else "")


class ResetTokens(PasswordResetTokenGenerator):
    """Accepts a token while whoever issued it could still issue it."""

    def check_token(self, user: User | None, token: str | None) -> bool:
        if user is None or not user.is_active:
            return False
        prefix, has_issuer, rest = (token or "").partition("_")
        if not has_issuer:
            return _Signer(None).check_token(user, token)
        try:
            issuer_id = base36_to_int(prefix)
        except ValueError:
            return False
        if not _Signer(issuer_id).check_token(user, rest):
            return False
        if issuer_id == _BY_MAIL:
            return user in _reached_by_mail(user.email)
        issuer = working_instructors().filter(pk=issuer_id).first()
        return issuer is not None and resettable_by(issuer).contains(user)
