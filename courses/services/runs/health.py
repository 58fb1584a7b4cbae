"""Reports whether the broker and the workers are available."""

import logging
from datetime import timedelta
from typing import Literal, NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from courses.models import Delivery, Run, Worker

from .broker import app

logger = logging.getLogger(__name__)

WORKER_IS_GONE_AFTER = timedelta(seconds=30)


def broker_is_reachable() -> bool:
    """Return whether the broker accepts a connection at the first try."""
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except Exception as failure:  # Each transport raises errors of its own.
        logger.warning("The broker is out of reach (%s).", failure)
        return False
    return True


def report_alive(name: str, *, is_ready: bool) -> None:
    """Record a worker's heartbeat. A new worker also deletes the rows of workers that are gone."""
    now = timezone.now()
    if not Worker.objects.filter(name=name).update(seen_at=now, is_ready=is_ready):
        Worker.objects.filter(seen_at__lt=now - WORKER_IS_GONE_AFTER).delete()
        Worker.objects.create(name=name, seen_at=now, is_ready=is_ready)


def worker_state() -> Literal["ready", "starting", "absent"]:
    """Return the state of the readiest live worker. A worker is "starting" while it compiles the search."""
    readiness = set(live_workers().values_list("is_ready", flat=True))
    if not readiness:
        return "absent"
    return "ready" if any(readiness) else "starting"


class SiteStatus(NamedTuple):
    """The state of the site's background work. `failed_lately` counts the runs of the last day."""

    has_broker: bool
    queued: int
    oldest_queued: Run | None
    running: int
    failed_lately: int
    pending_deliveries: int
    workers: list[Worker]


def site_status() -> SiteStatus:
    """Return the present state of the broker, the runs, the webhook deliveries and the workers."""
    queued = Run.objects.filter(status=Run.Status.QUEUED)
    failed = Run.objects.filter(status=Run.Status.FAILED, finished_at__gte=timezone.now() - timedelta(days=1))
    return SiteStatus(
        has_broker=broker_is_reachable(),
        queued=queued.count(),
        oldest_queued=queued.select_related("course").order_by("pk").first(),
        running=Run.objects.filter(status=Run.Status.RUNNING).count(),
        failed_lately=failed.count(),
        pending_deliveries=Delivery.objects.filter(due_at__isnull=False).count(),
        workers=list(live_workers().order_by("name")),
    )


def live_workers() -> QuerySet[Worker]:
    """Return the workers that have been heard from lately."""
    return Worker.objects.filter(seen_at__gte=timezone.now() - WORKER_IS_GONE_AFTER)
