"""Row locks. A transaction takes them in one order (course, learners, runs), so that none can deadlock.

They do not block inserts that refer to the row. On SQLite, a transaction already holds the one write lock.
"""

from collections.abc import Iterable

from django.contrib.auth.models import User

from courses.models import Course, Learner
from sequencer.curriculum.findings import phrase

from .errors import Conflict


def lock_course(course: Course) -> Course:
    """Lock the course and return its current row. Raise `Conflict` if it has been deleted."""
    locked = Course.objects.select_for_update(no_key=True).filter(pk=course.pk).first()
    if locked is None:
        raise Conflict(phrase("This course has been deleted."))
    return locked


def lock_instructors(ids: Iterable[int]) -> list[User]:
    """Lock and return the users, so that nobody else can take a course code for them meanwhile."""
    return list(User.objects.filter(pk__in=list(ids)).order_by("pk").select_for_update(no_key=True))


def lock_learners(ids: Iterable[int]) -> list[Learner]:
    """Lock the learners that still exist, and return their current rows, each with its course."""
    learners = Learner.objects.filter(pk__in=list(ids)).order_by("pk")
    # Two queries: a joined course row would date from before the wait for the lock.
    return list(learners.select_for_update(no_key=True).prefetch_related("course"))


def lock_class(course_id: int | None) -> list[Learner]:
    """Lock and return every learner of the course. A learner's lock also guards their LMS memberships."""
    return lock_learners(Learner.objects.filter(course=course_id).values_list("pk", flat=True))


def lock_learner(learner: Learner) -> Learner:
    """Lock the learner and return their current row. Raise `Conflict` if it has been deleted."""
    locked = lock_learners([learner.pk])
    if not locked:
        raise Conflict(phrase("This student is no longer in the course."))
    return locked[0]
