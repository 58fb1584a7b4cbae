"""Verified mail addresses. Only these identify a person: `User.email` is whatever somebody typed.

An account has at most one, which is then its `email` too. An address is verified for at most one account.
"""

from collections.abc import Iterable

from allauth.account.models import EmailAddress
from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.errors import Conflict


class AddressTaken(Conflict):
    """The address is verified for another account."""


def verified_address(user: User) -> str | None:
    """Return the user's verified mail address, in lower case, or None. Send mail to no other."""
    address: str | None = _verified().filter(user=user).values_list("email", flat=True).first()
    return address


def owners_of(addresses: Iterable[str]) -> dict[str, User]:
    """Return the accounts for which these addresses are verified, by address in lower case."""
    wanted = {address.lower() for address in addresses if "@" in address and address.isprintable()}
    return {row.email: row.user for row in _verified().filter(email__in=wanted).select_related("user")}


def owner_of(address: str) -> User | None:
    """Return the account for which this address is verified, or None."""
    return owners_of([address]).get(address.lower())


def pending_address(user: User) -> str | None:
    """Return the address to which the user's latest verification link went, if it is still unused."""
    row = EmailAddress.objects.get_new(user)
    return row.email if row else None


@transaction.atomic
def propose_address(user: User, address: str) -> EmailAddress:
    """Note the address that the user wants to verify, and withdraw the links to any other."""
    EmailAddress.objects.filter(user=user, verified=False).exclude(email=address.lower()).delete()
    return EmailAddress.objects.get_or_create(user=user, email=address.lower())[0]


@transaction.atomic
def mark_verified(user: User, address: str, *, how: str) -> None:
    """Make this the user's verified address, in place of any other. Raise `AddressTaken` if it is another's.

    The caller has the proof, and says in `how` what it was, for the audit trail.
    """
    if verified_address(user) == address.lower():
        return
    EmailAddress.objects.filter(user=user).delete()
    try:
        EmailAddress.objects.create(user=user, email=address.lower(), verified=True, primary=True)
    except IntegrityError:
        raise AddressTaken(_("That mail address is already verified for another account.")) from None
    user.email = address
    user.save(update_fields=["email"])
    record(Action.ADDRESS_CHANGED, f"verified {how}", person=user)


def forget_verification(user: User) -> None:
    """Make the user's address unverified, and withdraw any link that would verify one."""
    EmailAddress.objects.filter(user=user).delete()


def _verified() -> QuerySet[EmailAddress]:
    rows: QuerySet[EmailAddress] = EmailAddress.objects.filter(verified=True)
    return rows
