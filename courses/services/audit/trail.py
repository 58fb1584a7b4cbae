"""Finds audit entries, and takes an erased student out of them."""

from datetime import UTC, date, datetime, time

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from courses.models import AuditEntry, Learner
from courses.models.audit import ERASED_FROM_COURSE

from .actions import Action


def find_entries(
    *,
    kind: str = "",
    person: str = "",
    course: str = "",
    since: date | None = None,
    until: date | None = None,
) -> QuerySet[AuditEntry]:
    """Return the entries that pass every filter, newest first.

    Args:
        kind: A `Topic` or an `Action`.
        person: Words of the name, username or address of whoever did it, or whom it was done to.
        course: A part of the course's title or code.
        since: The first day, in UTC.
        until: The last day, in UTC.
    """
    entries = AuditEntry.objects.select_related("actor", "person").order_by("-at", "-pk")
    if kind:
        entries = entries.filter(
            action__in=[each for each in Action if kind in (each, each.partition(".")[0])]
        )
    if person:
        accounts = _accounts_matching(person)
        entries = entries.filter(Q(actor__in=accounts) | Q(person__in=accounts))
    if course:
        is_named_now = Q(course__title__icontains=course) | Q(course__code__icontains=course)
        entries = entries.filter(is_named_now | Q(course_title__icontains=course))
    if since:
        entries = entries.filter(at__gte=datetime.combine(since, time.min, UTC))
    if until:
        entries = entries.filter(at__lte=datetime.combine(until, time.max, UTC))
    return entries


def entries_about(user: User) -> list[dict[str, object]]:
    """Return what the user did and what was done to them, as plain data that names nobody else."""
    entries = AuditEntry.objects.filter(Q(actor=user) | Q(person=user)).order_by("pk")
    return [
        {
            "at": entry.at,
            "action": entry.action,
            "details": entry.details,
            "course": entry.course_title,
            "by_me": entry.actor_id == user.pk,
        }
        for entry in entries
    ]


def move_entries(old: User, new: User) -> None:
    """Give the entries of an account to the one that takes its place, before the old one is deleted."""
    AuditEntry.objects.filter(actor=old).update(actor=new, actor_number=new.pk)
    AuditEntry.objects.filter(person=old).update(person=new, person_number=new.pk)


def forget_learner(learner: Learner) -> None:
    """Take a student out of one course's entries, although their account stays.

    What they did there stays theirs if they are on the staff.
    """
    if learner.user_id is None:
        return
    entries = AuditEntry.objects.filter(course=learner.course_id)
    entries.filter(person=learner.user_id).update(person=None, person_number=ERASED_FROM_COURSE)
    entries.filter(actor=learner.user_id, actor__is_staff=False).update(
        actor=None, actor_number=ERASED_FROM_COURSE
    )


def _accounts_matching(words: str) -> QuerySet[User]:
    accounts = User.objects.all()
    for word in words.split():
        has_word = Q()
        for column in ("username", "first_name", "last_name", "email"):
            has_word |= Q(**{f"{column}__icontains": word})
        accounts = accounts.filter(has_word)
    return accounts
