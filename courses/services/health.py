"""Whether the parts that planning depends on are there."""

from datetime import timedelta
from typing import Literal

from django.db import Error, connection
from django.utils import timezone

from courses.models import Worker

from .broker import app

WORKER_IS_GONE_AFTER = timedelta(seconds=30)


def database_is_reachable() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return False
    return True


def broker_is_reachable() -> bool:
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except Exception:  # Each transport raises errors of its own.
        return False
    return True


def report_alive(name: str, *, is_ready: bool) -> None:
    now = timezone.now()
    if not Worker.objects.filter(name=name).update(seen_at=now, is_ready=is_ready):
        Worker.objects.filter(seen_at__lt=now - WORKER_IS_GONE_AFTER).delete()
        Worker.objects.create(name=name, seen_at=now, is_ready=is_ready)


def worker_state() -> Literal["ready", "starting", "absent"]:
    """A worker is starting while it compiles the search."""
    alive = Worker.objects.filter(seen_at__gte=timezone.now() - WORKER_IS_GONE_AFTER)
    readiness = set(alive.values_list("is_ready", flat=True))
    return "ready" if True in readiness else "starting" if readiness else "absent"
