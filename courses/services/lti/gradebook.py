"""Sends students' progress to the LMS's gradebook (LTI Assignment and Grade Services).

`webhooks.events` marks the scores that are due, and the outbox dispatcher runs the jobs that send them.
"""

import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import cast

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from pylti1p3.assignments_grades import AssignmentsGradesService, TAssignmentsGradersData
from pylti1p3.grade import Grade
from pylti1p3.lineitem import LineItem

from courses.models import Learner, LmsCourse, Membership
from courses.services.locks import lock_class
from courses.services.retries import next_attempt_at
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import course_progress_of
from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_URL_LENGTH

from .connection import BACK_OFF, Connector, LmsFailure, failures_in_words, open_platforms
from .messages import CANVAS, LTI
from .platforms import is_address

SCORE_SCOPE = f"{LTI}-ags/scope/score"
COLUMN_SCOPE = f"{LTI}-ags/scope/lineitem"
FULL_SCORE = 100
_TAG = "coursepath-progress"
# Without this, Canvas counts each score as a new attempt, and lets it replace a teacher's grade.
_NO_SUBMISSION = {f"{CANVAS}/submission": {"new_submission": False, "prioritize_non_tool_grade": True}}
_MAX_JOB_SECONDS = 20
_LEASE = timedelta(minutes=5)  # If a job's process dies, another can take over after this.


def score_of(learner: Learner) -> float:
    """Return the percentage of the course's requirements that the learner has done.

    Hidden and extra units do not count. Only a completed course reaches the full score.
    """
    progress = course_progress_of(learner, snapshot_of(learner.course))
    curriculum = progress.curriculum
    if progress.is_complete:
        return FULL_SCORE
    ungrouped = [unit.code for unit in curriculum.units if unit.group is None and not unit.extra]
    have, need = float(len(progress.done.intersection(ungrouped))), float(len(ungrouped))
    for group in curriculum.groups:
        quota = progress.quotas[group.code]
        members = [unit for unit in curriculum.members[group.code] if not unit.extra]
        credits = sum(unit.credits for unit in members)
        # A quota in credits is converted to units, so that all groups add up on one scale.
        weight = len(members) / credits if quota.in_credits and credits else 1
        have += min(quota.have, quota.need) * weight
        need += quota.need * weight
    if not need:
        return 0
    return min(round(FULL_SCORE * have / need, 2), FULL_SCORE - 0.01)


def new_column() -> LineItem:
    """Return the gradebook column (an LTI line item) that we ask an LMS to create."""
    return LineItem({"label": "Coursepath progress", "tag": _TAG, "scoreMaximum": FULL_SCORE})


def has_gradebook(lms_course: LmsCourse) -> bool:
    """Return whether the LMS accepts scores for this course, and has said where to send them."""
    urls = (lms_course.column_url, lms_course.offered_column_url, lms_course.columns_url)
    return SCORE_SCOPE in lms_course.grade_scopes and any(urls)


def students_of(lms_course: LmsCourse) -> QuerySet[Membership]:
    """Return the memberships of the LMS course's enrolled students."""
    return lms_course.memberships.filter(learner__is_active=True)


@transaction.atomic
def resend_scores(lms_course: LmsCourse) -> None:
    """Make every student's score due now, including those that the gradebook should have already."""
    lock_class(lms_course.course_id)
    students_of(lms_course).update(score_due_at=timezone.now(), score_failures=0, is_score_sent=False)


def acquire_scores() -> Callable[[], None] | None:
    """Acquire an LMS course that has scores due, and return the job that sends them, or None.

    No other process sends scores to that LMS course until the job ends.
    """
    now = timezone.now()
    free = LmsCourse.objects.filter(Q(held_until=None) | Q(held_until__lt=now), sends_scores=True)
    open_to_scores = free.filter(platform__in=open_platforms())
    due = Membership.objects.filter(
        score_due_at__lte=now, learner__is_active=True, lms_course__in=open_to_scores
    )
    while membership := due.order_by("score_due_at").first():
        if free.filter(pk=membership.lms_course_id).update(held_until=now + _LEASE):
            return partial(_send_due, membership.lms_course_id)
    return None


def _send_due(lms_course_id: int) -> None:
    """Send an LMS course's due scores for up to `_MAX_JOB_SECONDS`, then release it."""
    due = Membership.objects.filter(
        lms_course=lms_course_id,
        lms_course__sends_scores=True,
        lms_course__platform__in=open_platforms(),
        score_due_at__lte=timezone.now(),
        learner__is_active=True,
    ).select_related("identity", "learner__course", "lms_course__platform")
    started = time.monotonic()
    try:
        while time.monotonic() - started < _MAX_JOB_SECONDS:
            membership = due.order_by("pk").first()
            if membership is None:
                break
            _attempt(membership)
    finally:
        LmsCourse.objects.filter(pk=lms_course_id).update(held_until=None)


def _attempt(membership: Membership) -> None:
    """Send one student's score if the gradebook needs it. After a failure, schedule the next attempt."""
    assert membership.learner
    row, score = Membership.objects.filter(pk=membership.pk), score_of(membership.learner)
    # Progress that comes meanwhile moves the due time, and so stays due.
    unchanged = row.filter(score_due_at=membership.score_due_at)
    is_up_to_date = membership.is_score_sent and score == membership.score
    has_not_begun = score == 0 and membership.score is None  # A zero would read as a failing grade.
    if has_gradebook(membership.lms_course) and not (is_up_to_date or has_not_begun):
        # Recorded before it is sent: an LMS may store a score and still fail to answer.
        row.update(score=score, is_score_sent=False)
        try:
            _send(membership.lms_course, membership.identity.subject, score)
        except LmsFailure as failure:
            failures = membership.score_failures
            due_at = next_attempt_at(BACK_OFF, failures)
            unchanged.update(score_due_at=due_at, score_failures=failures + 1, score_error=str(failure)[:300])
            return
        row.update(is_score_sent=True)
    unchanged.update(score_due_at=None, score_failures=0, score_error="")


def _send(lms_course: LmsCourse, subject: str, score: float) -> None:
    """Post a score for the LMS user `subject`. If the LMS has deleted the column, forget its address."""
    wanted = [SCORE_SCOPE, COLUMN_SCOPE, f"{COLUMN_SCOPE}.readonly"]
    scopes = [scope for scope in wanted if scope in lms_course.grade_scopes]
    endpoints = cast(TAssignmentsGradersData, {"scope": scopes, "lineitems": lms_course.columns_url})
    with failures_in_words():  # The signing key may be unreadable.
        service = AssignmentsGradesService(Connector(lms_course.platform), endpoints)
    column = lms_course.column_url or _choose_column(lms_course, service)
    grade = (
        Grade()
        .set_user_id(subject)
        .set_score_given(score)
        .set_score_maximum(FULL_SCORE)
        .set_activity_progress("Completed" if score == FULL_SCORE else "InProgress")
        .set_grading_progress("FullyGraded")  # An LMS may ignore a score with any other.
        .set_timestamp(timezone.now().isoformat(timespec="milliseconds"))
        .set_extra_claims(_NO_SUBMISSION)
    )
    try:
        with failures_in_words():
            service.put_grade(grade, LineItem({"id": column}))
    except LmsFailure as failure:
        if failure.status in (404, 410) and _is_gone(service, column):
            row = LmsCourse.objects.filter(pk=lms_course.pk)
            row.update(column_url="")
            row.filter(offered_column_url=column).update(offered_column_url="")
        raise


def _choose_column(lms_course: LmsCourse, service: AssignmentsGradesService) -> str:
    """Choose the gradebook column for scores, store its address and return it.

    It is the column of the LMS's own link, or else ours, and stays in use until the LMS deletes it. Scores
    that went to an earlier column become due again.
    """
    url = lms_course.offered_column_url
    if not url:
        with failures_in_words():
            column = service.find_lineitem_by_tag(_TAG) if service.can_read_lineitem() else None
            if column is None and not service.can_create_lineitem():
                raise LmsFailure(
                    phrase("The LMS has no gradebook column for Coursepath, and lets it make none.")
                )
            url = (column or service.create_lineitem(new_column())).get_id() or ""
            if not is_address(url) or len(url) > MAX_URL_LENGTH:
                raise LmsFailure(phrase("The LMS gave its gradebook column no address."))
    LmsCourse.objects.filter(pk=lms_course.pk).update(column_url=url)
    with transaction.atomic():
        lock_class(lms_course.course_id)
        in_old_column = students_of(lms_course).filter(is_score_sent=True)
        in_old_column.update(score_due_at=timezone.now(), is_score_sent=False)
    return url


def _is_gone(service: AssignmentsGradesService, column: str) -> bool:
    """Return whether the LMS has deleted the column.

    A 404 for a score can also mean that the student is gone.
    """
    if not service.can_read_lineitem():
        return True
    try:
        with failures_in_words():
            service.get_lineitem(column)
    except LmsFailure as failure:
        return failure.status in (404, 410)
    return False
