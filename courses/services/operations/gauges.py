"""The metrics of background work. They are read from the database, so they cover every worker."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from django.db import Error
from django.db.models import Min, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from courses.models import Delivery, Following, LmsCourse, Membership, Run, RunTotal
from courses.services.notices.health import mail_health
from courses.services.outages import Outage, log_outage
from courses.services.runs.health import live_workers
from courses.services.runs.totals import BUCKETS

from .readiness import database_outage


class SiteCollector(Collector):
    """Reads the values afresh for each scrape."""

    def collect(self) -> Iterator[Metric]:
        outage = database_outage()
        yield _gauge("database_ready", "1 if the database can be read and written.", outage is None)
        if outage in (Outage.UNREACHABLE, Outage.UNMIGRATED):
            return
        now = timezone.now()
        try:
            yield from _queue_gauges(now)
            yield from _run_totals()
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


def _run_totals() -> Iterator[Metric]:
    runs = CounterMetricFamily("coursepath_runs", "Runs that were done, or failed.", labels=["status"])
    times = HistogramMetricFamily("coursepath_run_seconds", "How long they took.", labels=["status"])
    totals = list(RunTotal.objects.all())
    for status in (Run.Status.DONE.value, Run.Status.FAILED.value):
        own = [total for total in totals if total.status == status]
        buckets = []
        for bound in BUCKETS:
            buckets.append((bound, sum(total.count for total in own if float(total.up_to) <= float(bound))))
        runs.add_metric([status], sum(total.count for total in own))
        times.add_metric([status], buckets, sum(total.seconds for total in own))
    yield runs
    yield times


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
