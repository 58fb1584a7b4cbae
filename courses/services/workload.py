"""What waits for an instructor."""

from courses.models import Course, Mark, Path


def waiting_count(course: Course) -> int:
    """Paths to review, and claims of "I already know this" to answer."""
    here = {"learner__course": course, "learner__is_active": True}
    return (
        Path.objects.waiting().filter(**here).count()
        + Mark.objects.filter(kind=Mark.Kind.CLAIMED, **here).count()
    )
