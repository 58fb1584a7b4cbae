"""Completes, reopens and waives units, and queues a new path. A repeat changes nothing, and returns False."""

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from courses.models import Learner, Mark, Result
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.locks import lock_learner
from courses.services.runs.scheduling import refresh_path
from courses.services.store.curricula import snapshot_of
from courses.services.webhooks.events import record_progress_event

from .learners import outdate_paths
from .results import take_back_results


def complete_unit(learner: Learner, code: str) -> bool:
    """Mark a unit as completed, even out of order or outside the path. Return whether that is a change."""
    return _set_mark(learner, code, Mark.Kind.COMPLETED, present=True)


@transaction.atomic
def reopen_unit(
    learner: Learner, code: str, *, source: Result.Source = Result.Source.API, actor: User | None = None
) -> bool:
    """Take a completion back, with any passes of the unit. Return whether there was one.

    `source` and `actor` say who takes the passes back.
    """
    learner = lock_learner(learner)
    unit_id = snapshot_of(learner.course).unit_id(code)
    passes = learner.results.filter(unit=unit_id, outcome=Result.Outcome.PASSED).values_list("pk", flat=True)
    taken_back = take_back_results(learner.course, passes, source=source, actor=actor)
    return _set_mark(learner, code, Mark.Kind.COMPLETED, present=False) or taken_back > 0


def waive_unit(learner: Learner, code: str) -> bool:
    """Excuse the learner from a unit, which then counts as done. Return whether that is a change."""
    return _set_mark(learner, code, Mark.Kind.WAIVED, present=True)


def withdraw_waiver(learner: Learner, code: str) -> bool:
    """Take a waiver back. Return whether there was one."""
    return _set_mark(learner, code, Mark.Kind.WAIVED, present=False)


@transaction.atomic
def _set_mark(learner: Learner, code: str, kind: Mark.Kind, *, present: bool) -> bool:
    """Add or remove a mark, record the progress and queue a run. Return whether anything changed."""
    learner = lock_learner(learner)
    unit_id = snapshot_of(learner.course).unit_id(code)
    mark = learner.marks.filter(unit=unit_id, kind=kind)
    if present:
        mark.update(is_derived=False)  # From now on it stands, even without the result that earned it.
    if mark.exists() == present:
        return False
    if present:
        learner.marks.create(unit_id=unit_id, kind=kind, created_at=timezone.now())
    else:
        mark.delete()
        outdate_paths(learner)  # Ticking a unit off leaves a waiting path valid. Bringing one back does not.
    if kind == Mark.Kind.WAIVED:
        change = "Waived" if present else "Withdrew the waiver of"
        unit = snapshot_of(learner.course).curriculum.name_of(code)
        record(
            Action.PROGRESS_CORRECTED, f"{change} “{unit}”.", person=learner.user_id, course=learner.course
        )
    record_progress_event(learner)
    refresh_path(learner)
    return True
