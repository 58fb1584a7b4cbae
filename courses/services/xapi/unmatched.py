"""Counts each key's statements, and keeps the latest that matched nothing, for the key's owner to see."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from courses.models import ApiKey, Course, Learner, StatementCount, UnmatchedStatement
from courses.models.lti import MAX_ID_LENGTH
from courses.models.xapi import MAX_ADDRESS_LENGTH
from courses.services.accounts.access import courses_taught_by
from courses.services.store.curricula import snapshot_of

from .addresses import addresses_of, read_address
from .statements import XapiStatement

# For each key and cause, since an LMS's other courses would otherwise crowd out the rarer causes.
MAX_KEPT = 100


class Miss(NamedTuple):
    """A statement that became no result, with as much as it did match."""

    statement: XapiStatement
    cause: UnmatchedStatement.Cause
    course: Course | None = None
    unit_id: int | None = None
    learner: Learner | None = None


def log_batch(
    key: ApiKey, used: Sequence[XapiStatement], misses: Sequence[Miss], *, passed_over: int
) -> None:
    """Count a batch, and keep its misses. A statement that is sent again replaces its earlier miss."""
    now = timezone.now()
    StatementCount.objects.get_or_create(key=key, defaults={"last_received_at": now})
    StatementCount.objects.filter(key=key).update(
        used=F("used") + len(used),
        passed_over=F("passed_over") + passed_over,
        unmatched=F("unmatched") + len(misses),
        last_received_at=now,
    )
    # The rows are only a help. If their unit or learner has just been deleted, they are not needed.
    with suppress(IntegrityError), transaction.atomic():
        StatementCount.objects.select_for_update().filter(key=key).first()  # One batch of a key at a time.
        _keep(key, used, misses, now)


def _keep(key: ApiKey, used: Sequence[XapiStatement], misses: Sequence[Miss], now: datetime) -> None:
    kept = UnmatchedStatement.objects.filter(key=key)
    latest = {miss.statement.id: miss for miss in misses}
    kept.filter(statement_id__in=[*latest, *(statement.id for statement in used)]).delete()
    by_cause = defaultdict(list)
    for miss in latest.values():
        by_cause[miss.cause].append(miss)
    for cause, of_cause in by_cause.items():
        UnmatchedStatement.objects.bulk_create(_row(key, miss, now) for miss in of_cause[-MAX_KEPT:])
        older = kept.filter(cause=cause).order_by("-pk").values_list("pk", flat=True)[MAX_KEPT:]
        kept.filter(pk__in=list(older)).delete()


def _row(key: ApiKey, miss: Miss, now: datetime) -> UnmatchedStatement:
    statement = miss.statement
    row = UnmatchedStatement(
        key=key,
        statement_id=statement.id,
        received_at=now,
        cause=miss.cause,
        verb=statement.verb,
        address=_storable(statement.target, MAX_ADDRESS_LENGTH),
        course=miss.course,
        unit_id=miss.unit_id,
        learner=miss.learner,
    )
    if miss.cause == UnmatchedStatement.Cause.NO_LEARNER:
        row.actor = _storable(statement.actor.name or statement.actor.mail, MAX_ID_LENGTH)
        row.home_page = _storable(statement.actor.home_page, MAX_ADDRESS_LENGTH)
    return row


def _storable(text: str, max_length: int) -> str:
    return "".join(character if character.isprintable() else "?" for character in text[:max_length])


def unmatched_for(owner: User) -> QuerySet[UnmatchedStatement]:
    """Return the misses of the instructor's own keys, newest first, but none of a course that they left."""
    rows = UnmatchedStatement.objects.filter(key__owner=owner)
    rows = rows.filter(Q(course=None) | Q(course__in=courses_taught_by(owner)))
    return rows.select_related("key", "course", "unit", "learner__user").order_by("-pk")


def near_unit(address: str, courses: Sequence[Course]) -> tuple[str, str] | None:
    """Return the title and address of a unit whose address differs from this one only in its site."""
    for course in courses:
        for code in addresses_of(course).units_elsewhere(read_address(address)):
            if unit := snapshot_of(course).curriculum.unit_by_code.get(code):
                return unit.name, unit.url
    return None
