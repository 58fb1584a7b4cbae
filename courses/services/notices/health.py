"""Sums up the outbox for the status page and the metrics."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Count, Min, Q
from django.utils import timezone

from courses.models import Mail, MailEvent

from .queueing import MAX_GATHERING_TIME


class MailHealth(NamedTuple):
    """The state of the outbox. `failed` and `unconfirmed` count the last day."""

    pending: int
    failing: int
    oldest: datetime | None
    failed: int
    unconfirmed: int
    problem: str


def mail_health() -> MailHealth:
    """Return the state of the outbox. Events that no worker has gathered in time count as pending mail."""
    now = timezone.now()
    pending = Q(status=Mail.Status.PENDING)
    lost = Q(
        status__in=[Mail.Status.FAILED, Mail.Status.UNCONFIRMED], finished_at__gt=now - timedelta(days=1)
    )
    mails = Mail.objects.filter(pending | lost)
    counts = mails.aggregate(
        pending=Count("pk", filter=pending),
        failing=Count("pk", filter=pending & ~Q(problem="")),
        oldest=Min("created_at", filter=pending),
        failed=Count("pk", filter=Q(status=Mail.Status.FAILED)),
        unconfirmed=Count("pk", filter=Q(status=Mail.Status.UNCONFIRMED)),
    )
    overdue = MailEvent.objects.filter(mail=None, created_at__lt=now - MAX_GATHERING_TIME)
    loose = overdue.aggregate(readers=Count("learner", distinct=True), oldest=Min("created_at"))
    counts["pending"] += loose["readers"]
    counts["oldest"] = min(filter(None, [counts["oldest"], loose["oldest"]]), default=None)
    problem = mails.exclude(problem="").order_by("due_at").values_list("problem", flat=True).last()
    return MailHealth(**counts, problem=problem or "")
