"""Who has a second factor, who must have one, and resetting a lost one."""

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth.models import User

from .revocation import end_sessions, remove_second_factor


def has_second_factor(user: User) -> bool:
    """Return whether the user has set up an authenticator app."""
    return bool(Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).exists())


def needs_second_factor(user: User) -> bool:
    """Return whether the site requires a second factor of this user."""
    return bool(settings.REQUIRE_SECOND_FACTOR and user.is_staff)


def reset_second_factor(user: User) -> bool:
    """Remove a lost second factor, and return whether there was one.

    The user is signed out everywhere, since the lost phone may be signed in.
    """
    if not remove_second_factor(user):
        return False
    end_sessions(user)
    return True
