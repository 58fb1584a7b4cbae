"""Deletes the records of finished background work. Courses, progress and paths are never pruned."""

import logging
from datetime import timedelta
from typing import Any, NamedTuple

from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from courses.models import (
    AuditEntry,
    Batch,
    CacheEntry,
    Delivery,
    Mail,
    MailEvent,
    Path,
    Run,
    StoredPlan,
    UnmatchedStatement,
)

logger = logging.getLogger(__name__)

_CHUNK_SIZE = 500
# A weekly mail's row is what keeps it from being sent again in its week.
_MIN_DAYS_OF_MAIL = 8


class Pruned(NamedTuple):
    """How many runs and deliveries `prune` deleted."""

    runs: int
    deliveries: int


def prune(days: int) -> Pruned:
    """Delete the runs, batches, deliveries, mails and unmatched xAPI statements from more than `days` ago.

    Open runs and pending deliveries stay, whatever their age. Unused plans and expired sign-in sessions go
    too, and audit entries that are older than `AUDIT_DAYS`, whatever `days` is.
    """
    before = timezone.now() - timedelta(days=days)
    runs = _delete(Run.objects.filter(finished_at__lt=before).exclude(status__in=Run.OPEN))
    _delete(Batch.objects.filter(~Exists(Run.objects.filter(batch=OuterRef("pk"))), created_at__lt=before))
    deliveries = _delete(Delivery.objects.filter(due_at=None, attempted_at__lt=before))
    _delete(UnmatchedStatement.objects.filter(received_at__lt=before))
    mail_before = timezone.now() - timedelta(days=max(days, _MIN_DAYS_OF_MAIL))
    _delete(Mail.objects.filter(created_at__lt=mail_before))
    _delete(MailEvent.objects.filter(created_at__lt=mail_before))
    delete_unused_plans(StoredPlan.objects.all())
    SessionStore.clear_expired()
    CacheEntry.objects.filter(expires__lt=timezone.now()).delete()  # old counts of sign-in attempts
    expired = AuditEntry.objects.filter(at__lt=timezone.now() - timedelta(days=settings.AUDIT_DAYS))
    if count := _delete(expired):
        logger.info("Deleted %d audit entries that were older than %d days.", count, settings.AUDIT_DAYS)
    return Pruned(runs, deliveries)


def delete_unused_plans(plans: QuerySet[StoredPlan]) -> None:
    """Delete those of the plans that no path or run refers to.

    A worker that has just picked one up finds it gone, and plans again.
    """
    has_path = Exists(Path.objects.filter(plan=OuterRef("pk")))
    has_run = Exists(Run.objects.filter(plan=OuterRef("pk")))
    _delete(plans.filter(~has_path, ~has_run).only("pk"))


def _delete(rows: QuerySet[Any]) -> int:
    """Delete the rows, and return how many there were.

    It works in short transactions, so that no request waits long for SQLite's write lock.
    """
    count, last = 0, 0
    while ids := list(rows.filter(pk__gt=last).order_by("pk").values_list("pk", flat=True)[:_CHUNK_SIZE]):
        _, deleted_by_model = rows.filter(pk__in=ids).delete()
        count += deleted_by_model.get(rows.model._meta.label, 0)
        last = ids[-1]
    return count
