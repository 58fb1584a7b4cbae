"""An instructor's edit of what a student said about themselves."""

from dataclasses import replace

from django.db import transaction

from courses.models import Learner, Mark
from sequencer.curriculum import learner as values

from .curricula import Snapshot, snapshot_of
from .errors import Conflict
from .learners import without_waived, write_situation
from .locks import lock_learner
from .plans import key_of
from .runs import refresh_path
from .situations import marks_of, situation_of


def answers_of(learner: Learner, snapshot: Snapshot) -> values.Learner:
    """The part of a situation that "About me" holds: no completions, waivers, open claims or pins."""
    known = marks_of(learner, snapshot)[Mark.Kind.KNOWN]
    return replace(situation_of(learner, snapshot), known=known, completed=(), pins=(), as_of=None)


@transaction.atomic
def correct_answers(learner: Learner, wanted: values.Learner, *, seen_key: str) -> bool:
    """`seen_key` is the `key_of` the answers that the instructor saw. Returns whether anything changed.

    What the instructor ticks as known needs no confirming. The student's other claims go on waiting.
    """
    learner = lock_learner(learner)
    snapshot = snapshot_of(learner.course)
    if key_of(answers_of(learner, snapshot)) != seen_key:
        raise Conflict("Someone else changed these answers while you were editing them.")
    wanted.check_against(snapshot.curriculum)
    marks = marks_of(learner, snapshot)
    known = without_waived(wanted.known, marks)
    progress = {Mark.Kind.KNOWN: known, Mark.Kind.CLAIMED: set(marks[Mark.Kind.CLAIMED]) - known}
    if changed := bool(write_situation(learner, marks, wanted, progress)):
        refresh_path(learner)
    return changed
