"""What people want to be told by mail, the events to tell of, and the outbox."""

import secrets
import uuid

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from .course import Unit
from .learner import Learner
from .path import Path


def unsubscribe_token() -> str:
    return secrets.token_urlsafe(16)


class MailPreference(models.Model):
    """Which mails a person wants, and in which language. Someone with no row has the defaults."""

    class Frequency(models.TextChoices):
        DAILY = "daily", _("Daily, if there is news")
        WEEKLY = "weekly", _("Weekly, on Monday")
        OFF = "off", _("Never")

    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="mail_preference"
    )
    wants_changes = models.BooleanField(default=True)
    wants_week = models.BooleanField(default=False)
    digest = models.CharField(max_length=10, choices=Frequency, default=Frequency.DAILY)
    # The locale in which they last read a page.
    locale = models.CharField(max_length=35, blank=True)
    # It can only turn mail off. It is stored, not signed, so that links outlive a change of the secret key.
    token = models.CharField(max_length=32, unique=True, default=unsubscribe_token)

    def __str__(self) -> str:
        return str(self.user)


class Mail(models.Model):
    """One mail in the outbox. Its address and its text are worked out when it is sent, and are not stored."""

    class Kind(models.TextChoices):
        CHANGES = "changes"
        WEEK = "week"
        DIGEST = "digest"

    class Status(models.TextChoices):
        PENDING = "pending"
        UNCONFIRMED = "unconfirmed"  # The mail server was given all of it, and its answer is not on record.
        SENT = "sent"
        SKIPPED = "skipped"  # There was nothing to say, or nobody to say it to.
        FAILED = "failed"

    kind = models.CharField(max_length=10, choices=Kind)
    # A student's mail belongs to their learner, which may move to another account. A digest has a user.
    learner = models.ForeignKey(Learner, models.CASCADE, null=True, related_name="mails")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="mails")
    # Names the reader and the day or week of a periodic mail, so that many workers queue it once.
    period_key = models.CharField(max_length=64, null=True, blank=True, unique=True)
    message_id = models.UUIDField(default=uuid.uuid4)
    created_at = models.DateTimeField(default=timezone.now)

    status = models.CharField(max_length=12, choices=Status, default=Status.PENDING)
    # A sender's lease moves it on, so the mail comes due again if that sender dies.
    due_at = models.DateTimeField(default=timezone.now)
    # It also tells a sender whether the lease is still its own.
    attempts = models.PositiveIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)
    problem = models.CharField(max_length=300, blank=True)  # of the last attempt
    # A digest's key for each thing that stood when it was written. The next one looks for others.
    topics = models.JSONField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(learner=None) ^ Q(user=None), name="mail_has_one_reader")
        ]
        indexes = [models.Index(fields=["status", "due_at"])]

    def __str__(self) -> str:
        return f"Mail {self.pk}"


class MailEvent(models.Model):
    """Something to tell a student. Events that come close together are gathered into one `mail`."""

    class Kind(models.TextChoices):
        PUBLISHED = "published"
        APPROVED = "approved"
        REJECTED = "rejected"
        CLAIM_ACCEPTED = "claim_accepted"
        CLAIM_DECLINED = "claim_declined"
        WAIVED = "waived"
        WAIVER_WITHDRAWN = "waiver_withdrawn"
        EXTENSION = "extension"  # given, changed or removed

    learner = models.ForeignKey(Learner, models.CASCADE, related_name="mail_events")
    kind = models.CharField(max_length=20, choices=Kind)
    path = models.ForeignKey(Path, models.CASCADE, null=True, related_name="+")
    unit = models.ForeignKey(Unit, models.CASCADE, null=True, related_name="+")
    # The student's own dates before an extension changed, so that a change which is undone is not told.
    opens_before = models.DateField(null=True)
    due_before = models.DateField(null=True)
    created_at = models.DateTimeField(default=timezone.now)
    mail = models.ForeignKey(Mail, models.CASCADE, null=True, related_name="events")

    def __str__(self) -> str:
        return f"{self.kind} for learner {self.learner_id}"
