"""Archives a course, and restores it. Nothing is deleted either way."""

from django.db import transaction
from django.utils import timezone

from courses.models import Course, Run
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.locks import lock_class, lock_course
from courses.services.runs.scheduling import cancel_runs, retry_runs


@transaction.atomic
def archive_course(course: Course) -> bool:
    """Make the course read-only, and stop all work on it. Return whether that is a change."""
    course = lock_course(course)
    if course.archived_at:
        return False
    lock_class(course.pk)  # Whoever is changing a learner finishes first, and the next one is refused.
    Course.objects.filter(pk=course.pk).update(archived_at=timezone.now())
    cancel_runs(course.runs.open())
    record(Action.COURSE_ARCHIVED, course=course)
    return True


@transaction.atomic
def restore_course(course: Course) -> bool:
    """Bring an archived course back, with the runs that archiving stopped. Return whether it was archived."""
    course = lock_course(course)
    if not course.archived_at:
        return False
    Course.objects.filter(pk=course.pk).update(archived_at=None)
    stopped = course.runs.filter(status=Run.Status.CANCELLED, finished_at__gte=course.archived_at)
    retry_runs(stopped.exclude(learner=None))
    record(Action.COURSE_RESTORED, course=course)
    return True
