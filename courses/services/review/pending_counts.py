"""Counts what waits for an instructor, and the students whom an edit reaches."""

from typing import Any

from django.db.models import Exists, F, Func, IntegerField, OuterRef, Q, QuerySet, Subquery

from courses.models import Course, Learner, Mark, Path, Run, Unit
from courses.services.runs.scheduling import is_live, unresolved


def waiting_count(course: Course) -> int:
    """Count the paths to review and the claims of "I already know this" to answer, together."""
    return _waiting_paths(course).count() + _claims(course).count()


def with_pending_counts(courses: QuerySet[Course]) -> QuerySet[Any]:
    """Annotate each course with its counts of units, students, paths, claims and runs, in one query.

    A failed run counts until a newer run follows it. `is_published` says that it has a default path.
    """
    course = OuterRef("pk")
    runs = Run.objects.filter(course=course).exclude(learner=None)
    return courses.annotate(
        unit_count=_count(Unit.objects.filter(course=course)),
        student_count=_count(Learner.objects.students().filter(course=course)),
        is_published=Exists(
            Path.objects.published().filter(learner__course=course, learner__is_default=True)
        ),
        waiting_count=_count(_waiting_paths(course)),
        claim_count=_count(_claims(course)),
        open_count=_count(runs.filter(status__in=Run.OPEN)),
        failed_count=_count(unresolved(runs.filter(status=Run.Status.FAILED))),
    )


def students_affected(course: Course) -> int:
    """Count the students whom an edit re-plans: all of a live course's, and otherwise none."""
    return course.learners.students().count() if is_live(course) else 0


def _in_class(course: Course | OuterRef) -> Q:
    """Return the filter for rows of the course's active learners."""
    return Q(learner__course=course, learner__is_active=True)


def _waiting_paths(course: Course | OuterRef) -> QuerySet[Path]:
    return Path.objects.waiting().filter(_in_class(course))


def _claims(course: Course | OuterRef) -> QuerySet[Mark]:
    return Mark.objects.waiting_claims().filter(_in_class(course))


def _count(rows: QuerySet[Any]) -> Subquery:
    """Return a subquery that counts these rows."""
    # A plain function, since Django would group the subquery by each row for a `Count`.
    return Subquery(
        rows.order_by().values(count=Func(F("pk"), function="COUNT", output_field=IntegerField()))
    )
