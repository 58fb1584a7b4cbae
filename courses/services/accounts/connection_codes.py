"""Codes with which an instructor proves, on a page inside an LMS, that an account is theirs.

They serve where there is no password to give, and no identity provider would open in the LMS's frame.
"""

from datetime import timedelta

from django.contrib.auth.models import User
from django.core.signing import BadSignature, TimestampSigner

from .identification import state_of
from .users import working_instructors

LIFETIME = timedelta(minutes=10)


def make_connection_code(user: User) -> str:
    """Return a code for the user's account. It lapses at their next sign-in, so it serves once."""
    return _signer(user).sign(str(user.pk))


def account_for_code(code: str) -> User | None:
    """Return the instructor whose code this is, or None if it is wrong or has lapsed."""
    number = code.partition(":")[0]
    if not (code.isascii() and number.isdecimal() and len(number) < 10):
        return None
    user = working_instructors().filter(pk=number).first()
    if user is None:
        return None
    try:
        _signer(user).unsign(code, max_age=LIFETIME)
    except BadSignature:
        return None
    return user


def _signer(user: User) -> TimestampSigner:
    """Return a signer that changes whenever the user signs in, or their password or links are withdrawn."""
    signed_in_at = user.last_login and user.last_login.timestamp()
    return TimestampSigner(salt=f"connect {signed_in_at} {user.password} {state_of(user).link_generation}")
