"""Tells how far a course is with its first default path, without which new students see nothing."""

from typing import Literal, NamedTuple

from courses.models import Course, Path, Run
from courses.services.store.curricula import snapshot_of


class FirstDefault(NamedTuple):
    """The state of a default path that is not published. `path_id` is set while it can be approved.

    It is "missing" if it was rejected, or its run failed or was cancelled.
    """

    state: Literal["ready", "planning", "missing"]
    learner_id: int
    path_id: int | None = None


def first_default_of(course: Course) -> FirstDefault | None:
    """Return the state of the first default path, or None if one is published or none can be made."""
    snapshot = snapshot_of(course)
    learner_id = snapshot.default_learner_id
    paths = Path.objects.filter(learner=learner_id)
    if paths.published().exists() or snapshot.errors:
        return None
    if path_id := paths.waiting().current().values_list("pk", flat=True).first():
        return FirstDefault("ready", learner_id, path_id)
    if Run.objects.open().filter(learner=learner_id).exists():
        return FirstDefault("planning", learner_id)
    return FirstDefault("missing", learner_id)
