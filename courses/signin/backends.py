"""Checks passwords: which accounts a typed name may mean, and how a password is hashed."""

from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.hashers import Argon2PasswordHasher, make_password
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from courses.services.accounts.addresses import owner_of
from courses.services.accounts.usernames import accounts_named

_MAX_ACCOUNTS_TRIED = 4


def accounts_meant_by(name: str) -> list[User]:
    """Return the accounts that have this verified address or this username, in any letter case."""
    accounts = filter(None, [owner_of(name), *accounts_named(name)])
    return list(dict.fromkeys(accounts))[:_MAX_ACCOUNTS_TRIED]


class PasswordBackend(ModelBackend):
    """Accepts a username or a verified address, unless passwords are off.

    allauth's own backend takes unverified addresses too, and on SQLite folds only A to Z.
    """

    def authenticate(
        self,
        request: HttpRequest | None,
        username: str | None = None,
        password: str | None = None,
        accounts: list[User] | None = None,
        **_: Any,
    ) -> User | None:
        """Return the user whom `username` means, or the one of `accounts`, who has this password.

        A refusal raises `PermissionDenied`, so that Django asks no other backend.
        """
        if settings.HAS_PASSWORDS and password:
            if accounts is None:
                accounts = accounts_meant_by(username or "")
            for user in accounts:
                if user.check_password(password) and user.is_active:
                    return user
            if not accounts:
                make_password(password)  # So that an unknown name takes as long as a known one.
        raise PermissionDenied


class LeanArgon2Hasher(Argon2PasswordHasher):
    """Argon2id with 19 MiB, two passes and one lane, so that a whole class can sign in at once."""

    memory_cost = 19 * 1024
    time_cost = 2
    parallelism = 1
