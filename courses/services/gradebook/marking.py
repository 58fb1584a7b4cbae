"""Lets an instructor record a result, mark a unit done, and undo either, for any number of students.

Each function returns the number of students for whom it changed something.
"""

from collections.abc import Sequence
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction

from courses.models import Course, Learner, Mark, Result
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.enrolment.progress import reopen_unit
from courses.services.enrolment.results import NewResult, record_results, take_back_results
from courses.services.locks import lock_learners
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum import results as values

_INSTRUCTOR = Result.Source.INSTRUCTOR


@transaction.atomic
def record_for_each(
    course: Course, learners: Sequence[Learner], result: values.Result, *, form_id: str = "", actor: User
) -> int:
    """Record the same result for each student, as a new attempt, unless this `form_id` has done so."""
    locked = lock_learners(learner.pk for learner in learners)
    at = result.at
    if at:
        # Two attempts at one moment count once, and a form gives only the day.
        of_unit = Result.objects.filter(learner__in=locked, unit=snapshot_of(course).unit_id(result.unit))
        taken = set(of_unit.values_list("at", flat=True))
        while at in taken:
            at += timedelta(seconds=1)
    external_id = ""
    if form_id:  # With other entries, as after going back to it, a form makes a new attempt.
        external_id = f"form:{form_id}:{result.score}:{result.passed}:{result.at and result.at.date()}"
    new = [
        NewResult(learner, result.unit, result.score, result.passed, at, external_id) for learner in locked
    ]
    return sum(recorded.is_new for recorded in record_results(course, new, source=_INSTRUCTOR, actor=actor))


@transaction.atomic
def mark_done(course: Course, learners: Sequence[Learner], code: str, *, actor: User) -> int:
    """Complete a unit for those who have not. It is a pass with no score, so it shows who marked it."""
    locked = lock_learners(learner.pk for learner in learners)
    completed = _having_completed(course, locked, code)
    new = [NewResult(learner, code, passed=True) for learner in locked if learner.pk not in completed]
    return len(record_results(course, new, source=_INSTRUCTOR, actor=actor))


@transaction.atomic
def mark_not_done(course: Course, learners: Sequence[Learner], code: str, *, actor: User) -> int:
    """Take back a unit's completion, whether it came from passes or from a tick. Failures stay."""
    locked = lock_learners(learner.pk for learner in learners)
    completed = _having_completed(course, locked, code)
    unit_id = snapshot_of(course).unit_id(code)
    passes = Result.objects.filter(learner__in=locked, unit=unit_id, outcome=Result.Outcome.PASSED)
    take_back_results(course, passes.values_list("pk", flat=True), source=_INSTRUCTOR, actor=actor)
    ticked = _having_completed(course, locked, code)
    for learner in locked:
        if learner.pk in ticked:
            reopen_unit(learner, code, source=_INSTRUCTOR, actor=actor)
    if ticked:
        person = locked[0].user_id if len(locked) == 1 else None
        record(Action.PROGRESS_CORRECTED, f"ticks taken back: {len(ticked)}", person=person, course=course)
    return len(completed)


@transaction.atomic
def take_back_latest(course: Course, learners: Sequence[Learner], code: str, *, actor: User) -> int:
    """Take back each student's latest result in a unit, whatever its source."""
    locked = lock_learners(learner.pk for learner in learners)
    results = Result.objects.filter(learner__in=locked, unit=snapshot_of(course).unit_id(code)).counted()
    latest = dict(results.order_by("at", "pk").values_list("learner", "pk"))
    return take_back_results(course, latest.values(), source=_INSTRUCTOR, actor=actor)


def _having_completed(course: Course, locked: Sequence[Learner], code: str) -> set[int]:
    unit_id = snapshot_of(course).unit_id(code)
    marks = Mark.objects.filter(learner__in=locked, unit=unit_id, kind=Mark.Kind.COMPLETED)
    return set(marks.values_list("learner", flat=True))
