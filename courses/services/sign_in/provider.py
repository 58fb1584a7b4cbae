"""The accounts of the identity provider's users.

A person is found by issuer and subject. The first time, an address that both sides have verified leads to
an existing account. A username or an unverified address never does.
"""

import hashlib
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from courses.models import AccountState
from courses.services.accounts.addresses import AddressTaken, owner_of, verified_address
from courses.services.accounts.identification import state_of, update_state
from courses.services.accounts.names import is_plain_name
from courses.services.accounts.second_factor import has_second_factor
from courses.services.accounts.usernames import accounts_by_username, first_free, variants_of
from courses.services.accounts.users import Role, new_account, save_new_account
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.errors import Conflict

from .places import absorb, claim_places_for, verify_address

PROVIDER_ID = "sso"
_MAX_NAME_LENGTH = 150


@dataclass(frozen=True)
class ProviderUser:
    """Who the provider says has signed in. `address` is valid or empty."""

    issuer: str
    subject: str
    claims: Mapping[str, Any]
    address: str
    is_address_verified: bool

    @property
    def uid(self) -> str:
        """Return the key of this identity. Another provider may use the same subject for someone else."""
        return hashlib.sha256(repr((self.issuer, self.subject)).encode()).hexdigest()

    @property
    def stored_data(self) -> dict[str, str]:
        return {"issuer": self.issuer, "subject": _cleaned(self.subject)}

    def claim(self, name: str) -> str:
        """Return a JWT claim as a name that an account can hold. A strange one refuses nobody."""
        return _cleaned(self.claims.get(name))[:_MAX_NAME_LENGTH]


def _cleaned(value: Any) -> str:
    words = value.split() if isinstance(value, str) else []
    return "".join(filter(is_plain_name, " ".join(words)))


def identity_for(person: ProviderUser) -> SocialAccount:
    """Return the person's identity. The first time, tie it to their account, or to a new student's."""
    identity = _stored_identity(person)
    if identity is None:
        try:
            identity = _first_identity(person)
        except IntegrityError:
            raise Conflict(_("You were being signed in twice at once. Please try again.")) from None
    _take_address(identity.user, person)
    return identity


def connect_identity(user: User, person: ProviderUser) -> None:
    """Let the person sign in to the account of `user`, who is signed in and has asked for that.

    A student's account that an earlier single sign-on made for them becomes part of it.
    """
    with transaction.atomic():
        identity = _stored_identity(person)
        if identity and identity.user == user:
            return
        if identity:
            other = identity.user
            is_theirs_alone = state_of(other).source == AccountState.Source.PROVIDER and not other.is_staff
            if not (is_theirs_alone and other.is_active) or has_second_factor(other):
                raise Conflict(_("That sign-in already opens another account."))
            absorb(user, other)
        SocialAccount.objects.filter(user=user).delete()
        _tie(user, person, "single sign-on, by its owner")
    _take_address(user, person)


def _stored_identity(person: ProviderUser) -> SocialAccount | None:
    return SocialAccount.objects.filter(provider=PROVIDER_ID, uid=person.uid).first()


@transaction.atomic
def _first_identity(person: ProviderUser) -> SocialAccount:
    owner = owner_of(person.address) if person.is_address_verified else None
    # An institution may give a former member's address to a newcomer.
    if owner and not SocialAccount.objects.filter(user=owner, extra_data__issuer=person.issuer).exists():
        return _tie(owner, person, "single sign-on, by verified address")
    user = save_new_account(_new_account(person))
    update_state(user, source=AccountState.Source.PROVIDER)
    record(Action.ACCOUNT_CREATED, "student, by single sign-on", person=user, actor=user)
    return _tie(user, person, "single sign-on")


def _tie(user: User, person: ProviderUser, how: str) -> SocialAccount:
    record(Action.IDENTITY_CONNECTED, how, person=user, actor=user)
    return SocialAccount.objects.create(
        user=user, provider=PROVIDER_ID, uid=person.uid, extra_data=person.stored_data
    )


def _new_account(person: ProviderUser) -> User:
    wanted = User.normalize_username(person.claim("preferred_username") or person.address)
    wanted = re.sub(r"[^\w.@+-]", "", wanted)[:_MAX_NAME_LENGTH] or "user"
    username = first_free(wanted, accounts_by_username([wanted, *variants_of(wanted)]))
    first_name, last_name = person.claim("given_name"), person.claim("family_name")
    if not (first_name or last_name):
        first_name = person.claim("name")
    return new_account(
        username, Role.STUDENT, first_name=first_name, last_name=last_name, email=person.address
    )


def _take_address(user: User, person: ProviderUser) -> None:
    """Give the user what the provider's verified address brings. One that they verified here stays."""
    if not (person.is_address_verified and user.is_active):
        return
    current = verified_address(user)
    if current is None:
        with suppress(AddressTaken):
            verify_address(user, person.address, how="by the identity provider")
    elif owner_of(person.address) in (None, user):
        claim_places_for(user, person.address)
