"""Lists and answers claims: a student's "I already know this", which waits for an instructor."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import QuerySet

from courses.models import Course, MailEvent, Mark
from courses.services.locks import lock_learners
from courses.services.mail_events import tell_of_units
from courses.services.runs.scheduling import refresh_path
from courses.services.webhooks.events import record_progress_event


def claims_in(course: Course) -> QuerySet[Mark]:
    """Return the waiting claims of the course's enrolled students, by student and then in course order."""
    claims = Mark.objects.waiting_claims().filter(learner__course=course, learner__is_active=True)
    return claims.select_related("learner__user", "unit").order_by("learner", "unit__position")


@transaction.atomic
def decide_claims(course: Course, claim_ids: Iterable[int], *, accept: bool) -> int:
    """Accept or decline the claims, and return how many were still waiting.

    A student is re-planned once, however many of their claims are accepted.
    """
    asked = Mark.objects.filter(pk__in=list(claim_ids), learner__course=course, kind=Mark.Kind.CLAIMED)
    learners = lock_learners(asked.values_list("learner", flat=True))
    claims = list(asked.values_list("learner", "unit"))  # After the locks: a second reviewer finds none.
    asked.delete()
    kind = Mark.Kind.KNOWN if accept else Mark.Kind.DECLINED
    answers = (Mark(learner_id=learner, unit_id=unit, kind=kind) for learner, unit in claims)
    # A unit that is tested out already stays known, even if that result is taken back.
    Mark.objects.bulk_create(
        answers,
        update_conflicts=True,
        unique_fields=["learner", "unit", "kind"],
        update_fields=["is_derived"],
    )
    tell_of_units(claims, MailEvent.Kind.CLAIM_ACCEPTED if accept else MailEvent.Kind.CLAIM_DECLINED)
    if accept:
        for learner in learners:
            record_progress_event(learner)
            refresh_path(learner)
    return len(claims)
