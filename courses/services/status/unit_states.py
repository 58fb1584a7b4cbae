"""Says where each student stands on each unit, for the progress view and its export."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from django.db.models import Count

from courses.models import Course, Mark
from sequencer.curriculum.parts import Unit

from .progress import StudentProgress

UnitState: TypeAlias = Literal[
    "completed", "known", "waived", "failed", "overdue", "next", "to_do", "left_out"
]
_DONE: tuple[UnitState, ...] = ("completed", "waived", "known")


def unit_states(student: StudentProgress, units: Sequence[Unit]) -> list[UnitState]:
    """Return the student's state on each of these units. It makes no query."""
    states: dict[str, UnitState] = {}
    for unit in student.remaining:
        states[unit.code] = "to_do"
        if unit.due and unit.due < student.today:
            states[unit.code] = "overdue"
        elif unit is student.next_unit:
            states[unit.code] = "next"
    states.update(dict.fromkeys(student.failures, "failed"))
    for state in reversed(_DONE):
        states.update(dict.fromkeys(student.marks[state], state))
    # Without a path, nothing has been left out yet.
    rest: UnitState = "to_do" if student.planned is None else "left_out"
    return [states.get(unit.code, rest) for unit in units]


def done_counts(course: Course, unit_ids: Sequence[int]) -> dict[int, int]:
    """Count the enrolled students who have done each of these units, by its id."""
    marks = Mark.objects.filter(unit__in=unit_ids, kind__in=Mark.DONE, learner__is_active=True)
    return dict(marks.values_list("unit").annotate(Count("learner", distinct=True)))
