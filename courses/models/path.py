"""Stored plans, and the versioned paths that give them to learners."""

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from .course import Course
from .learner import Learner


class StoredPlan(models.Model):
    """A plan from the engine. It never changes, and learners with equal inputs share it.

    Its codes are those of `course_revision`: read it through `services.store.plans`, which follows renames.
    """

    course = models.ForeignKey(Course, models.CASCADE, related_name="+")
    course_revision = models.PositiveIntegerField()
    inputs_key = models.CharField(max_length=64, unique=True)
    # The plan file, compressed: every ticked-off unit makes a new version.
    document = models.BinaryField()
    # [code, finish date or null] for each step, for lists that need no reasons.
    outline = models.JSONField()
    # No longer read or written. Rows and backups of the first release have it.
    order_key = models.CharField(max_length=64)
    warning_count = models.PositiveIntegerField()
    # Its minutes a week, if they were derived from the course's last day.
    pace_from_ends = models.PositiveIntegerField(null=True)

    def __str__(self) -> str:
        return f"Plan {self.pk}"


_IS_CURRENT = Q(course_revision=F("learner__course__revision"), learner_revision=F("learner__revision"))


class PathQuerySet(models.QuerySet["Path"]):
    def waiting(self) -> "PathQuerySet":
        return self.filter(status=Path.Status.WAITING)

    def published(self) -> "PathQuerySet":
        return self.filter(status=Path.Status.PUBLISHED)

    def current(self) -> "PathQuerySet":
        """Keep the paths that are not stale."""
        return self.filter(_IS_CURRENT)

    def stale(self) -> "PathQuerySet":
        return self.exclude(_IS_CURRENT)


class Path(models.Model):
    """A plan for one learner. It gets its version when it is published, and keeps its plan from then on."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting for review")
        PUBLISHED = "published", _("Published")
        REPLACED = "replaced", _("Replaced by a newer version")
        REJECTED = "rejected", _("Rejected")
        SUPERSEDED = "superseded", _("Superseded before review")

    class Kind(models.TextChoices):
        PLAN = "plan", _("New plan")
        PROGRESS = "progress", _("Same order, brought up to date")
        REPAIR = "repair", _("Repaired after a change")
        RESTORE = "restore", _("Restored from an earlier version")

    class Cause(models.TextChoices):
        """Why a path waits for review. The queue lists the causes in this order."""

        FIRST = "first", _("First paths")
        EDIT = "edit", _("The course changed")
        WARNING = "warning", _("Paths with warnings")
        REJECTED = "rejected", _("Rejected before")
        PINS = "pins", _("New pins")
        WISHES = "wishes", _("Students’ own wishes")
        OTHER = "other", _("Other changes")

    learner = models.ForeignKey(Learner, models.CASCADE, related_name="paths")
    plan = models.ForeignKey(StoredPlan, models.RESTRICT, related_name="paths")
    status = models.CharField(max_length=10, choices=Status)
    kind = models.CharField(max_length=10, choices=Kind)
    version = models.PositiveIntegerField(null=True)
    # The revisions that the plan was last found to be right for.
    course_revision = models.PositiveIntegerField()
    learner_revision = models.PositiveIntegerField()

    # What the review queue groups a waiting path by, ranks it by, and says of it. `distance` counts the units
    # that approving it would add, remove or move. `services.paths.differences` writes and reads `summary`.
    cause = models.CharField(max_length=10, choices=Cause, default=Cause.OTHER)
    has_warnings = models.BooleanField(default=False)
    distance = models.PositiveIntegerField(default=0)
    summary = models.JSONField(null=True)

    created_at = models.DateTimeField(auto_now_add=True)
    # When it was published or rejected, and by whom. `decided_by` is None where no review was needed.
    decided_at = models.DateTimeField(null=True)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    note = models.TextField(blank=True)

    objects = PathQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["learner", "version"], name="version_is_unique"),
            models.UniqueConstraint(
                fields=["learner", "status"],
                condition=Q(status__in=["waiting", "published"]),
                name="one_waiting_and_one_published",
            ),
            models.CheckConstraint(
                condition=Q(status__in=["published", "replaced"]) ^ Q(version=None),
                name="only_published_paths_have_versions",
            ),
        ]
        indexes = [models.Index(fields=["status", "learner"])]

    def __str__(self) -> str:
        return f"{self.learner}: {self.get_status_display()}"

    @property
    def is_stale(self) -> bool:
        """Return whether the course or the learner has changed since the plan was last found to be right."""
        now = (self.learner.course.revision, self.learner.revision)
        return (self.course_revision, self.learner_revision) != now
