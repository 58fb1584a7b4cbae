"""API keys, webhooks and their deliveries, which connect an instructor's courses to other systems."""

import uuid

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from sequencer.curriculum.limits import MAX_URL_LENGTH

from .course import Course
from .encryption import EncryptedTextField


class ApiKey(models.Model):
    """A key for the REST API, of which only a hash is stored.

    With no `course`, it reaches every course that its owner teaches.
    """

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_keys")
    course = models.ForeignKey(Course, models.CASCADE, null=True, related_name="+")
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=8, unique=True)
    hashed_key = models.CharField(max_length=150)
    is_read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_on = models.DateField(null=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name


class Event(models.TextChoices):
    """The kinds of event that a webhook can subscribe to."""

    PATH_PUBLISHED = "path.published", _("A path is published")
    PATH_WAITING = "path.waiting", _("A path waits for review")
    RUN_FAILED = "run.failed", _("A run fails")
    COURSE_COMPLETED = "course.completed", _("A student completes the course")
    RESULT_RECORDED = "result.recorded", _("A result is recorded")


class Webhook(models.Model):
    """An address that events are posted to.

    With no `course`, it gets the events of every course that its owner teaches.
    """

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="webhooks")
    course = models.ForeignKey(Course, models.CASCADE, null=True, related_name="+")
    url = models.CharField(max_length=MAX_URL_LENGTH)
    secret = EncryptedTextField()
    events = models.JSONField()
    # While it is paused, deliveries are still recorded, and wait.
    is_paused = models.BooleanField(default=False)
    # A lease: one sender at a time holds the webhook, so that a slow receiver cannot occupy them all.
    held_until = models.DateTimeField(null=True)
    # The receiver has asked for no requests before this.
    retry_after = models.DateTimeField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.url


class Delivery(models.Model):
    """One event for one webhook. It is pending while it has a `due_at`."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    course = models.ForeignKey(Course, models.CASCADE, related_name="+")
    # The learner that the payload is about, so that it is deleted when that student is erased.
    learner = models.ForeignKey("Learner", models.CASCADE, null=True, related_name="+")
    message_id = models.UUIDField(default=uuid.uuid4)
    event = models.CharField(max_length=30, choices=Event)
    payload = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True)

    due_at = models.DateTimeField(null=True, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    attempted_at = models.DateTimeField(null=True)
    outcome = models.CharField(max_length=200, blank=True)  # of the last attempt, in words
    is_delivered = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.event
