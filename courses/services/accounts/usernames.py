"""Finds usernames in any letter case, and free ones. SQLite itself folds only A to Z."""

import secrets
from collections import defaultdict
from collections.abc import Container, Iterable

from django.contrib.auth.models import User
from django.db.models.functions import Lower

from .names import fold

_MAX_STEM_LENGTH = 140
_NAMES_PER_QUERY = 10_000


def accounts_by_username(names: Iterable[str]) -> dict[str, list[User]]:
    """Return the accounts that have one of these usernames in any letter case, by folded username.

    A list has several accounts where their usernames differ only in case. Any other name gives an empty list.
    """
    wanted = {fold(name) for name in names if name and name.isprintable()}
    users = User.objects.select_related("account_state").order_by("pk")
    in_ascii = sorted(name for name in wanted if name.isascii())
    found: list[User] = []
    for start in range(0, len(in_ascii), _NAMES_PER_QUERY):
        found += users.alias(lower=Lower("username")).filter(
            lower__in=in_ascii[start : start + _NAMES_PER_QUERY]
        )
    if len(in_ascii) < len(wanted):
        others = User.objects.filter(username__regex="[^ -~]").values_list("pk", "username")
        found += users.filter(pk__in=[pk for pk, username in others if fold(username) in wanted])
    by_name: dict[str, list[User]] = defaultdict(list)
    for user in dict.fromkeys(found):
        by_name[fold(user.username)].append(user)
    return by_name


def accounts_named(name: str) -> list[User]:
    """Return the account with exactly this username, or else those that have it in another letter case."""
    if not name.isprintable():
        return []
    exact = list(User.objects.filter(username=User.normalize_username(name)))
    return exact or accounts_by_username([name])[fold(name)]


def variants_of(username: str) -> list[str]:
    """Return the numbered usernames to try when this one is taken: "ann-2", "ann-3" and so on."""
    stem = username.partition("@")[0][:_MAX_STEM_LENGTH]
    return [f"{stem}-{number}" for number in range(2, 10)]


def first_free(username: str, taken: Container[str]) -> str:
    """Return the username, or else its first variant whose folded form is not `taken`, or a random one."""
    for candidate in (username, *variants_of(username)):
        if fold(candidate) not in taken:
            return candidate
    return f"{candidate}{secrets.token_hex(4)}"
