"""Previews what importing a file would do, and then does exactly that."""

import hashlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from courses.models import Course, Upload
from courses.services.errors import Conflict
from courses.services.runs.scheduling import is_live
from courses.services.store.curricula import snapshot_of
from courses.services.store.learner_state import learners_with_progress
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.diagnosis import diagnose
from sequencer.curriculum.editing import CourseDifference, difference
from sequencer.curriculum.findings import Finding, errors_in, joined, phrase
from sequencer.formats import CourseFile, ReadOptions, apply_options
from sequencer.formats.answers import warnings_after_merge
from sequencer.formats.degrees.catalogue import ALL_OPTIONAL, with_optional_units
from sequencer.formats.degrees.term_setup import BY_TERMS
from sequencer.formats.reimport import NO_CHOICES, ImportChoices, MergedImport

from .courses import create_course, edit_course
from .import_memory import Memory, memory_of, remember, remembered_answers
from .import_merging import merge_file
from .uploads import discard_upload


@dataclass(frozen=True)
class ImportPreview:
    """What an import would change.

    `before` is empty for a new course, which has no `revision`. `memory` is what the course would remember.
    `progress_lost` counts, for each unit that is removed, the students who have progress on it.
    """

    file: CourseFile
    before: Curriculum
    after: Curriculum
    merged: MergedImport
    memory: Memory
    is_memory_changed: bool
    difference: CourseDifference
    findings: tuple[Finding, ...]
    revision: int | None
    progress_lost: Mapping[str, int]
    students_losing_progress: int
    students_replanned: int

    @property
    def errors(self) -> tuple[Finding, ...]:
        return errors_in(self.findings)

    @property
    def key(self) -> str:
        """Return a digest that is equal for two previews which promise the same result."""
        promise = (self.revision, self.after, sorted(self.progress_lost.items()))
        return hashlib.sha256(repr(promise).encode(errors="replace")).hexdigest()


def standing_answers(file: CourseFile, course: Course | None) -> dict[str, Any]:
    """Return the answers to the file's questions that hold until the instructor gives others.

    They are those of the last import. The time zone is the course's own, unless only the file knows one.
    """
    if course is None:
        is_by_terms = BY_TERMS in file.questions and file.curriculum.terms is not None
        return {BY_TERMS: True} if is_by_terms else {}
    answers = remembered_answers(course)
    if course.timezone != "UTC" and (answers.get("timezone") or "timezone" not in file.settings):
        answers["timezone"] = course.timezone
    return {name: answer for name, answer in answers.items() if name in _standing_questions(file)}


def preview_import(
    file: CourseFile, course: Course | None, answers: Mapping[str, Any], choices: ImportChoices = NO_CHOICES
) -> ImportPreview:
    """Work out what importing a file would do to a course, or as a new one, and change nothing.

    `file` was read without `answers`, which are the `ReadOptions` for its questions. Raise `InvalidInput`
    for an answer that cannot be used.
    """
    options = ReadOptions(**answers)
    snapshot = snapshot_of(course) if course else None
    before = snapshot.curriculum if snapshot else Curriculum(())
    old_memory = memory_of(course) if course else Memory()
    if before.terms is not None:
        options = replace(options, by_terms=None)  # The course has its own, with the instructor's limits.
    # A catalogue that comes again has only its new units made optional. The rest may have been regrouped.
    stays_a_catalogue = options.all_optional and bool(old_memory.answers.get(ALL_OPTIONAL))
    if answers:
        file = apply_options(file, replace(options, all_optional=False) if stays_a_catalogue else options)
    file, merged, memory = merge_file(before if course else None, file, old_memory, choices, options.hours)
    if stays_a_catalogue:
        stored = {*before.unit_by_code, *before.group_by_code}
        merged = replace(merged, curriculum=with_optional_units(merged.curriculum, stored))
    remembered = {
        name: answer for name, answer in memory.answers.items() if name not in _standing_questions(file)
    }
    remembered |= {name: answer for name, answer in answers.items() if answer and name in file.questions}
    remembered.pop(BY_TERMS, None)  # The course's settings remember that, and may change it.
    memory = replace(memory, answers=remembered)

    after = merged.curriculum
    left_out = {unit.code for unit in merged.left_out}
    findings = [
        found
        for found in warnings_after_merge(file, after)
        if not (found.units and left_out.issuperset(found.units))
    ]
    at_stake: list[tuple[str, int]] = []
    if snapshot:
        after = replace(after, code=before.code)
        findings[:0] = _warn_of_other_code(before, file)
        removed_ids = [pk for code, pk in snapshot.unit_ids.items() if code not in after.unit_by_code]
        at_stake = [(snapshot.unit_codes[pk], learner) for pk, learner in learners_with_progress(removed_ids)]
    changes = difference(before, after)
    students_replanned = 0
    if course and changes and is_live(course):
        students_replanned = course.learners.students().count()
    return ImportPreview(
        file,
        before,
        after,
        merged,
        memory,
        is_memory_changed=memory != old_memory,
        difference=changes,
        findings=(*findings, *diagnose(after)),
        revision=snapshot.revision if snapshot else None,
        progress_lost=dict(Counter(code for code, _ in at_stake)),
        students_losing_progress=len({learner for _, learner in at_stake}),
        students_replanned=students_replanned,
    )


def overlap_warnings(preview: ImportPreview) -> list[Finding]:
    """Return a warning for each field that both the instructor and the LMS have changed, or may have."""
    warnings = []
    for overlap in preview.merged.overlaps:
        owner = f"“{preview.after.name_of(overlap.code)}”" if overlap.code else phrase("the course")
        outcome = (
            phrase("The LMS's value replaces yours.") if overlap.lms_wins else phrase("Your value stays.")
        )
        if overlap.is_certain:
            change = phrase(
                "“{field}” of {owner} was changed both here and in the LMS.", field=overlap.field, owner=owner
            )
        else:
            change = phrase(
                "“{field}” of {owner} was changed either here or in the LMS.",
                field=overlap.field,
                owner=owner,
            )
        message = joined(" ", [change, outcome])
        codes = (overlap.code,) if overlap.code else ()
        warnings.append(Finding("warning", message, codes, "changed_on_both_sides", field=overlap.field))
    return warnings


@transaction.atomic
def import_as_new(
    preview: ImportPreview,
    *,
    actor: User,
    code: str,
    title: str,
    upload: Upload | None = None,
    approve_routine: bool = False,
) -> Course:
    """Create a course from a preview, and delete the upload that it came from.

    `approve_routine` applies where the file does not state that setting.
    """
    _consume_upload(upload)
    if "approve_routine" in preview.file.settings:
        approve_routine = preview.after.approve_routine
    curriculum = replace(preview.after, code=code, title=title, approve_routine=approve_routine)
    course = create_course(curriculum, actor)
    remember(course, preview.memory)
    return course


@transaction.atomic
def import_into(
    course: Course,
    preview: ImportPreview,
    *,
    actor: User | None,
    discard_progress: bool = False,
    keep_finished: bool | None = None,
    upload: Upload | None = None,
) -> Course:
    """Update a course as previewed, and delete the upload that it came from.

    Refuse if the course has changed since the preview. Units that stay keep their progress.
    """
    course = edit_course(
        course,
        lambda _: preview.after,
        actor=actor,
        seen_revision=preview.revision,
        discard_progress=discard_progress and bool(preview.progress_lost),
        keep_finished=keep_finished,
    )
    remember(course, preview.memory)
    _consume_upload(upload)
    return course


def _standing_questions(file: CourseFile) -> frozenset[str]:
    """Return the file's questions that earlier answers settle. A sheet's own times are not shared anew."""
    if not file.lms_outline and "minutes" in file.unit_fields:
        return file.questions & {ALL_OPTIONAL}
    return file.questions


def _consume_upload(upload: Upload | None) -> None:
    """Delete the upload, or refuse if it is already gone, so that it is imported only once."""
    if upload and not discard_upload(upload):
        raise Conflict(phrase("This file has already been imported or discarded."))


def _warn_of_other_code(course: Curriculum, file: CourseFile) -> tuple[Finding, ...]:
    """Return a warning if the file names a course other than the one that it is imported into."""
    if file.curriculum.code in ("", course.code):
        return ()
    message = phrase(
        "The file is of a course called “{curriculum}”. This course keeps its code.",
        curriculum=file.curriculum.code,
    )
    return (Finding("warning", message, kind="course_code", fix=phrase("Check that it is the right file.")),)
