"""Creating, editing, copying and deleting courses. Every edit goes through `edit_course`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta

from django.contrib.auth.models import User
from django.db import transaction

from courses.models import Batch, Course, Learner, Path, UnconfirmedCode
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.enrolment.identity.placeholders import delete_placeholders
from courses.services.enrolment.outcomes import derive_class_progress
from courses.services.errors import Conflict, ProgressAtStake
from courses.services.locks import lock_class, lock_course, lock_instructors
from courses.services.runs.default_path import queue_default_path
from courses.services.runs.scheduling import is_live, queue_batch
from courses.services.store.archived import check_not_archived
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.curriculum_rows import write_curriculum
from courses.services.store.learner_state import learners_with_progress
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.findings import Finding, InvalidInput, errors_in, phrase
from sequencer.curriculum.redating import dates_in, redated

from .finishers import set_keeps_finished, waive_new_units
from .import_memory import copy_memory

# Errors that only mean "more units are to come". A course may have them until a path is published.
_UNFINISHED = ("empty_course", "quota_too_large")


@transaction.atomic
def create_course(curriculum: Curriculum, instructor: User, *, draft: bool = False) -> Course:
    """Check a curriculum, and store it as a new course of the instructor, and queue its default path.

    A `draft` may lack units, as a course does that is built by hand.
    """
    _check(curriculum, draft=draft)
    check_code_is_free(curriculum.code, [instructor.pk])
    course = Course.objects.create(code=curriculum.code)
    course.instructors.add(instructor)
    Learner.objects.create(course=course, is_default=True)
    write_curriculum(course, curriculum, {})
    queue_default_path(course)
    return course


@transaction.atomic
def edit_course(
    course: Course,
    change: Callable[[Curriculum], Curriculum],
    *,
    actor: User | None = None,
    seen_revision: int | None = None,
    renames: Mapping[str, str] | None = None,
    draft: bool = False,
    discard_progress: bool = False,
    keep_finished: bool | None = None,
) -> Course:
    """Apply `change` to the current curriculum, whole or not at all, and re-plan a live course.

    Units and groups are matched by code, so `renames` (old code to new) must name any code that `change`
    alters. With `seen_revision`, any edit since then is a `Conflict`. `change` runs under the course's
    lock, and may raise one itself for a finer test. `keep_finished` waives added units for those who had
    finished, and by default the course's setting decides. Returns the course's current row.
    """
    course = lock_course(course)
    check_not_archived(course)
    if seen_revision not in (None, course.revision):
        raise Conflict(phrase("Someone else changed this course while you were editing it."))
    before = snapshot_of(course)
    after = change(before.curriculum)
    if after == before.curriculum:
        return course
    renames = {old: new for old, new in (renames or {}).items() if old != new}
    _check(after, draft=draft and not _is_in_use(course))
    if after.code != course.code:
        check_code_is_free(after.code, course.instructors.values_list("pk", flat=True))
        _ask_others_to_confirm_code(course, actor)

    learners = lock_class(course.pk)
    if not discard_progress:
        _check_no_progress_is_lost(before, after, renames)
    write_curriculum(course, after, renames)
    if keep_finished or (keep_finished is None and course.keeps_finished):
        waive_new_units(course, before, learners)
    if _rules_for_results(before.curriculum) != _rules_for_results(after):
        for learner in learners:
            learner.course = course
        derive_class_progress(learners)
    if is_live(course) and not snapshot_of(course).errors:
        queue_batch(course, learners, Batch.Cause.EDIT, actor=actor)
    else:
        queue_default_path(course)
    return course


@transaction.atomic
def copy_course(
    course: Course, instructor: User, *, code: str, title: str, first_date: date | None = None
) -> Course:
    """Create a course with the same units, order, rules, settings and memory of imports, and no students.

    With `first_date`, all dates move so that the first falls on that day.
    """
    course = lock_course(course)
    curriculum = replace(snapshot_of(course).curriculum, code=code, title=title)
    shift = timedelta()
    if first_date and (days := dates_in(curriculum)):
        curriculum, shift = redated(curriculum, first_date), first_date - days[0]
    copy = create_course(curriculum, instructor, draft=True)
    set_keeps_finished(copy, course.keeps_finished)
    copy_memory(course, copy, shift)
    return copy


@transaction.atomic
def delete_course(course: Course, *, discard_progress: bool = True) -> None:
    """Delete a course with its learners, and the placeholder accounts that only it used.

    Without `discard_progress`, it raises `ProgressAtStake` if a student has progress.
    """
    course = lock_course(course)
    lock_class(course.pk)
    if not discard_progress:
        _check_no_progress_is_lost(snapshot_of(course), Curriculum(()), {})
    placeholders = list(course.learners.exclude(lms_id="").values_list("user", flat=True))
    record(Action.COURSE_DELETED, f"Students: {course.learners.students().count()}.", course=course)
    course.delete()
    delete_placeholders(placeholders)


def check_code_is_free(code: str, instructor_ids: Iterable[int]) -> None:
    """Refuse a course code that is empty, or that one of these instructors already uses.

    Call it within a transaction. The instructors stay locked, so that two requests cannot both find it free.
    """
    if not code:
        raise InvalidInput(Finding("error", phrase("The course needs a code."), kind="course_code"))
    for instructor in lock_instructors(instructor_ids):
        if Course.objects.filter(instructors=instructor, code=code).exists():
            message = phrase(
                "{username} already has a course with the code “{code}”.",
                username=instructor.get_username(),
                code=code,
            )
            fix = phrase("Choose another code.")
            if instructor.unconfirmed_codes.filter(course__code=code).exists():
                fix = phrase(
                    "Choose another code. For an API key to reach that course, confirm it under “My courses”."
                )
            raise InvalidInput(Finding("error", message, kind="course_code", fix=fix))


def _ask_others_to_confirm_code(locked: Course, actor: User | None) -> None:
    """Note that only `actor` has agreed to the course's new code."""
    if actor is None:
        return
    locked.unconfirmed_codes.all().delete()
    others = locked.instructors.exclude(pk=actor.pk)
    UnconfirmedCode.objects.bulk_create(UnconfirmedCode(course=locked, instructor=user) for user in others)


def _is_in_use(course: Course) -> bool:
    """Return whether a path is published, other than a default path that published itself."""
    published = Path.objects.published().filter(learner__course=course)
    return published.exclude(learner__is_default=True, decided_by=None).exists()


def _check(curriculum: Curriculum, *, draft: bool) -> None:
    """Raise the curriculum's errors. A `draft` may have those that only mean that it is unfinished."""
    tolerated = _UNFINISHED if draft else ()
    errors = [error for error in errors_in(diagnose(curriculum)) if error.kind not in tolerated]
    if errors:
        raise InvalidInput(*errors)


def _rules_for_results(curriculum: Curriculum) -> set[tuple[object, ...]]:
    """Return the parts of a course that decide what a result earns."""
    return {
        (unit.code, unit.pass_mark, unit.tests_out, unit.hidden)
        for unit in curriculum.units
        if unit.pass_mark is not None or unit.tests_out or unit.hidden
    }


def _check_no_progress_is_lost(before: Snapshot, after: Curriculum, renames: Mapping[str, str]) -> None:
    """Raise `ProgressAtStake` if the edit removes a unit on which a student has progress."""
    gone = [pk for code, pk in before.unit_ids.items() if renames.get(code, code) not in after.unit_by_code]
    marked = {unit_id for unit_id, _ in learners_with_progress(gone)}
    codes = tuple(before.unit_codes[pk] for pk in gone if pk in marked)
    if codes:
        message = phrase(
            "Students have progress on units that this would remove: {codes}.", codes=", ".join(codes)
        )
        raise ProgressAtStake(Finding("error", message, codes, "progress_at_stake"))
