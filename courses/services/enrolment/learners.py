"""Enrols and unenrols students, and saves what they know and wish for."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F

from courses.models import Batch, Course, Learner, Mark
from courses.services.locks import lock_course, lock_learner, lock_learners
from courses.services.paths.versions import withdraw_proposal
from courses.services.runs.scheduling import cancel_runs, is_live, queue_batch, refresh_path
from courses.services.store.archived import check_not_archived
from courses.services.store.breaks import breaks_to_column
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.learner_state import PASSED, marks_of
from courses.services.store.self_marking import MarkingPolicy
from courses.services.webhooks.events import record_progress_event
from sequencer.curriculum import learner as values
from sequencer.curriculum.fields.field_types import WEEKDAYS

from .outcomes import derive_progress

# Changes to these need no new plan.
_NOT_PLANNED_FOR = {Mark.Kind.CLAIMED, Mark.Kind.DECLINED}
# Changes to these leave a waiting path valid.
_KEEP_THE_ORDER = {
    *_NOT_PLANNED_FOR,
    Mark.Kind.COMPLETED,
    "start",
    "minutes_per_week",
    "study_days",
    "breaks",
}


def default_learner(course: Course) -> Learner:
    """Return the course's default learner, who has no student and holds the default path."""
    return course.learners.get(is_default=True)


@transaction.atomic
def enrol(course: Course, users: Iterable[User], *, actor: User | None = None) -> list[Learner]:
    """Enrol the users, and return the learners who are new, or back with their old progress.

    Their paths are planned if the course is live or has automatic review, unless it has errors.
    """
    course = lock_course(course)
    user_ids = list(dict.fromkeys(user.pk for user in users))
    enrolled = {learner.user_id: learner for learner in course.learners.filter(user__in=user_ids)}
    if any(user_id not in enrolled or not enrolled[user_id].is_active for user_id in user_ids):
        check_not_archived(course)
    new = Learner.objects.bulk_create(
        Learner(course=course, user_id=user_id) for user_id in user_ids if user_id not in enrolled
    )
    returning = [learner for learner in enrolled.values() if not learner.is_active]
    joined = [learner.pk for learner in (*new, *returning)]
    course.learners.filter(pk__in=joined).update(is_active=True)
    learners = lock_learners(joined)
    if learners and (course.review == "auto" or is_live(course)) and not snapshot_of(course).errors:
        if len(learners) == 1:
            refresh_path(learners[0])
        else:
            queue_batch(course, learners, Batch.Cause.ENROL, actor=actor)
    return learners


@transaction.atomic
def unenrol(learner: Learner) -> None:
    """Take a student off the course. Their progress and published paths come back if they enrol again."""
    learner = lock_learner(learner)
    Learner.objects.students().filter(pk=learner.pk).update(is_active=False, calendar_token=None)
    cancel_runs(learner.runs.open())
    withdraw_proposal(learner)


@transaction.atomic
def save_learner_state(learner: Learner, wanted: values.Learner) -> bool:
    """Save a student's known units, wishes and pace, and re-plan. Return whether anything changed.

    Completions and pins stay as they are. A newly known unit is only a claim, if an instructor has to
    confirm it.
    """
    learner = lock_learner(learner)
    snapshot = snapshot_of(learner.course)
    values.Learner(known=wanted.known, goals=wanted.goals, picks=wanted.picks).check_against(
        snapshot.curriculum
    )
    marks = marks_of(learner, snapshot)
    known = without_waived(wanted.known, marks)
    claimed = MarkingPolicy(learner.course).to_confirm(known - set(marks[Mark.Kind.KNOWN]))
    declined = set(marks[Mark.Kind.DECLINED]) - known
    progress = {Mark.Kind.KNOWN: known - claimed, Mark.Kind.CLAIMED: claimed, Mark.Kind.DECLINED: declined}
    changed = write_learner_state(learner, marks, wanted, progress)
    if changed - _NOT_PLANNED_FOR:
        refresh_path(learner)
    return bool(changed)


def without_waived(known: Iterable[str], marks: Mapping[str, tuple[str, ...]]) -> set[str]:
    """Return the known units without those that are only waived.

    A learner state lists a waived unit as known. Saving that state must not make it known for good.
    """
    return set(known) - (set(marks[Mark.Kind.WAIVED]) - set(marks[Mark.Kind.KNOWN]))


def write_learner_state(
    locked: Learner,
    marks: Mapping[str, tuple[str, ...]],
    wanted: values.Learner,
    progress: Mapping[Mark.Kind, set[str]],
) -> set[str]:
    """Replace the learner's wishes and pace, and the kinds of mark in `progress`. The caller re-plans.

    `marks` holds the learner's present marks. Return the kinds of mark and the columns that changed.
    """
    check_not_archived(locked.course)
    snapshot = snapshot_of(locked.course)
    wanted_marks = {**progress, Mark.Kind.GOAL: set(wanted.goals), Mark.Kind.PICK: set(wanted.picks)}
    if Mark.Kind.COMPLETED in wanted_marks:  # Only taking its result back undoes a pass.
        wanted_marks[Mark.Kind.COMPLETED] = wanted_marks[Mark.Kind.COMPLETED] | set(marks[PASSED])
    changed: set[str] = {kind for kind, codes in wanted_marks.items() if codes != set(marks[kind])}
    for kind, codes in wanted_marks.items():
        if kind in changed:
            _replace_marks(locked, snapshot, kind, set(marks[kind]), codes)

    columns = {name: value for name, value in columns_for(wanted).items() if getattr(locked, name) != value}
    if columns:
        Learner.objects.filter(pk=locked.pk).update(**columns)
    changed.update(columns)

    is_reopened = not wanted_marks.get(Mark.Kind.COMPLETED, set()).issuperset(marks[Mark.Kind.COMPLETED])
    if changed - _KEEP_THE_ORDER or (Mark.Kind.COMPLETED in changed and is_reopened):
        outdate_paths(locked)
    if changed & set(Mark.DONE):
        if locked.results.exists():  # A tick that is gone may have stood in for a result's mark.
            derive_progress([locked])
        record_progress_event(locked)
    return changed


def columns_for(wanted: values.Learner) -> dict[str, Any]:
    """Return the part of a learner state that the learner's own row holds. The rest is in marks and pins."""
    return {
        "goals_only": wanted.goals_only,
        "interests": sorted(wanted.interests),
        "start": wanted.start,
        "minutes_per_week": wanted.minutes_per_week,
        "study_days": [day for day in WEEKDAYS if day in wanted.study_days],
        "breaks": breaks_to_column(wanted.breaks),
    }


def outdate_paths(locked: Learner) -> None:
    """Mark the learner's paths as out of date, so that one that waits can no longer be approved.

    Call it after a change that may alter the units or their order.
    """
    Learner.objects.filter(pk=locked.pk).update(revision=F("revision") + 1)


def _replace_marks(learner: Learner, snapshot: Snapshot, kind: str, old: set[str], new: set[str]) -> None:
    # A unit that is new to the list may have a derived mark, which gives way.
    learner.marks.filter(kind=kind, unit__in=[snapshot.unit_ids[code] for code in old ^ new]).delete()
    Mark.objects.bulk_create(
        Mark(learner=learner, kind=kind, unit_id=snapshot.unit_ids[code]) for code in new - old
    )
