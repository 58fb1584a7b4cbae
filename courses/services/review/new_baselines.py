"""Lets an instructor accept the later finish dates of students who have fallen behind."""

from collections.abc import Sequence

from django.db import transaction

from courses.models import Course, Learner
from courses.services.audit.actions import Action
from courses.services.audit.recording import record
from courses.services.locks import lock_learners
from courses.services.runs.scheduling import refresh_paths
from courses.services.status.class_list import class_statuses
from courses.services.store.archived import check_not_archived


def slipped_among(course: Course, learners: Sequence[Learner]) -> list[Learner]:
    """Keep the students who have lost ground on their baseline."""
    slipped = {row.learner.pk for row in class_statuses(course) if row.status.has_slipped}
    return [learner for learner in learners if learner.pk in slipped]


def accept_new_finishes(course: Course, learners: Sequence[Learner]) -> int:
    """Date the paths of those who have slipped from today, with a new baseline. Return how many they are.

    The others keep their dates, so that nobody who is ahead loses their lead.
    """
    check_not_archived(course)
    slipped = slipped_among(course, learners)
    if slipped:
        with transaction.atomic():
            refresh_paths(lock_learners(learner.pk for learner in slipped), move_up=True)
            person = slipped[0].user_id if len(slipped) == 1 else None
            details = f"Accepted new finish dates. Students: {len(slipped)}."
            record(Action.PROGRESS_CORRECTED, details, person=person, course=course)
    return len(slipped)
