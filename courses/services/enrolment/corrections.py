"""Lets an instructor correct what a student said about themselves."""

from dataclasses import replace

from django.db import transaction

from courses.models import Learner, Mark
from courses.services.errors import Conflict
from courses.services.locks import lock_learner
from courses.services.runs.scheduling import refresh_path
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.learner_state import learner_state_of, marks_of
from courses.services.store.plans import key_of
from sequencer.curriculum import learner as values
from sequencer.curriculum.findings import phrase

from .learners import without_waived, write_learner_state


def answers_of(learner: Learner, snapshot: Snapshot) -> values.Learner:
    """Return what "About me" holds of the learner state: no completions, waivers, open claims or pins."""
    known = marks_of(learner, snapshot)[Mark.Kind.KNOWN]
    return replace(
        learner_state_of(learner, snapshot), known=known, completed=(), pins=(), results=(), as_of=None
    )


@transaction.atomic
def correct_answers(learner: Learner, wanted: values.Learner, *, seen_key: str) -> bool:
    """Save an instructor's edit of a student's answers, and re-plan. Return whether anything changed.

    `seen_key` is the `key_of` the answers that the instructor saw: if they have changed since, this raises
    `Conflict`. What the instructor ticks as known needs no confirming. The student's other claims go on
    waiting.
    """
    learner = lock_learner(learner)
    snapshot = snapshot_of(learner.course)
    if key_of(answers_of(learner, snapshot)) != seen_key:
        raise Conflict(phrase("Someone else changed these answers while you were editing them."))
    wanted.check_against(snapshot.curriculum)
    marks = marks_of(learner, snapshot)
    known = without_waived(wanted.known, marks)
    progress = {Mark.Kind.KNOWN: known, Mark.Kind.CLAIMED: set(marks[Mark.Kind.CLAIMED]) - known}
    changed = bool(write_learner_state(learner, marks, wanted, progress))
    if changed:
        refresh_path(learner)
    return changed
