"""Keeps every course supplied with a default path, and lets students' paths follow it."""

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from courses.models import Course, Learner, Path, Run
from courses.services.locks import lock_course, lock_learners
from courses.services.store.curricula import snapshot_of

from .scheduling import refresh_path, refresh_paths


def queue_default_path(course: Course) -> None:
    """Queue a run for the default path alone, unless the course has no units or has errors."""
    refresh_path(course.learners.get(is_default=True), Run.Priority.NEWCOMER)


def queue_missing_default_paths() -> None:
    """Queue the default path of each course that has never had one, as after an upgrade."""
    missing = Learner.objects.filter(
        ~_has_path(), ~_has_open_run(), is_default=True, course__archived_at=None
    )
    for course in Course.objects.filter(pk__in=missing.values("course")).order_by("pk"):
        with transaction.atomic():
            if missing.filter(course=lock_course(course)).exists():  # Another worker may be at it too.
                queue_default_path(course)


def followers_of_default(course: Course) -> QuerySet[Learner]:
    """Return the students to plan for once the default path is published or brought up to date.

    They are those never planned for, and those whose path may be routine but for the default path.
    """
    wanted = ~_has_path() & ~Q(Exists(Run.objects.filter(learner=OuterRef("pk"))))
    if snapshot_of(course).curriculum.approve_routine:
        held = Path.objects.waiting().filter(cause__in=[Path.Cause.FIRST, Path.Cause.EDIT])
        wanted |= Q(Exists(held.filter(learner=OuterRef("pk"))))
    return course.learners.students().filter(wanted, ~_has_open_run())


def replan_followers(course: Course) -> None:
    """Queue a run for each of `followers_of_default`. The caller holds the default learner's lock."""
    refresh_paths(lock_learners(followers_of_default(course).values_list("pk", flat=True)))


def _has_path() -> Q:
    return Q(Exists(Path.objects.filter(learner=OuterRef("pk"))))


def _has_open_run() -> Q:
    return Q(Exists(Run.objects.open().filter(learner=OuterRef("pk"))))
