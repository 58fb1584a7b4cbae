"""Sends the mails in the outbox, each at most once, whatever becomes of its sender.

A sender leases a mail, writes it, and gives the server all but the final dot. If it dies up to here, the
server drops the message, and another sender takes over when the lease ends. It then records the mail as
unconfirmed, sends the dot, and records the answer. An unconfirmed mail is never sent again.
"""

import logging
import threading
import time
from collections.abc import Callable
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext_noop

from courses.models import Mail
from courses.services.mail_events import sends_notices
from courses.services.retries import next_attempt_at

from .composing import ComposedMail, compose
from .drafts import one_line
from .queueing import gather_events, queue_periodic_mails
from .smtp import MailRefused, hand_over

logger = logging.getLogger(__name__)

LEASE = timedelta(minutes=5)
MAX_AGE = timedelta(days=3)
BACK_OFF = tuple(timedelta(minutes=minutes) for minutes in (1, 5, 30, 120, 360, 720, 1440))
_ROUND_SECONDS = 30
_MAX_PROBLEM_LENGTH = 300

_in_round = threading.Lock()
_next_round = 0.0


def acquire_mail_round() -> Callable[[], None] | None:
    """Return the job that queues and sends mail, or None if it is not due in this process."""
    global _next_round
    if not sends_notices() or _in_round.locked() or time.monotonic() < _next_round:
        return None
    _next_round = time.monotonic() + _ROUND_SECONDS
    return _run_round


def _run_round() -> None:
    with _in_round:
        send_due_mail()


def send_due_mail() -> None:
    """Queue what is due, and send until the outbox has nothing due or the mail server fails."""
    if not sends_notices():
        return
    gather_events()
    queue_periodic_mails()
    while mail := acquire_mail():
        if not send_mail(mail):
            break


def acquire_mail() -> Mail | None:
    """Lease the mail that has been due longest, and return it, or None."""
    now = timezone.now()
    due = Mail.objects.filter(status=Mail.Status.PENDING, due_at__lte=now)
    while mail := due.select_related("user", "learner__user", "learner__course").order_by("due_at").first():
        seen = due.filter(pk=mail.pk, attempts=mail.attempts)
        mail.attempts += 1
        if seen.update(attempts=mail.attempts, due_at=now + LEASE):
            return mail
    return None


def send_mail(mail: Mail) -> bool:
    """Make one attempt at a leased mail, and record it. Return whether the mail server is worth another."""
    if mail.attempts > len(BACK_OFF) + 1:  # Its senders keep dying.
        _finish(
            mail, Mail.Status.FAILED, gettext_noop("It could not be written or sent. See the workers' logs.")
        )
        return True
    composed = compose(mail)
    if composed is None:
        _finish(mail, Mail.Status.SKIPPED)
    elif timezone.now() - mail.created_at > MAX_AGE:
        _finish(mail, Mail.Status.FAILED, mail.problem or gettext_noop("It was too old to send."))
    else:
        return _deliver(mail, composed)
    return True


def _deliver(mail: Mail, composed: ComposedMail) -> bool:
    try:
        if hand_over(composed, may_finish=lambda: _finish(mail, Mail.Status.UNCONFIRMED)):
            _finish(mail, Mail.Status.SENT)
    except MailRefused as refusal:
        logger.warning("The mail server refused mail %d.", mail.pk)  # Its reply may hold the address.
        if refusal.is_permanent:
            _finish(mail, Mail.Status.FAILED, str(refusal))
        else:
            _retry_later(mail, str(refusal))
    except OSError as failure:
        logger.warning("Mail %d could not be sent: %s", mail.pk, failure)
        if mail.status == Mail.Status.UNCONFIRMED:
            _finish(mail, Mail.Status.UNCONFIRMED, str(failure))
        else:
            _retry_later(mail, str(failure))
        return False
    return True


def _retry_later(mail: Mail, problem: str) -> None:
    due_at = next_attempt_at(BACK_OFF, mail.attempts - 1)
    if due_at is None:
        _finish(mail, Mail.Status.FAILED, problem)
    else:
        _record(mail, Mail.Status.PENDING, problem, due_at=due_at, finished_at=None)


def _finish(mail: Mail, status: Mail.Status, problem: str = "") -> bool:
    columns: dict[str, object] = {"finished_at": timezone.now()}
    if mail.topics is not None:
        columns["topics"] = mail.topics
    is_recorded = _record(mail, status, problem, **columns)
    if mail.topics is not None and mail.status in (Mail.Status.SENT, Mail.Status.SKIPPED):
        # Only the latest digest's are needed, and older ones may be about students who have been erased.
        Mail.objects.filter(user=mail.user_id, pk__lt=mail.pk, topics__isnull=False).update(topics=None)
    return is_recorded


def _record(mail: Mail, status: Mail.Status, problem: str, **columns: object) -> bool:
    """Change the mail's row if the lease is still this sender's, and return whether it is."""
    own = Mail.objects.filter(pk=mail.pk, attempts=mail.attempts, status=mail.status)
    if not own.update(status=status, problem=one_line(problem)[:_MAX_PROBLEM_LENGTH], **columns):
        return False
    mail.status = status
    return True
