"""Keeps those who had finished a course finished when it gains units, by waiving the new units for them."""

from collections.abc import Collection, Sequence

from courses.models import Course, Learner
from courses.services.enrolment.progress import add_waivers
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.learner_state import course_progress_by_learner
from sequencer.curriculum.progress import CourseProgress


def finished_count(course: Course) -> int:
    """Count the enrolled students who have done all that the course requires."""
    return course.learners.students().exclude(completed_at=None).count()


def set_keeps_finished(course: Course, keeps_finished: bool) -> None:
    """Store what happens to those who have finished, for every edit that does not say."""
    Course.objects.filter(pk=course.pk).update(keeps_finished=keeps_finished)


def waive_new_units(course: Course, before: Snapshot, locked: Sequence[Learner]) -> None:
    """Waive, for each learner who had finished, those added units that they would now need.

    A hidden unit that is shown counts as added. `course` is already edited, and the caller re-plans.
    """
    after = snapshot_of(course)
    old_ids = {before.unit_ids[code] for code in before.curriculum.visible.unit_by_code}
    added = {code for code in after.curriculum.visible.unit_by_code if after.unit_ids[code] not in old_ids}
    finishers = [learner for learner in locked if learner.completed_at]
    if not (added and finishers):
        return
    pairs = []
    for learner_id, progress in course_progress_by_learner(finishers, after).items():
        pairs += [(learner_id, after.unit_ids[code]) for code in _needed(progress, added)]
    for learner in finishers:
        learner.course = course
    add_waivers(course, finishers, pairs)


def _needed(progress: CourseProgress, added: Collection[str]) -> list[str]:
    """Return the added units that the course asks of this learner: electives only up to their quota."""
    curriculum = progress.curriculum
    new = [unit for unit in curriculum.units if unit.code in added and unit.code not in progress.done]
    needed = [unit.code for unit in new if curriculum.is_required(unit)]
    for unit in new:
        is_elective = not (unit.extra or curriculum.is_required(unit))
        if is_elective and unit.group and not progress.is_met(unit.group):
            needed.append(unit.code)
            progress = CourseProgress(curriculum, progress.done | {unit.code})
    return needed
