"""Finds the order that students' paths keep close to: the course's default path."""

from collections.abc import Callable
from functools import lru_cache
from uuid import UUID

from courses.models import Course, Learner, Path
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.learner_state import default_day, learner_state_of
from courses.services.store.plans import load_plan
from sequencer.curriculum import learner as values
from sequencer.curriculum.plan import Plan
from sequencer.planning.wishes import changed_wish

from .planner import Planner


def reference_order(
    course: Course, default_path_id: int | None, on_progress: Callable[[float], None]
) -> tuple[str, ...]:
    """Return the order of the published default path, or else that of an empty learner's plan.

    A default path from before the course was reordered, or its style changed, is about to be replaced. Then
    the order of its successor is returned, or the edit would never reach the students.

    Any plan that this needs is stored, so it is searched once however many workers ask for it.
    """
    snapshot = snapshot_of(course)
    if default_path_id is None:
        state = empty_learner(course, snapshot)
    else:
        published = published_plan(default_path_id, course.stamp)
        if not _is_outdated(published, course):
            return published.order
        state = learner_state_of(Learner.objects.get(course=course, is_default=True), snapshot)
    return Planner(snapshot, state, on_progress).solve("fresh", None).plan.order


def empty_learner(course: Course, snapshot: Snapshot) -> values.Learner:
    """Return the learner state of the default path before any instructor has touched it."""
    return values.Learner(as_of=default_day(course, snapshot))


def _is_outdated(plan: Plan, course: Course) -> bool:
    curriculum = snapshot_of(course).curriculum
    return changed_wish(curriculum, values.Learner(), plan.basis) is not None


@lru_cache(maxsize=8)
def published_plan(path_id: int, stamp: UUID) -> Plan:
    """Return a published path's plan, which never changes.

    `stamp` is only part of the cache key: the course's codes may change, and a restored database may give
    the path's id to another path.
    """
    path = Path.objects.select_related("plan", "learner__course").get(pk=path_id)
    return load_plan(path.plan, snapshot_of(path.learner.course))
