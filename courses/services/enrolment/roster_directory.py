"""Finds the account that a row of a class list means.

Only these identify a person: a verified address, a username that an administrator gave or checked, and what
an earlier list of this course or this instructor called them. An account that merely has the row's username
or address is a *lookalike*. The instructor may confirm one who is their own student.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import F, Q
from django.utils.translation import gettext as _

from courses.models import Course, Learner, LearnerAlias, RosterListing
from courses.services.accounts.addresses import owners_of
from courses.services.accounts.identification import API_USERNAME, has_verified_name, state_of
from courses.services.accounts.names import fold
from courses.services.accounts.usernames import accounts_by_username, first_free, variants_of
from courses.services.accounts.users import Role, new_account
from sequencer.curriculum.findings import InvalidInput

from .roster_file import RosterEntry

_REFORMATTED_NUMBER = re.compile(r"\d([.,]\d+)?E\+\d+|\d{1,3}([., ]\d{3})+", re.IGNORECASE)


class Found(NamedTuple):
    """A row's account, which is unsaved if it is new, and the instructor's own student who looks like it."""

    user: User
    lookalike: User | None = None


class _Entry(NamedTuple):
    """An account under a folded username and address, either of which may be empty."""

    user: User
    username: str
    address: str


class _Index:
    """Accounts by the usernames and addresses that they go under."""

    def __init__(self) -> None:
        self._by_username: dict[str, list[_Entry]] = defaultdict(list)
        self._by_address: dict[str, list[_Entry]] = defaultdict(list)

    def add(self, user: User, username: str, address: str) -> None:
        entry = _Entry(user, fold(username), fold(address))
        self._by_username[entry.username].append(entry)
        self._by_address[entry.address].append(entry)

    def named(self, username: str) -> list[_Entry]:
        """Return the entries with this username. Of several accounts, one that is spelled so wins."""
        entries = self._by_username[fold(username)] if username else []
        return [entry for entry in entries if entry.user.username == username] or entries

    def addressed(self, address: str) -> list[_Entry]:
        return self._by_address[fold(address)] if address else []


class RosterDirectory:
    """Finds each row's account, among the existing ones and those that earlier rows are to get."""

    def __init__(
        self, course: Course, rows: Sequence[RosterEntry], actor: User | None, confirmed: Collection[int]
    ) -> None:
        self._confirmed = confirmed
        self._shared_addresses = _shared_addresses(rows)
        self._identified, self._students = _Index(), _Index()

        named = accounts_by_username(map(_wanted_username, rows))
        for users in named.values():
            for user in filter(has_verified_name, users):
                self._identified.add(user, user.username, "")
        self._taken, self._looked_up = set(named), set(map(fold, map(_wanted_username, rows)))
        self._look_up([variant for username in named for variant in variants_of(username)])
        for address, user in owners_of(row.email for row in rows).items():
            self._identified.add(user, "", address)

        own_courses = Course.objects.filter(instructors=actor) if actor else Course.objects.none()
        listings = RosterListing.objects.filter(Q(course=course) | Q(course__in=own_courses, listed_by=actor))
        for listing in listings.select_related("user"):
            self._identified.add(listing.user, listing.username, listing.address)

        enrolments = Learner.objects.filter(Q(course=course) | Q(course__in=own_courses))
        aliases = LearnerAlias.objects.filter(course=course).exclude(user=None)
        # A student who claimed the place that a list had kept has an alias of their own learner.
        duplicates = aliases.exclude(user=F("learner__user")).select_related("learner__user")
        self._merged_into = {alias.user_id: alias.learner for alias in duplicates}
        students = User.objects.filter(Q(pk__in=enrolments.values("user")) | Q(pk__in=aliases.values("user")))
        for user in students.exclude(username__regex=API_USERNAME).select_related("account_state"):
            self._students.add(user, user.username, user.email)
        self._enrolled = set(course.learners.students().values_list("user", flat=True))

    def find(self, row: RosterEntry) -> Found:
        """Return the row's account, or a new unsaved one. Raise `InvalidInput` if neither will do."""
        if not (row.username or row.email):
            raise InvalidInput(_("There is no username and no mail address."))
        user = self._identified_by(row)
        lookalike = None
        if user is None:
            lookalike = self._lookalike_of(row)
            if lookalike and (lookalike.pk in self._confirmed or self._may_be_from_old_list(lookalike, row)):
                user = lookalike
        self._check_is_not_merged(row, user or lookalike)
        if user is None:
            user = self._new_account(row)
        elif not user.is_active:
            message = _("The account “%(name)s” is closed. An administrator can open it.")
            raise InvalidInput(message % {"name": user.username})
        return Found(user, lookalike)

    def _check_is_not_merged(self, row: RosterEntry, user: User | None) -> None:
        """Refuse a list's row that would bring a merged duplicate back. Typing the student in still does."""
        if row.row and user and user.pk in self._merged_into and user.pk not in self._enrolled:
            message = _("They are in the course already: their record was merged with that of %(name)s.")
            raise InvalidInput(message % {"name": self._merged_into[user.pk]})

    def _identified_by(self, row: RosterEntry) -> User | None:
        named = self._identified.named(row.username)
        addressed = self._identified.addressed(self._own_address(row))
        if not row.username and not addressed:  # The address may be a username that an administrator gave.
            addressed = self._identified.named(row.email)
        if named and row.email:
            addresses = {entry.address or fold(entry.user.email) for entry in named} - {""}
            is_confirmed = any(entry.user == named[0].user for entry in addressed)
            if addresses and fold(row.email) not in addresses and not is_confirmed:
                message = _(
                    "The username “%(name)s” goes with another mail address, so it may be someone "
                    "else’s. If it is the same person, leave the address out."
                )
                raise InvalidInput(message % {"name": row.username})
        # This course's own list may have meant another account than the one that has verified the address.
        found = {entry.user.username: entry.user for entry in named or addressed}
        enrolled = [user for user in found.values() if user.pk in self._enrolled]
        candidates = enrolled or list(found.values())
        if len(candidates) > 1:
            raise InvalidInput(_("Several accounts match. Give the exact username."))
        return candidates[0] if candidates else None

    def _own_address(self, row: RosterEntry) -> str:
        """Return the row's address, unless others in the list have it too, as brothers and sisters may."""
        if row.username and fold(row.email) in self._shared_addresses:
            return ""
        return row.email

    def _lookalike_of(self, row: RosterEntry) -> User | None:
        """Return the one student of this course or this instructor who has the row's username or address."""
        address = self._own_address(row)
        entries = (
            self._students.named(row.username)
            or self._students.addressed(address)
            or self._students.named(address)
        )
        return entries[0].user if len(entries) == 1 else None

    def _may_be_from_old_list(self, user: User, row: RosterEntry) -> bool:
        """Return whether the user is in the course already, under the row's names, from before listings.

        Taking the row for them gives them nothing, and spares them a second account.
        """
        if user.pk not in self._enrolled or state_of(user).source:
            return False
        has_same_username = not row.username or fold(row.username) == fold(user.username)
        return has_same_username and (not (row.email and user.email) or fold(row.email) == fold(user.email))

    def _new_account(self, row: RosterEntry) -> User:
        if _REFORMATTED_NUMBER.fullmatch(row.username):
            message = _(
                "“%(name)s” looks like a number that a spreadsheet has reformatted. "
                "Format that column as text."
            )
            raise InvalidInput(message % {"name": row.username})
        user = new_account(
            _wanted_username(row),
            Role.STUDENT,
            first_name=row.first_name,
            last_name=row.last_name,
            email=row.email,
        )
        if fold(user.username) in self._taken:
            self._look_up(variants_of(user.username))
            user.username = first_free(user.username, self._taken)
        self._taken.add(fold(user.username))
        self._identified.add(user, row.username, row.email)
        return user

    def _look_up(self, usernames: list[str]) -> None:
        """Note which of these usernames are taken. Only new ones cost a query."""
        new = set(map(fold, usernames)) - self._looked_up
        self._looked_up |= new
        self._taken.update(accounts_by_username(new))


def _wanted_username(row: RosterEntry) -> str:
    return row.username or row.email.lower().replace("'", "")


def _shared_addresses(rows: Sequence[RosterEntry]) -> set[str]:
    """Return the folded addresses that the rows give for more than one username."""
    usernames: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        if row.username:
            usernames[fold(row.email)].add(fold(row.username))
    return {address for address, names in usernames.items() if len(names) > 1}


class TrustedNames(NamedTuple):
    """The folded usernames and addresses that identify one student."""

    usernames: set[str]
    addresses: set[str]


def trusted_names(course: Course) -> dict[int, TrustedNames]:
    """Return what identifies each of the course's students and merged accounts, by user id.

    The sets may be empty.
    """
    merged = LearnerAlias.objects.filter(course=course).values("user")
    users = User.objects.filter(Q(pk__in=course.learners.values("user")) | Q(pk__in=merged))
    names: dict[int, TrustedNames] = defaultdict(lambda: TrustedNames(set(), set()))
    for user in filter(has_verified_name, users.select_related("account_state")):
        names[user.pk].usernames.add(fold(user.username))
    for user_id, address in users.filter(emailaddress__verified=True).values_list(
        "pk", "emailaddress__email"
    ):
        names[user_id].addresses.add(address)
    for listing in course.listings.all():
        names[listing.user_id].usernames.update({listing.username} - {""})
        names[listing.user_id].addresses.update({listing.address} - {""})
    return names
