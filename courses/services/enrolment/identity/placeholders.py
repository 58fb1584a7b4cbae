"""The accounts that stand in for learners whom the API enrols. Nobody signs in with one."""

import secrets
from collections.abc import Iterable

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX, make_password
from django.contrib.auth.models import User
from django.db.models import QuerySet

from courses.services.accounts.identification import API_USERNAME

MAX_NAME_LENGTH = 150


def new_placeholder(name: str) -> User:
    """Return an unsaved account for one course alone, so that one id can never stand for two people."""
    username = f"lms-{secrets.token_hex(10)}"
    return User(username=username, first_name=name[:MAX_NAME_LENGTH], password=make_password(None))


def placeholders() -> QuerySet[User]:
    """Return the accounts that the API made, and that nobody has a way into.

    These are the only accounts that a key may rename, replace or delete. A learner with an API id may also
    have a real account, after a launch from the LMS or a merge.
    """
    return User.objects.filter(
        username__regex=API_USERNAME,
        password__startswith=UNUSABLE_PASSWORD_PREFIX,
        email="",
        last_login=None,
        identities=None,
        is_staff=False,
    )


def delete_placeholders(user_ids: Iterable[int | None]) -> None:
    """Delete those of these accounts that are placeholders, and that no course needs."""
    placeholders().filter(pk__in=list(user_ids), learners=None).delete()
