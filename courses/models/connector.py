"""The token for an LMS's web services, and the courses that follow a course there."""

from datetime import datetime

from django.db import models
from django.utils import timezone

from .encryption import EncryptedTextField
from .lti import MAX_ID_LENGTH, LmsCourse, Platform


class ServiceToken(models.Model):
    """An administrator's token, with which Coursepath reads an LMS.

    `site` is the platform's issuer when the token was given. The token is never sent to another address.
    """

    platform = models.OneToOneField(Platform, models.CASCADE, related_name="service_token")
    system = models.CharField(max_length=20, default="moodle")
    site = models.CharField(max_length=MAX_ID_LENGTH)
    secret = EncryptedTextField()

    def __str__(self) -> str:
        return self.site


class Following(models.Model):
    """Says that the course linked to `lms_course` follows it, and how the last sync went.

    The row outlives a pause, during which nothing of the LMS's course or class is read.
    """

    lms_course = models.OneToOneField(LmsCourse, models.CASCADE, related_name="following")
    # An instructor's last launch, which counts for a while if the LMS lists none of them, as with a manager.
    launched_at = models.DateTimeField(null=True)
    is_paused = models.BooleanField(default=False)  # because no instructor teaches it any more

    due_at = models.DateTimeField(db_index=True)
    failures = models.PositiveIntegerField(default=0)
    problem = models.TextField(blank=True)  # of the last attempt, in words
    read_at = models.DateTimeField(null=True)
    digest = models.CharField(max_length=64, blank=True)  # of what was last read and applied
    changed_at = models.DateTimeField(null=True)
    last_change = models.JSONField(default=dict)
    warnings = models.JSONField(default=list)
    # [code, title] for the many units that vanished at once. The change waits for an instructor.
    vanished = models.JSONField(default=list)
    # The LMS's codes, as in `Unit.imported_as`, of the activities whose completion it tracks.
    tracked = models.JSONField(default=list)

    # The class's results are polled on a schedule of their own.
    results_due_at = models.DateTimeField(default=timezone.now, db_index=True)
    results_failures = models.PositiveIntegerField(default=0)
    results_problem = models.TextField(blank=True, default="")  # of the last attempt, in words
    results_read_at = models.DateTimeField(null=True)
    people_digest = models.CharField(max_length=64, blank=True, default="")  # of who was last enrolled there
    # Leases: one job at a time polls the class, and one the students who asked.
    class_held_until = models.DateTimeField(null=True)
    students_held_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.lms_course)

    @property
    def is_due(self) -> bool:
        return self.next_sync_at <= timezone.now()

    @property
    def next_sync_at(self) -> datetime:
        """Return when the next sync is due, or else when a pause that the LMS has asked for ends."""
        return max(self.due_at, self.lms_course.platform.retry_after or self.due_at)

    @property
    def needs_attention(self) -> bool:
        """Return whether edits are held up, by more than one failure that may well pass."""
        return self.is_paused or bool(self.vanished) or (bool(self.problem) and self.failures != 1)
