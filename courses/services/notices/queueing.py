"""Puts mails into the outbox when they are due. Any number of workers may do so at once."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, Max, Min, OuterRef, Q, Subquery
from django.utils import timezone

from courses.models import Course, Learner, Mail, MailEvent, MailPreference
from courses.services.locks import lock_learners

QUIET_TIME = timedelta(minutes=10)
MAX_GATHERING_TIME = timedelta(hours=1)
_MORNING = timedelta(hours=7)
_BATCH_SIZE = 100


def gather_events() -> None:
    """Queue one mail for each learner whose events have stopped coming, or have waited long enough."""
    now = timezone.now()
    loose = MailEvent.objects.filter(mail=None)
    times = loose.values("learner").annotate(first=Min("created_at"), last=Max("created_at"))
    ripe = times.filter(Q(last__lte=now - QUIET_TIME) | Q(first__lte=now - MAX_GATHERING_TIME))
    ids = list(ripe.values_list("learner", flat=True))
    for start in range(0, len(ids), _BATCH_SIZE):
        with transaction.atomic():
            learners = lock_learners(ids[start : start + _BATCH_SIZE])
            # Read after the locks, so that a second worker finds none.
            for row in ripe.filter(learner__in=learners):
                learner_id = row["learner"]
                mail = Mail.objects.create(
                    kind=Mail.Kind.CHANGES, learner_id=learner_id, created_at=row["last"]
                )
                loose.filter(learner=learner_id).update(mail=mail)


def queue_periodic_mails() -> None:
    """Queue the digests and "this week" mails of the present day or week that are not yet in the outbox."""
    mails = [*_digests(), *_week_mails()]
    for start in range(0, len(mails), _BATCH_SIZE):
        batch = {mail.period_key: mail for mail in mails[start : start + _BATCH_SIZE]}
        known = set(Mail.objects.filter(period_key__in=batch).values_list("period_key", flat=True))
        new = [mail for key, mail in batch.items() if key not in known]
        Mail.objects.bulk_create(new, ignore_conflicts=True)


@transaction.atomic
def forget_unsent() -> None:
    """Give up all that is due by now. A restore calls it, since the old site may have sent those mails."""
    MailEvent.objects.filter(mail=None).delete()
    pending = Mail.objects.filter(status=Mail.Status.PENDING)
    pending.update(status=Mail.Status.SKIPPED, finished_at=timezone.now())
    # This day's and this week's may have been queued after the backup was made.
    queue_periodic_mails()
    pending.update(status=Mail.Status.SKIPPED, finished_at=timezone.now())


def week_key(learner_id: int, zone: str) -> str:
    """Return the key of the learner's "this week" mail. A week begins on Monday morning in `zone`."""
    return f"week:{learner_id}:{_monday_of(_mail_day(zone))}"


def _week_mails() -> list[Mail]:
    learners = Learner.objects.students().filter(
        course__archived_at=None,
        user__is_active=True,
        user__mail_preference__wants_week=True,
        user__emailaddress__verified=True,
    )
    mails = []
    for pk, zone in learners.order_by("pk").values_list("pk", "course__timezone"):
        if _is_daytime(zone):
            mails.append(Mail(kind=Mail.Kind.WEEK, learner_id=pk, period_key=week_key(pk, zone)))
    return mails


def _digests() -> list[Mail]:
    """Return a digest for each instructor who wants one. Their morning is that of their newest course."""
    newest = Course.objects.filter(instructors=OuterRef("pk"), archived_at=None).order_by("-pk")
    is_pending = Exists(Mail.objects.filter(user=OuterRef("pk"), status=Mail.Status.PENDING))
    users = User.objects.filter(~is_pending, is_active=True, is_staff=True, emailaddress__verified=True)
    users = users.exclude(mail_preference__digest=MailPreference.Frequency.OFF).order_by("pk")
    rows = users.values_list("pk", "mail_preference__digest", Subquery(newest.values("timezone")[:1]))
    mails = []
    for pk, frequency, course_zone in rows:
        zone = course_zone or "UTC"
        day = _mail_day(zone)
        if frequency == MailPreference.Frequency.WEEKLY:
            day = _monday_of(day)
        if _is_daytime(zone):
            mails.append(Mail(kind=Mail.Kind.DIGEST, user_id=pk, period_key=f"digest:{pk}:{day}"))
    return mails


def _local_time(zone: str) -> datetime:
    return timezone.now().astimezone(ZoneInfo(zone))


def _mail_day(zone: str) -> date:
    """Return the day of the latest morning in this time zone."""
    return (_local_time(zone) - _MORNING).date()


def _is_daytime(zone: str) -> bool:
    """Return whether today's morning has come. A mail that was missed yesterday waits for it."""
    return _mail_day(zone) == _local_time(zone).date()


def _monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())
