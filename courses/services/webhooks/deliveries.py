"""Manages webhooks, and sends their deliveries with retries. `events` records the deliveries."""

import base64
import secrets
import time
from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import partial
from urllib.parse import urlsplit

import standardwebhooks
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from courses.models import Course, Delivery, Event, Learner, Webhook
from courses.models.encryption import UnreadableSecret
from courses.services import outbound
from courses.services.accounts.access import courses_taught_by
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.locks import lock_learners
from courses.services.retries import next_attempt_at, pause_ends_at
from sequencer.curriculum.findings import InvalidInput, phrase

# The waits between attempts: ten attempts in a little over three days.
BACK_OFF = [timedelta(seconds=5), timedelta(minutes=5), timedelta(minutes=30)] + [
    timedelta(hours=hours) for hours in (2, 5, 10, 14, 20, 24)
]
_JOB_SECONDS = 20  # After this long, a job starts no further delivery.
_LEASE = timedelta(minutes=2)  # Longer than a job and one slow attempt.


def create_webhook(owner: User, url: str, events: Iterable[str], *, course: Course | None = None) -> Webhook:
    """Create a webhook with a new signing secret, for one course or for all that its owner teaches."""
    wanted = [event for event in Event.values if event in set(events)]
    if not wanted:
        raise InvalidInput(phrase("Choose at least one event."))
    if course and not courses_taught_by(owner).filter(pk=course.pk).exists():
        raise InvalidInput(
            phrase(
                "{username} does not teach the course “{course}”.",
                username=owner.get_username(),
                course=course.code,
            )
        )
    outbound.check_address(url)
    with transaction.atomic():
        webhook = Webhook.objects.create(
            owner=owner, url=url, events=wanted, course=course, secret=_new_secret()
        )
        _record(Action.WEBHOOK_CREATED, webhook)
    return webhook


@transaction.atomic
def renew_secret(webhook: Webhook) -> None:
    """Give a webhook a new signing secret, with which the messages that wait are signed too."""
    Webhook.objects.filter(pk=webhook.pk).update(secret=_new_secret())
    _record(Action.WEBHOOK_CHANGED, webhook, "New secret.")


def _new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


def _record(action: Action, webhook: Webhook, change: str = "") -> None:
    """Add an audit entry that names the webhook by its host. The rest of its address may be a secret."""
    details = f"To {urlsplit(webhook.url).hostname}. {change}".strip()
    record(action, details, person=webhook.owner_id, course=webhook.course)


@transaction.atomic
def pause_webhook(webhook: Webhook, *, is_paused: bool) -> None:
    """Pause or resume a webhook. While it is paused, its deliveries wait."""
    if Webhook.objects.filter(pk=webhook.pk, is_paused=not is_paused).update(is_paused=is_paused):
        _record(Action.WEBHOOK_CHANGED, webhook, "Paused." if is_paused else "Resumed.")


@transaction.atomic
def delete_webhook(webhook: Webhook) -> None:
    """Delete a webhook and its deliveries.

    It first locks the learners that the webhook covers, since events are recorded under their learner's lock.
    Otherwise an event in flight would fail, and undo the change that caused it.
    """
    covered = Q(course=webhook.course_id) if webhook.course_id else Q(course__instructors=webhook.owner_id)
    lock_learners(Learner.objects.filter(covered).values_list("pk", flat=True))
    _record(Action.WEBHOOK_DELETED, webhook)
    webhook.delete()


def send_again(deliveries: QuerySet[Delivery]) -> int:
    """Queue the deliveries again, and return how many.

    Each keeps its id and payload, so that a receiver which already had it can tell.
    """
    return deliveries.update(due_at=timezone.now(), attempts=0, is_delivered=False)


def acquire_webhook() -> Callable[[], None] | None:
    """Acquire a webhook that has deliveries due, and return the job that sends them, or None.

    Nobody else sends to that webhook until the job ends or its lease runs out.
    """
    now = timezone.now()
    free = _open_webhooks().filter(Q(held_until=None) | Q(held_until__lt=now))
    due = Delivery.objects.filter(due_at__lte=now, webhook__in=free)
    while delivery := due.select_related("webhook").order_by("due_at").first():
        is_acquired = free.filter(pk=delivery.webhook_id).update(held_until=now + _LEASE)
        # With an unreadable secret, its messages wait and use up no attempt. The lease spaces out the checks.
        if is_acquired and not isinstance(delivery.webhook.secret, UnreadableSecret):
            return partial(_send_due, delivery.webhook)
    return None


def _open_webhooks() -> QuerySet[Webhook]:
    """Return the webhooks that neither their owner nor their receiver has paused."""
    return Webhook.objects.filter(is_paused=False).exclude(retry_after__gt=timezone.now())


def _send_due(webhook: Webhook) -> None:
    """Send the webhook's due deliveries in order, for up to `_JOB_SECONDS`, and then release it."""
    due = webhook.deliveries.filter(due_at__lte=timezone.now(), webhook__in=_open_webhooks()).order_by("pk")
    started = time.monotonic()
    try:
        while time.monotonic() - started < _JOB_SECONDS:
            delivery = due.first()
            if delivery is None:
                break
            _attempt(webhook, delivery)
    finally:
        Webhook.objects.filter(pk=webhook.pk).update(held_until=None)


def _attempt(webhook: Webhook, delivery: Delivery) -> None:
    """Sign and post one delivery, record the outcome, and schedule a retry if it failed."""
    now, message_id = timezone.now(), f"msg_{delivery.message_id.hex}"
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Coursepath",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": standardwebhooks.Webhook(webhook.secret).sign(message_id, now, delivery.payload),
    }
    try:
        reply = outbound.post(webhook.url, delivery.payload.encode(), headers)
        status, outcome = reply.status, f"Answered {reply.status}."
        retry_after = pause_ends_at(reply)
        if 300 <= status < 400:
            outcome += " Redirects are not followed."
    except outbound.Unreachable as failure:
        status, outcome, retry_after = 0, str(failure), None
    is_delivered = 200 <= status < 300
    due_at = None if is_delivered else next_attempt_at(BACK_OFF, delivery.attempts)
    if retry_after:  # It speaks for the receiver, which several webhooks may share.
        Webhook.objects.filter(url=webhook.url).update(retry_after=retry_after)
        due_at = due_at and max(due_at, retry_after)
    Delivery.objects.filter(pk=delivery.pk).update(
        attempts=delivery.attempts + 1,
        attempted_at=now,
        outcome=outcome[:200],
        is_delivered=is_delivered,
        due_at=due_at,
    )
    if status == 410:  # The specification's way for a receiver to say "no more".
        pause_webhook(webhook, is_paused=True)
