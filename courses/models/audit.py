"""The audit trail: who changed access or results, and who exported or erased data."""

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .course import Course

MAX_DETAILS_LENGTH = 500
# The number of a student who was erased from a course. Their own would still lead to their account.
ERASED_FROM_COURSE = 0


class Channel(models.TextChoices):
    """The ways by which a change reaches the site."""

    PAGE = "page", _("Page")
    API = "api", _("API")
    LMS = "lms", _("LMS")
    COMMAND = "command", _("Command")
    BACKGROUND = "background", _("Background work")


class AuditEntry(models.Model):
    """One thing that was done. It outlives the accounts and the course that it is about.

    It holds no person's name, so an erased account leaves nothing but its number here.
    """

    at = models.DateTimeField(default=timezone.now, db_index=True)
    action = models.CharField(max_length=40)  # an `Action` of `services.audit.actions`
    details = models.CharField(max_length=MAX_DETAILS_LENGTH, blank=True)

    channel = models.CharField(max_length=10, choices=Channel)
    via = models.CharField(max_length=100, blank=True)  # the API key's prefix, the command or the LMS
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    actor_number = models.PositiveBigIntegerField(null=True)

    # Whom it was done to.
    person = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    person_number = models.PositiveBigIntegerField(null=True)
    course = models.ForeignKey(Course, models.SET_NULL, null=True, related_name="+")
    course_title = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["action", "at"], name="audit_by_action")]

    def __str__(self) -> str:
        return self.action
