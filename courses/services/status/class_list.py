"""Gives the status of a whole class. A large one's statuses are stored, and checked on every read.

A stored status carries a digest of all that it was made from, the day included. So no writer has to remember
to update it, and deleting it loses nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from django.db import IntegrityError, transaction
from django.db.models import Count, Max, QuerySet
from pydantic import TypeAdapter

from courses.models import Course, Learner, Mark, Path, Result, StoredStatus, UnitExtension
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import key_of

from .assessment import assess
from .progress import class_progress
from .values import StudentStatus

# Raise it when the rules or the fields of a status change, so that the stored ones are made again.
_RULES_VERSION = 1
_CHUNK_SIZE = 1000
# A smaller class is assessed quickly enough whenever someone asks, so nothing is stored for it.
_MIN_CLASS_TO_STORE = 200
_LEARNER_COLUMNS = (
    "enrolled_at",
    "start",
    "minutes_per_week",
    "study_days",
    "breaks",
    "goals_only",
    "baseline",
    "catch_up_minutes",
)
_JSON = TypeAdapter(StudentStatus)


class ClassRow(NamedTuple):
    """A student, who comes with their user, and their status."""

    learner: Learner
    status: StudentStatus


def class_statuses(course: Course) -> list[ClassRow]:
    """Return every enrolled student with today's status, in the order in which they joined."""
    learners = list(course.learners.students().select_related("user").order_by("pk"))
    if len(learners) < _MIN_CLASS_TO_STORE:
        return [ClassRow(student.learner, assess(student)) for student in class_progress(course, learners)]
    keys = _inputs_keys(course, learners)
    statuses = {}
    stored = StoredStatus.objects.filter(learner__course=course)
    for learner_id, key, document in stored.values_list("learner", "inputs_key", "document"):
        if keys.get(learner_id) == key:
            statuses[learner_id] = _JSON.validate_json(document)

    outdated = [learner for learner in learners if learner.pk not in statuses]
    for start in range(0, len(outdated), _CHUNK_SIZE):
        students = class_progress(course, outdated[start : start + _CHUNK_SIZE])
        fresh = {student.learner.pk: assess(student) for student in students}
        _store(fresh, keys)
        statuses |= fresh
    return [ClassRow(learner, statuses[learner.pk]) for learner in learners]


def needing_attention(course: Course) -> list[ClassRow]:
    """Return the students who need an instructor's attention, the most urgent first.

    An archived course has none.
    """
    return most_urgent_first(class_statuses(course))


def most_urgent_first(rows: Sequence[ClassRow]) -> list[ClassRow]:
    """Keep those who need attention, and sort them by how much."""
    needy = [row for row in rows if row.status.needs_attention]
    return sorted(needy, key=lambda row: row.status.urgency, reverse=True)


class StickingPoint(NamedTuple):
    """A unit at which students are stuck, and how many of them are."""

    code: str
    stuck: int
    arrived: int  # Everyone whose next unit it is.


def sticking_points(rows: Sequence[ClassRow]) -> list[StickingPoint]:
    """Return the units at which students are stuck, the most crowded first."""
    arrived = Counter(row.status.next_unit for row in rows)
    stuck = Counter(row.status.next_unit for row in rows if row.status.standing == "stuck")
    return [StickingPoint(code, count, arrived[code]) for code, count in stuck.most_common() if code]


def prepare_large_classes() -> None:
    """Bring the stored statuses of large classes up to date, so that no page has to do it for everyone."""
    students = Learner.objects.students().filter(course__archived_at=None)
    large = students.values("course").annotate(size=Count("pk")).filter(size__gte=_MIN_CLASS_TO_STORE)
    for course in Course.objects.filter(pk__in=large.values("course")):
        class_statuses(course)


def _inputs_keys(course: Course, learners: Sequence[Learner]) -> dict[int, str]:
    """Return a digest of what each student's status depends on.

    Marks and results are only counted. Ids never repeat, so any change alters their count or the highest id.
    """
    in_course = {"learner__course": course}
    current = Path.objects.filter(status__in=[Path.Status.PUBLISHED, Path.Status.WAITING], **in_course)
    results = Result.objects.filter(**in_course).values_list("learner", "outcome")
    sources: list[QuerySet[Any, Any]] = [
        current.values_list("learner", "status", "plan"),
        Mark.objects.filter(**in_course).values_list("learner").annotate(Count("pk"), Max("pk")),
        results.annotate(Count("pk"), Max("pk")),
        UnitExtension.objects.filter(**in_course).values_list("learner", "unit", "opens", "due"),
    ]
    facts: dict[int, list[str]] = defaultdict(list)
    for rows in sources:
        for row in rows:
            facts[row[0]].append(repr(row))
    default_path = sorted(facts[snapshot_of(course).default_learner_id])
    shared = key_of(_RULES_VERSION, course.stamp, course.archived_at, course.today(), default_path)
    return {
        learner.pk: key_of(
            shared, sorted(facts[learner.pk]), [getattr(learner, column) for column in _LEARNER_COLUMNS]
        )
        for learner in learners
    }


def _store(statuses: dict[int, StudentStatus], keys: dict[int, str]) -> None:
    rows = [
        StoredStatus(learner_id=pk, inputs_key=keys[pk], document=_JSON.dump_json(status).decode())
        for pk, status in statuses.items()
    ]
    # One of the students may have been erased meanwhile. The others are then stored by the next read.
    with suppress(IntegrityError), transaction.atomic():
        StoredStatus.objects.bulk_create(
            rows, update_conflicts=True, unique_fields=["learner"], update_fields=["inputs_key", "document"]
        )
