"""Records events for webhooks and LMS gradebooks, in the same transaction as the change that they report."""

import json
from collections.abc import Mapping, Sequence

from django.db.models import Q
from django.utils import timezone

from courses.models import Course, Delivery, Event, Learner, Membership, Path, Result, Run, Webhook
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import course_progress_by_learner


def record_path_events(paths: Sequence[Path]) -> None:
    """Record that one or more paths of a course have all just been published, or have all begun to wait."""
    course = paths[0].learner.course
    event = Event.PATH_PUBLISHED if paths[0].status == Path.Status.PUBLISHED else Event.PATH_WAITING
    webhooks = _webhooks_for(event, course)
    deliveries = []
    for path in paths:
        details = {"path": path.pk, "version": path.version, "kind": path.kind}
        deliveries += _deliveries(webhooks, event, course, path.learner, details)
    Delivery.objects.bulk_create(deliveries, batch_size=2000)
    if event == Event.PATH_PUBLISHED:  # An edit may have changed what the course requires.
        _queue_scores([path.learner for path in paths])


def record_failure_event(run: Run, error: str) -> None:
    """Record that a learner's run has failed."""
    if run.learner is not None:  # A preview's failure is for the instructor who watches it.
        _record(Event.RUN_FAILED, run.course, run.learner, run=run.pk, error=error)


def record_progress_event(locked: Learner) -> None:
    """Queue the learner's score, update `completed_at`, and record an event if they have just finished.

    Call it after a change to what is done, or to what the course requires.
    """
    record_progress_events([locked])


def record_progress_events(locked: Sequence[Learner]) -> None:
    """Do `record_progress_event` for learners of one course. Only those who finish add queries."""
    students = [learner for learner in locked if not learner.is_default]
    if not students:
        return
    _queue_scores(students)
    progress = course_progress_by_learner(students, snapshot_of(students[0].course))
    for learner in students:
        is_complete = progress[learner.pk].is_complete
        if is_complete != (learner.completed_at is not None):
            learner.completed_at = timezone.now() if is_complete else None
            learner.save(update_fields=["completed_at"])
            if is_complete:
                _record(Event.COURSE_COMPLETED, learner.course, learner)


def record_result_events(course: Course, results: Sequence[Result]) -> None:
    """Record that these results have just been recorded. Each comes with its learner and its unit."""
    if not results:
        return
    webhooks = _webhooks_for(Event.RESULT_RECORDED, course)
    deliveries = []
    for result in results:
        details = {
            "result": result.pk,
            "unit": result.unit.code,
            "score": result.score,
            "passed": result.outcome == Result.Outcome.PASSED,
            "at": result.at.isoformat(),
            "source": result.source,
        }
        deliveries += _deliveries(webhooks, Event.RESULT_RECORDED, course, result.learner, details)
    Delivery.objects.bulk_create(deliveries, batch_size=2000)


def _queue_scores(learners: Sequence[Learner]) -> None:
    """Mark the learners' scores as due for their LMS gradebooks. Each is worked out when it is sent."""
    Membership.objects.filter(learner__in=learners).update(score_due_at=timezone.now(), score_failures=0)


def _record(event: Event, course: Course, learner: Learner, **details: object) -> None:
    """Create a delivery for each webhook that wants the event."""
    Delivery.objects.bulk_create(_deliveries(_webhooks_for(event, course), event, course, learner, details))


def _webhooks_for(event: Event, course: Course) -> list[Webhook]:
    """Return the webhooks that want the event, and whose owner still teaches the course."""
    webhooks = Webhook.objects.filter(
        Q(course=None) | Q(course=course),
        owner__courses_taught=course,
        owner__is_active=True,
        owner__is_staff=True,
    )
    return [webhook for webhook in webhooks if event in webhook.events]


def _deliveries(
    webhooks: Sequence[Webhook], event: Event, course: Course, learner: Learner, details: Mapping[str, object]
) -> list[Delivery]:
    now = timezone.now()
    data = {"course": course.code, "learner": learner.public_id, **details}
    payload = json.dumps({"type": event, "timestamp": now.isoformat(), "data": data})
    return [
        Delivery(webhook=webhook, course=course, learner=learner, event=event, payload=payload, due_at=now)
        for webhook in webhooks
    ]
