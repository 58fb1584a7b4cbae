"""Completes, reopens and waives units, and queues a new path. A repeat changes nothing, and returns False."""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from courses.models import Course, Learner, MailEvent, Mark, Result
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.locks import lock_learner
from courses.services.mail_events import tell_of_units
from courses.services.runs.scheduling import refresh_path
from courses.services.store.archived import check_not_archived
from courses.services.store.curricula import snapshot_of
from courses.services.webhooks.events import record_progress_event, record_progress_events

from .learners import outdate_paths
from .results import take_back_results

# A learner's id and a unit's.
_Pair = tuple[int, int]
_BATCH = 500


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
    check_not_archived(learner.course)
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
        event = MailEvent.Kind.WAIVED if present else MailEvent.Kind.WAIVER_WITHDRAWN
        tell_of_units([(learner.pk, unit_id)], event)
        change = "Waived" if present else "Withdrew the waiver of"
        unit = snapshot_of(learner.course).curriculum.name_of(code)
        record(
            Action.PROGRESS_CORRECTED, f"{change} “{unit}”.", person=learner.user_id, course=learner.course
        )
    record_progress_event(learner)
    refresh_path(learner)
    return True


def add_waivers(course: Course, locked: Sequence[Learner], pairs: Sequence[_Pair]) -> list[_Pair]:
    """Add those of these waivers that are missing, and return them. The caller re-plans."""
    present = _waiver_ids(locked)
    new = [pair for pair in pairs if pair not in present]
    Mark.objects.bulk_create(
        (Mark(learner_id=learner_id, unit_id=unit_id, kind=Mark.Kind.WAIVED) for learner_id, unit_id in new),
        batch_size=5000,
    )
    tell_of_units(new, MailEvent.Kind.WAIVED)
    _report(course, locked, new, "Waived")
    return new


def remove_waivers(course: Course, locked: Sequence[Learner], pairs: Sequence[_Pair]) -> list[_Pair]:
    """Remove those of these waivers that exist, and return them. The caller re-plans."""
    present = _waiver_ids(locked)
    gone = [pair for pair in pairs if pair in present]
    for start in range(0, len(gone), _BATCH):
        Mark.objects.filter(pk__in=[present[pair] for pair in gone[start : start + _BATCH]]).delete()
    # A path that waits for review lacks the units that are back.
    Learner.objects.filter(pk__in={pair[0] for pair in gone}).update(revision=F("revision") + 1)
    tell_of_units(gone, MailEvent.Kind.WAIVER_WITHDRAWN)
    _report(course, locked, gone, "Withdrew waivers")
    return gone


def _waiver_ids(locked: Sequence[Learner]) -> dict[_Pair, int]:
    marks = Mark.objects.filter(learner__in=locked, kind=Mark.Kind.WAIVED)
    return {
        (learner_id, unit_id): pk for pk, learner_id, unit_id in marks.values_list("pk", "learner", "unit")
    }


def _report(course: Course, locked: Sequence[Learner], pairs: Sequence[_Pair], change: str) -> None:
    learner_ids, unit_ids = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
    changed = [learner for learner in locked if learner.pk in learner_ids]
    if changed:
        person = changed[0].user_id if len(changed) == 1 else None
        details = f"{change}. Units: {len(unit_ids)}. Students: {len(changed)}."
        record(Action.PROGRESS_CORRECTED, details, person=person, course=course)
        record_progress_events(changed)
