"""Building a course by hand. Units and groups are named by row id, which holds through anyone's rename."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from django.contrib.auth.models import User
from django.db import transaction

from courses.models import Course
from courses.services.errors import Conflict
from courses.services.locks import lock_course
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum import editing
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import phrase
from sequencer.curriculum.parts import Group, Unit

from .concurrent_edits import Edit
from .courses import edit_course


def unit_with_id(snapshot: Snapshot, unit_id: int | None) -> Unit | None:
    """Return the unit with this row id, or None."""
    return snapshot.curriculum.unit_by_code.get(_code_of(snapshot.unit_ids, unit_id))


def group_with_id(snapshot: Snapshot, group_id: int | None) -> Group | None:
    """Return the group with this row id, or None."""
    return snapshot.curriculum.group_by_code.get(_code_of(snapshot.group_ids, group_id))


def save_settings(course: Course, edit: Edit, *, actor: User) -> Course:
    """Apply an edit of the course's own settings."""
    return edit_course(course, edit.applied_to, actor=actor, draft=True)


def add_units(
    course: Course, units: Sequence[Unit], *, actor: User, keep_finished: bool | None = None
) -> Course:
    """Add units, which are all of one group, at the end of that group."""

    def change(curriculum: Curriculum) -> Curriculum:
        with_first = editing.put_unit(curriculum, units[0])
        place = with_first.position[units[0].code] + 1
        return replace(with_first, units=(*with_first.units[:place], *units[1:], *with_first.units[place:]))

    return edit_course(course, change, actor=actor, draft=True, keep_finished=keep_finished)


def add_group(course: Course, group: Group, *, actor: User) -> Course:
    """Add a group to the course."""
    return edit_course(
        course, lambda curriculum: editing.put_group(curriculum, group), actor=actor, draft=True
    )


@transaction.atomic
def save_unit(course: Course, unit_id: int, edit: Edit, *, actor: User) -> Course:
    """Apply an edit to a unit. It may change the unit's code."""
    old = _unit(snapshot_of(lock_course(course)), unit_id)
    new = edit.applied_to(old)
    return _edit(
        course, lambda current: editing.put_unit(current, new, old.code), actor, {old.code: new.code}
    )


@transaction.atomic
def save_group(course: Course, group_id: int, edit: Edit, *, actor: User) -> Course:
    """Apply an edit to a group. It may change the group's code."""
    old = _group(snapshot_of(lock_course(course)), group_id)
    new = edit.applied_to(old)
    return _edit(
        course, lambda current: editing.put_group(current, new, old.code), actor, {old.code: new.code}
    )


@transaction.atomic
def move_unit(
    course: Course, unit_id: int, *, group_id: int | None, before_id: int | None, actor: User
) -> Course:
    """Move a unit into a group, or into none, just ahead of the unit `before_id` or else at the end."""
    snapshot = snapshot_of(lock_course(course))
    code = _unit(snapshot, unit_id).code
    group = None if group_id is None else _group(snapshot, group_id).code
    follower = None if before_id is None else _unit(snapshot, before_id)
    if follower and follower.group != group:
        raise Conflict(
            phrase("Someone else has just moved “{follower}” to another group.", follower=follower.name)
        )
    before = follower.code if follower else None
    return _edit(course, lambda current: editing.move_unit(current, code, group=group, before=before), actor)


@transaction.atomic
def reorder_unit(course: Course, unit_id: int, *, before_id: int | None, actor: User) -> Course:
    """Move a unit just ahead of any other in the author's order, or else last. It stays in its group."""
    snapshot = snapshot_of(lock_course(course))
    unit = _unit(snapshot, unit_id)
    before = None if before_id is None else _unit(snapshot, before_id).code

    def change(curriculum: Curriculum) -> Curriculum:
        if before is None:
            others = [other for other in curriculum.units if other != unit]
            return replace(curriculum, units=(*others, unit))
        return editing.move_unit(curriculum, unit.code, group=unit.group, before=before)

    return _edit(course, change, actor)


@transaction.atomic
def move_group(course: Course, group_id: int, *, before_id: int | None, actor: User) -> Course:
    """Move a group just ahead of the group `before_id`, or else last."""
    snapshot = snapshot_of(lock_course(course))
    code = _group(snapshot, group_id).code
    before = None if before_id is None else _group(snapshot, before_id).code
    return _edit(course, lambda current: editing.move_group(current, code, before=before), actor)


def _edit(
    course: Course,
    change: Callable[[Curriculum], Curriculum],
    actor: User,
    renames: Mapping[str, str] | None = None,
) -> Course:
    return edit_course(course, change, actor=actor, renames=renames, draft=True)


def _code_of(ids: Mapping[str, int], wanted: int | None) -> str:
    """Return the code that has this row id, or ""."""
    return next((code for code, pk in ids.items() if pk == wanted), "")


def _unit(snapshot: Snapshot, unit_id: int) -> Unit:
    if unit := unit_with_id(snapshot, unit_id):
        return unit
    raise Conflict(phrase("That unit is no longer in the course."))


def _group(snapshot: Snapshot, group_id: int) -> Group:
    if group := group_with_id(snapshot, group_id):
        return group
    raise Conflict(phrase("That group is no longer in the course."))
