"""Waives units and gives extensions for many students at once, and undoes that.

Each change comes back as data, so that undoing it restores exactly what was there before.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _
from pydantic import BaseModel

from courses.models import Course, Learner, Mark, UnitExtension
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.enrolment.extensions import check_extension
from courses.services.enrolment.progress import add_waivers, remove_waivers
from courses.services.locks import lock_course, lock_learners
from courses.services.mail_events import tell_of_extensions
from courses.services.runs.scheduling import refresh_paths
from courses.services.store.archived import check_not_archived
from courses.services.store.curricula import snapshot_of
from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.limits import LAST_YEAR
from sequencer.curriculum.study_time import Extension

# A student's own opening and due date. With neither, they have no extension.
_Dates = tuple[date | None, date | None]
_NO_DATES: _Dates = (None, None)
# A learner's id and a unit's.
_Cell = tuple[int, int]
_BATCH = 500


class NewDates(NamedTuple):
    """What an extension sets. `days_later` moves each student's present due date, in place of `due`."""

    opens: date | None = None
    due: date | None = None
    days_later: int | None = None


class ClassChange(BaseModel):
    """What one bulk action changed. For extensions, `before` and `after` run parallel to `cells`."""

    kind: Literal["waived", "unwaived", "extended"]
    cells: list[_Cell]
    before: list[_Dates] = []
    after: list[_Dates] = []

    @property
    def student_count(self) -> int:
        return len({learner_id for learner_id, _unit_id in self.cells})


@transaction.atomic
def waive_for_each(course: Course, learners: Sequence[Learner], codes: Sequence[str]) -> ClassChange:
    """Waive the units for those of the students who have not done them."""
    course, locked = _lock(course, [learner.pk for learner in learners])
    cells = _cells_not_done(course, locked, codes)
    _replan(locked, add_waivers(course, locked, cells))
    return ClassChange(kind="waived", cells=cells)


@transaction.atomic
def withdraw_for_each(course: Course, learners: Sequence[Learner], codes: Sequence[str]) -> ClassChange:
    """Withdraw the students' waivers of the units."""
    course, locked = _lock(course, [learner.pk for learner in learners])
    cells = remove_waivers(course, locked, _cells(course, locked, codes))
    _replan(locked, cells)
    return ClassChange(kind="unwaived", cells=cells)


@transaction.atomic
def extend_for_each(
    course: Course, learners: Sequence[Learner], codes: Sequence[str], dates: NewDates
) -> ClassChange:
    """Give their own dates to those of the students who have not done the units, to all or to none.

    A date that is not given stays as it is, and so does a student's own due date if it is later still.
    """
    course, locked = _lock(course, [learner.pk for learner in learners])
    snapshot, present = snapshot_of(course), _extensions_of(locked)
    wanted = {}
    for cell in _cells_not_done(course, locked, codes):
        unit = snapshot.curriculum.unit_by_code[snapshot.unit_codes[cell[1]]]
        if unit.held_on and len(codes) > 1:
            continue
        opens, due = present.get(cell, _NO_DATES)
        if dates.days_later and (old_due := due or unit.due):
            due = min(old_due + timedelta(dates.days_later), date(LAST_YEAR, 12, 31))
        elif dates.due:
            due = max(dates.due, due or dates.due)
        wanted[cell] = (dates.opens or opens, due)
        if wanted[cell] != _NO_DATES:
            check_extension(unit, Extension(*wanted[cell]))
        elif len(codes) == 1:
            raise InvalidInput(_("“%(unit)s” has no due date to move. Give a date.") % {"unit": unit.name})
    return _write_extensions(course, locked, present, wanted)


@transaction.atomic
def remove_extensions_for_each(
    course: Course, learners: Sequence[Learner], codes: Sequence[str]
) -> ClassChange:
    """Put the students back on the class's dates for the units."""
    course, locked = _lock(course, [learner.pk for learner in learners])
    wanted = dict.fromkeys(_cells(course, locked, codes), _NO_DATES)
    return _write_extensions(course, locked, _extensions_of(locked), wanted)


@transaction.atomic
def undo(course: Course, change: ClassChange) -> int:
    """Take a bulk change back, and return for how many students. What has changed again since is kept."""
    course, locked = _lock(course, [learner_id for learner_id, _unit_id in change.cells])
    learner_ids, unit_ids = {learner.pk for learner in locked}, snapshot_of(course).unit_codes
    cells = [cell for cell in change.cells if cell[0] in learner_ids and cell[1] in unit_ids]
    if change.kind == "extended":
        present, standing = _extensions_of(locked), set(cells)
        wanted = {}
        for cell, before, after in zip(change.cells, change.before, change.after, strict=True):
            if cell in standing and present.get(cell, _NO_DATES) == after:
                wanted[cell] = before
        return _write_extensions(course, locked, present, wanted).student_count
    reverse = remove_waivers if change.kind == "waived" else add_waivers
    return _replan(locked, reverse(course, locked, cells))


def _lock(course: Course, learner_ids: Sequence[int]) -> tuple[Course, list[Learner]]:
    course = lock_course(course)
    check_not_archived(course)
    return course, [learner for learner in lock_learners(set(learner_ids)) if learner.course_id == course.pk]


def _cells(course: Course, locked: Sequence[Learner], codes: Sequence[str]) -> list[_Cell]:
    unit_ids = [snapshot_of(course).unit_id(code) for code in codes]
    return [(learner.pk, unit_id) for learner in locked for unit_id in unit_ids]


def _cells_not_done(course: Course, locked: Sequence[Learner], codes: Sequence[str]) -> list[_Cell]:
    cells = _cells(course, locked, codes)
    marks = Mark.objects.filter(learner__in=locked, unit__in={cell[1] for cell in cells}, kind__in=Mark.DONE)
    done = set(marks.values_list("learner", "unit"))
    return [cell for cell in cells if cell not in done]


def _extensions_of(locked: Sequence[Learner]) -> dict[_Cell, _Dates]:
    rows = UnitExtension.objects.filter(learner__in=locked)
    return {(row.learner_id, row.unit_id): (row.opens, row.due) for row in rows}


def _write_extensions(
    course: Course, locked: Sequence[Learner], present: dict[_Cell, _Dates], wanted: dict[_Cell, _Dates]
) -> ClassChange:
    changed = {cell: dates for cell, dates in wanted.items() if dates != present.get(cell, _NO_DATES)}
    stored = UnitExtension.objects.filter(learner__in=locked).values_list("pk", "learner", "unit")
    old_ids = [pk for pk, learner_id, unit_id in stored if (learner_id, unit_id) in changed]
    for start in range(0, len(old_ids), _BATCH):
        UnitExtension.objects.filter(pk__in=old_ids[start : start + _BATCH]).delete()
    UnitExtension.objects.bulk_create(
        UnitExtension(learner_id=learner_id, unit_id=unit_id, opens=opens, due=due)
        for (learner_id, unit_id), (opens, due) in changed.items()
        if opens or due
    )
    if count := _replan(locked, list(changed)):
        record(Action.PROGRESS_CORRECTED, f"Changed extensions. Students: {count}.", course=course)
    before = [present.get(cell, _NO_DATES) for cell in changed]
    tell_of_extensions(dict(zip(changed, before, strict=True)))
    return ClassChange(kind="extended", cells=list(changed), before=before, after=list(changed.values()))


def _replan(locked: Sequence[Learner], cells: Sequence[_Cell]) -> int:
    """Re-plan the learners whom these cells are of, and return how many they are."""
    learner_ids = {learner_id for learner_id, _unit_id in cells}
    refresh_paths([learner for learner in locked if learner.pk in learner_ids])
    return len(learner_ids)
