"""Withdraws what lets somebody into an account: sessions, links, keys, and the ways of signing in."""

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from courses.models import ApiKey, Learner
from courses.services.audit.actions import Action
from courses.services.audit.recording import record

from .addresses import forget_verification
from .api_keys import revoke_api_key
from .identification import is_made_elsewhere, state_of, update_state


def working_keys(user: User) -> QuerySet[ApiKey]:
    """Return the user's API keys that are not revoked."""
    return ApiKey.objects.filter(owner=user, revoked_at=None)


def calendar_feeds(user: User) -> QuerySet[Learner]:
    """Return the user's enrolments whose calendar feed has an address."""
    return Learner.objects.filter(user=user, calendar_token__isnull=False)


@transaction.atomic
def revoke_keys_and_feeds(user: User) -> None:
    """Revoke the user's API keys and the addresses of their calendar feeds, which work with no password."""
    calendar_feeds(user).update(calendar_token=None)
    for key in working_keys(user):
        revoke_api_key(key)


def end_sessions(user: User) -> None:
    """Sign the user out everywhere.

    It reads every session, so call it outside a transaction. A change of password needs no call: Django
    ends those sessions itself.
    """
    store = SessionStore()
    live = Session.objects.filter(expire_date__gt=timezone.now()).values_list("pk", "session_data")
    own = [key for key, data in live.iterator() if store.decode(data).get(SESSION_KEY) == str(user.pk)]
    Session.objects.filter(pk__in=own).delete()


def withdraw_links(user: User) -> None:
    """Make every password link for this user stop working."""
    update_state(user, link_generation=state_of(user).link_generation + 1)


@transaction.atomic
def remove_second_factor(user: User) -> bool:
    """Remove the user's authenticator app and recovery codes, and return whether they had any."""
    count, _ = Authenticator.objects.filter(user=user).delete()
    if count:
        record(Action.SECOND_FACTOR_REMOVED, person=user)
    return bool(count)


@transaction.atomic
def shut_out_holders(user: User) -> None:
    """Take the account from whoever holds it, so that only a new link or a checked address opens it.

    The LMS identity for which the account was made stays. One that was connected later may be an intruder's,
    and so may a webhook.
    """
    user.set_unusable_password()  # A new one each time, which also ends sessions and password links.
    user.save(update_fields=["password"])
    revoke_keys_and_feeds(user)
    forget_verification(user)
    SocialAccount.objects.filter(user=user).delete()
    user.identities.filter(is_connected=True).delete()
    user.webhooks.update(is_paused=True)
    remove_second_factor(user)


def prepare_for_promotion(user: User) -> None:
    """Leave a student who joins the staff only the ways in that no instructor or stranger can have set up.

    Those are the ones of an account that an LMS or the identity provider made. Its password still goes.
    """
    if is_made_elsewhere(user):
        user.set_unusable_password()
        user.save(update_fields=["password"])
    else:
        shut_out_holders(user)
