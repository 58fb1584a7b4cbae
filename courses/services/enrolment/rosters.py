"""Enrols the people in a class list. It makes the accounts that are missing, and changes no other."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction

from courses.models import AccountState, Course, RosterListing
from courses.services.accounts.names import fold
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.errors import Conflict
from courses.services.locks import lock_course
from sequencer.curriculum.findings import InvalidInput, phrase

from .learners import enrol
from .roster_directory import RosterDirectory
from .roster_file import RosterEntry

Outcome = Literal["new", "existing", "returning", "enrolled", "repeated", "problem"]


@dataclass(frozen=True)
class Match:
    """What enrolling would do with one entry. A "new" user is not saved yet, and a "problem" has a cause.

    A `lookalike` is the instructor's own student who has the entry's username or address, unverified.
    """

    entry: RosterEntry
    outcome: Outcome
    user: User | None = None
    cause: str = ""
    lookalike: User | None = None

    @property
    def joins(self) -> bool:
        """Return whether enrolling adds this person to the course."""
        return self.outcome in ("new", "existing", "returning")


def match_roster(
    course: Course,
    entries: Sequence[RosterEntry],
    *,
    actor: User | None = None,
    confirmed: Collection[int] = (),
) -> list[Match]:
    """Work out what enrolling would do with each entry, without changing anything.

    `confirmed` has the ids of the lookalikes whom `actor` knows to be the people on the list.
    """
    directory = RosterDirectory(course, entries, actor, confirmed)
    is_active = dict(course.learners.values_list("user", "is_active"))
    matches, seen = [], set()
    for entry in entries:
        try:
            user, lookalike = directory.find(entry)
        except InvalidInput as refusal:
            matches.append(Match(entry, "problem", cause=str(refusal)))
            continue
        outcome: Outcome = "new" if user.pk is None else "existing"
        if user.username in seen:
            outcome = "repeated"
        elif user.pk is not None and user.pk in is_active:
            outcome = "enrolled" if is_active[user.pk] else "returning"
        seen.add(user.username)
        matches.append(Match(entry, outcome, user, lookalike=lookalike))
    return matches


@transaction.atomic
def enrol_roster(
    course: Course, entries: Sequence[RosterEntry], *, actor: User, confirmed: Collection[int] = ()
) -> list[Match]:
    """Enrol everyone whose entry has no problem, in one transaction. Doing it again changes nothing."""
    matches = match_roster(lock_course(course), entries, actor=actor, confirmed=confirmed)
    joining = [match.user for match in matches if match.joins and match.user]
    _create_accounts(course, [user for user in joining if user.pk is None])
    listings = []
    for match in matches:
        is_confirmed = match.lookalike is not None and match.lookalike.pk in confirmed
        if match.user and (match.outcome == "new" or is_confirmed):
            names = {"username": fold(match.entry.username), "address": fold(match.entry.email)}
            listings.append(RosterListing(user=match.user, course=course, listed_by=actor, **names))
    RosterListing.objects.bulk_create(listings + _carried_over(course, matches, actor), batch_size=500)
    enrol(course, joining, actor=actor)
    return matches


def _carried_over(course: Course, matches: list[Match], actor: User) -> list[RosterListing]:
    """Return copies, for this course, of the listings by which the actor's other courses know newcomers."""
    newcomers = [match.user for match in matches if match.outcome == "existing"]
    earlier = RosterListing.objects.filter(user__in=newcomers, listed_by=actor).exclude(course=course)
    return [
        RosterListing(course=course, listed_by=actor, **names)
        for names in earlier.values("user_id", "username", "address").distinct()
    ]


def _create_accounts(course: Course, users: list[User]) -> None:
    if not users:
        return
    try:
        # In one order, so that two lists with the same people cannot deadlock.
        User.objects.bulk_create(sorted(users, key=User.get_username), batch_size=500)
    except IntegrityError:
        raise Conflict(
            phrase("One of these accounts was made just now by someone else. Please try again.")
        ) from None
    states = (AccountState(user=user, source=AccountState.Source.CLASS_LIST) for user in users)
    AccountState.objects.bulk_create(states, batch_size=500)
    record(Action.ACCOUNT_CREATED, f"{len(users)} from a class list", course=course)
