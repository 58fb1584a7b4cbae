"""The metrics of background work. They are read from the database, so they cover every worker."""

import math
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db import Error
from django.db.models import Count, F, Min, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from courses.models import Delivery, Following, LmsCourse, Membership, Run
from courses.services.notices.health import mail_health
from courses.services.outages import Outage, log_outage
from courses.services.runs.health import live_workers

from .readiness import database_outage

RECENT = timedelta(minutes=5)
_QUANTILES = (0.5, 0.9, 0.99, 1.0)


class SiteCollector(Collector):
    """Reads the gauges afresh for each scrape."""

    def collect(self) -> Iterator[GaugeMetricFamily]:
        outage = database_outage()
        yield _gauge("database_ready", "1 if the database can be read and written.", outage is None)
        if outage in (Outage.UNREACHABLE, Outage.UNMIGRATED):
            return
        now = timezone.now()
        try:
            yield from _queue_gauges(now)
            yield from _recent_run_gauges(now)
            yield from _delivery_gauges(now)
            yield from _mail_gauges(now)
            yield from _lms_gauges(now)
        except Error as failure:  # The metrics of requests matter most at such a time.
            if not log_outage(failure):
                raise


def _queue_gauges(now: datetime) -> Iterator[GaugeMetricFamily]:
    queued = Run.objects.filter(status=Run.Status.QUEUED)
    running = Run.objects.filter(status=Run.Status.RUNNING)
    yield _gauge("queue_depth", "Runs that wait for a worker.", queued.count())
    yield _gauge("queue_age_seconds", "Age of the oldest of them.", _age(queued, "created_at", now))
    yield _gauge("runs_running", "Runs that a worker holds.", running.count())
    yield _gauge("workers", "Live workers that are ready.", live_workers().filter(is_ready=True).count())


def _recent_run_gauges(now: datetime) -> Iterator[GaugeMetricFamily]:
    recent = Run.objects.filter(finished_at__gte=now - RECENT)
    counts = {status: 0 for status in Run.Status.values if status not in Run.OPEN}
    counts.update(recent.values_list("status").annotate(Count("pk")))
    yield _by_label("recent_runs", "Runs that ended in the last five minutes.", "status", counts)

    done = recent.filter(status=Run.Status.DONE).exclude(started_at=None)
    durations = done.values_list(F("finished_at") - F("started_at"), flat=True)
    seconds = sorted(duration.total_seconds() for duration in durations)
    times = {}
    if seconds:
        times = {str(share): seconds[math.ceil(share * len(seconds)) - 1] for share in _QUANTILES}
    yield _by_label("recent_run_seconds", "How long the successful ones took.", "quantile", times)


def _delivery_gauges(now: datetime) -> Iterator[GaugeMetricFamily]:
    pending = Delivery.objects.filter(due_at__isnull=False, webhook__is_paused=False)
    yield _gauge("deliveries_pending", "Undelivered events of webhooks that are not paused.", pending.count())
    yield _gauge("delivery_lag_seconds", "Age of the oldest of them.", _age(pending, "created_at", now))
    failing = pending.filter(attempts__gt=0)
    yield _gauge("deliveries_failing", "Those of them whose last attempt failed.", failing.count())


def _mail_gauges(now: datetime) -> Iterator[GaugeMetricFamily]:
    mail = mail_health()
    lag = max((now - (mail.oldest or now)).total_seconds(), 0)
    yield _gauge("mails_pending", "Notices that wait to be mailed.", mail.pending)
    yield _gauge("mail_lag_seconds", "Age of the oldest of them.", lag)
    yield _gauge("mails_failing", "Those of them whose last attempt failed.", mail.failing)
    lost = {"failed": mail.failed, "unconfirmed": mail.unconfirmed}
    yield _by_label("recent_mails", "Mails of the last day that may not have arrived.", "status", lost)


def _lms_gauges(now: datetime) -> Iterator[GaugeMetricFamily]:
    followed = Following.objects.filter(
        is_paused=False, lms_course__platform__is_active=True, lms_course__course__archived_at=None
    )
    linked = LmsCourse.objects.filter(platform__is_active=True).exclude(course=None)
    rosters = linked.filter(syncs_roster=True, course__archived_at=None).exclude(roster_url="")
    scores = Membership.objects.filter(
        lms_course__in=linked.filter(sends_scores=True), learner__is_active=True
    )
    lags = {
        "course": _age(followed, Coalesce("read_at", "due_at"), now),
        "results": _age(followed, Coalesce("results_read_at", "results_due_at"), now),
        "roster": _age(rosters, Coalesce("roster_read_at", "roster_due_at"), now),
    }
    yield _by_label("sync_lag_seconds", "Longest time since an LMS course was read.", "kind", lags)
    failing = {
        "course": followed.filter(failures__gt=0).count(),
        "results": followed.filter(results_failures__gt=0).count(),
        "roster": rosters.filter(roster_failures__gt=0).count(),
        "score": scores.filter(score_failures__gt=0).count(),
    }
    yield _by_label("sync_failing", "Exchanges with an LMS whose last attempt failed.", "kind", failing)


def _age(rows: QuerySet[Any], column: str | Coalesce, now: datetime) -> float:
    """Return the seconds since the earliest time in a column, or 0 if none has passed."""
    earliest: datetime | None = rows.aggregate(earliest=Min(column))["earliest"]
    if earliest is None:
        return 0
    return max((now - earliest).total_seconds(), 0)


def _gauge(name: str, about: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"coursepath_{name}", about, value)


def _by_label(name: str, about: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"coursepath_{name}", about, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
