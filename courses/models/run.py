"""Planning jobs, and the workers that run them.

A run's row is the source of truth: the broker's message only wakes a worker.
"""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from .course import Course
from .learner import Learner
from .path import StoredPlan


class Batch(models.Model):
    """The runs of one request for many learners, which are followed, cancelled and retried together."""

    class Cause(models.TextChoices):
        GENERATE = "generate", _("Generate paths")
        EDIT = "edit", _("The course changed")
        ENROL = "enrol", _("New students")
        SYNC = "sync", _("Students sent by an LMS")

    course = models.ForeignKey(Course, models.CASCADE, related_name="batches")
    cause = models.CharField(max_length=10, choices=Cause)
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.get_cause_display()


class RunQuerySet(models.QuerySet["Run"]):
    def open(self) -> "RunQuerySet":
        """Keep the runs that are queued or running."""
        return self.filter(status__in=Run.OPEN)


class Run(models.Model):
    """A background job that plans for one learner.

    A preview has no learner. It plans for the made-up learner state in `situation`. One with `tried_by` is
    that student's "what if", and starts from their path. A run that finds no plan adds the cause to
    `situation`, in a form that can be translated.
    """

    class Status(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        CANCELLED = "cancelled", _("Cancelled")
        SUPERSEDED = "superseded", _("Superseded by a newer request")

    class Priority(models.IntegerChoices):
        BATCH = 0
        NEWCOMER = 1  # New to a course or to a path, as a whole class may be at once.
        WATCHED = 2  # Someone is waiting at a page for it.

    OPEN = (Status.QUEUED, Status.RUNNING)

    course = models.ForeignKey(Course, models.CASCADE, related_name="runs")
    learner = models.ForeignKey(Learner, models.CASCADE, null=True, related_name="runs")
    situation = models.JSONField(null=True)
    tried_by = models.ForeignKey(Learner, models.CASCADE, null=True, related_name="trials")
    batch = models.ForeignKey(Batch, models.CASCADE, null=True, related_name="runs")
    priority = models.PositiveSmallIntegerField(choices=Priority, default=Priority.BATCH)

    # Start from nothing, not from the last path.
    fresh = models.BooleanField(default=False)
    # An instructor asked, so even an order that was rejected is proposed again.
    on_request = models.BooleanField(default=False)
    # Date the path from today, and accept its new finish date as the baseline.
    move_up = models.BooleanField(default=False)
    # An instructor has seen a preview, and asked for the path to be published without another review.
    publishes = models.BooleanField(default=False)
    # The unit ids in the order that an instructor dragged them into.
    wanted_order = models.JSONField(default=list)

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    # Counts the times that a worker has acquired it. Only the worker with the current attempt may write.
    attempt = models.PositiveIntegerField(default=0)
    # The retry count: how often its worker's heartbeat stopped.
    silences = models.PositiveSmallIntegerField(default=0)
    progress = models.FloatField(default=0)
    error = models.TextField(blank=True)
    plan = models.ForeignKey(StoredPlan, models.SET_NULL, null=True, related_name="+")

    created_at = models.DateTimeField(auto_now_add=True)
    started_at = models.DateTimeField(null=True)  # of the latest attempt
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True, db_index=True)

    objects = RunQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["learner"], condition=Q(status__in=["queued", "running"]), name="one_open_run"
            ),
        ]
        indexes = [
            models.Index(fields=["status", "-priority", "id"]),
            models.Index(fields=["course", "status"]),
        ]

    def __str__(self) -> str:
        return f"Run {self.pk}"


class RunTotal(models.Model):
    """How many runs have ended with this status and about this duration, for the metrics.

    The runs themselves cannot give a count that only grows, since they are pruned and retried.
    """

    status = models.CharField(max_length=10)
    up_to = models.CharField(max_length=10)  # The bucket's upper bound in seconds, as Prometheus writes it.
    count = models.PositiveBigIntegerField(default=0)
    seconds = models.FloatField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["status", "up_to"], name="one_total_each")]

    def __str__(self) -> str:
        return f"{self.status} up to {self.up_to} s"


class Worker(models.Model):
    """A worker's heartbeat, so that pages can say when no worker is there to do the runs."""

    name = models.CharField(max_length=255, unique=True)
    is_ready = models.BooleanField(default=False)  # False while it compiles the search
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
