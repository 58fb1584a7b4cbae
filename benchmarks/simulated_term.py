"""Plays a class's term through the app's services, and counts what its instructor has to decide.

It needs Django's settings and a migrated database.
"""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from unittest.mock import patch

from django.contrib.auth.models import User

from courses.models import Course, Learner, Path, Result, Run
from courses.services.authoring.courses import create_course, edit_course
from courses.services.enrolment.learners import enrol, save_learner_state
from courses.services.enrolment.progress import complete_unit
from courses.services.enrolment.results import NewResult, record_results
from courses.services.paths.versions import shown_path
from courses.services.review.decisions import approve_paths
from courses.services.review.queue import ranked_ids
from courses.services.runs.execution import work_until_idle
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import load_order
from sequencer.curriculum import learner as values
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit

_FIRST_DAY = date(2030, 1, 7)
_QUIZZES = 4
_CHANCE_TO_FAIL = 0.25
_CHANCE_OF_NEW_GOAL = 0.05  # For each student, each week.


def with_assessments(curriculum: Curriculum, weeks: int) -> Curriculum:
    """Give a course a term, and make four of its units quizzes, each with a due date and a new remedy."""
    units = list(curriculum.units)
    remedies = []
    for number in range(1, _QUIZZES + 1):
        place = number * len(units) // (_QUIZZES + 1)
        remedies.append(Unit(f"revision-{number}", f"Revision {number}", minutes=30, extra=True))
        due = _FIRST_DAY + timedelta(weeks=weeks) * (number + 1) // (_QUIZZES + 1)
        units[place] = replace(units[place], pass_mark=50, remedy=(remedies[-1].code,), due=due)
    ends = _FIRST_DAY + timedelta(weeks=weeks + 1)
    # A tenth to spare.
    pace = round(1.1 * sum(unit.minutes for unit in curriculum.units) / weeks)
    return replace(curriculum, units=(*units, *remedies), starts=_FIRST_DAY, ends=ends, minutes_per_week=pace)


@dataclass
class _Student:
    learner: Learner
    wishes: values.Learner
    minutes_per_week: float  # What they really study.
    failed: set[str] = field(default_factory=set)


class SimulatedTerm:
    """One class. Its instructor looks in once a week and after each edit, and approves each cause whole."""

    def __init__(self, curriculum: Curriculum, *, students: int, weeks: int, seed: int = 0) -> None:
        self.curriculum = with_assessments(curriculum, weeks)
        self.size, self.weeks = students, weeks
        self.random = random.Random(seed)
        self.now = datetime.combine(_FIRST_DAY - timedelta(days=3), time(12), UTC)
        self.decisions: Counter[str] = Counter()
        self.paths_reviewed = 0

    def play(self) -> dict[str, Any]:
        """Play the whole term, and return its figures."""
        with patch("django.utils.timezone.now", lambda: self.now):
            self.instructor = User.objects.create(username=f"teacher-{User.objects.count()}", is_staff=True)
            self.course = create_course(self.curriculum, self.instructor)
            self._review()
            students = [self._enrol(number) for number in range(self.size)]
            self._review()
            edits = {self.weeks // 3: _with_a_unit_moved_up, 2 * self.weeks // 3: _with_a_new_due_date}
            for week in range(self.weeks):
                self.now += timedelta(weeks=1)
                for student in students:
                    self._study(student)
                self._review()
                if week in edits:
                    self.course = edit_course(self.course, edits[week], actor=self.instructor)
                    self._review()
        paths = Path.objects.filter(learner__course=self.course)
        return {
            "decisions": dict(self.decisions),
            "paths_reviewed": self.paths_reviewed,
            "published_unasked": paths.filter(kind=Path.Kind.PLAN, decided_by=None, version__gt=0).count(),
            "failed_quizzes": sum(len(student.failed) for student in students),
            "left_over": paths.waiting().count() + self.course.runs.filter(status=Run.Status.FAILED).count(),
        }

    def _enrol(self, number: int) -> _Student:
        """Enrol a student. Half have a goal, a third know some units, and a fifth have an interest."""
        draw, units = self.random, self.curriculum.units[:-_QUIZZES]
        topics = sorted({topic for unit in units for topic in unit.topics})
        class_pace = self.curriculum.minutes_per_week or 0
        wishes = values.Learner(
            goals=(draw.choice(units[len(units) // 3 :]).code,) if number % 2 else (),
            goals_only=number % 14 == 7,
            known=tuple(unit.code for unit in units[: draw.randint(1, 5)]) if number % 3 == 0 else (),
            interests=(draw.choice(topics),) if number % 5 == 1 else (),
            minutes_per_week=round(class_pace * draw.uniform(0.7, 1.4)) if number % 4 == 2 else None,
        )
        user = User.objects.create(username=f"student-{self.course.pk}-{number}")
        [learner] = enrol(self.course, [user])
        save_learner_state(learner, wishes)
        return _Student(learner, wishes, (wishes.minutes_per_week or class_pace) * draw.uniform(0.7, 1.15))

    def _study(self, student: _Student) -> None:
        """Work through a week of the path that the student sees, and perhaps choose another goal."""
        snapshot, path = snapshot_of(self.course), shown_path(student.learner)
        assert path is not None
        order = load_order(path.plan, snapshot)
        minutes_left = student.minutes_per_week
        while order and minutes_left > 0:
            unit = snapshot.curriculum.unit_by_code[order.pop(0)]
            minutes_left -= unit.minutes
            if unit.pass_mark is None:
                complete_unit(student.learner, unit.code)
            elif not self._sit_quiz(student, unit):
                break
        if order and self.random.random() < _CHANCE_OF_NEW_GOAL:
            student.wishes = replace(student.wishes, goals=(self.random.choice(order),))
            save_learner_state(student.learner, student.wishes)

    def _sit_quiz(self, student: _Student, quiz: Unit) -> bool:
        """Record an attempt, and return whether it passed. A second attempt always does."""
        passes = quiz.code in student.failed or self.random.random() > _CHANCE_TO_FAIL
        if not passes:
            student.failed.add(quiz.code)
        result = NewResult(student.learner, quiz.code, 80 if passes else 30, at=self.now)
        record_results(self.course, [result], source=Result.Source.INSTRUCTOR, actor=self.instructor)
        return passes

    def _review(self) -> None:
        """Let the worker finish, and approve one cause after another until nothing waits."""
        while True:
            work_until_idle()
            waiting = [
                group for group in ranked_ids(Course.objects.get(pk=self.course.pk)).items() if group[1]
            ]
            if not waiting:
                return
            cause, ids = waiting[0]
            self.decisions[cause] += 1
            self.paths_reviewed += approve_paths(ids, actor=self.instructor).decided


def _last_plain_unit(curriculum: Curriculum) -> Unit:
    return next(unit for unit in reversed(curriculum.units) if not (unit.extra or unit.due))


def _with_a_unit_moved_up(curriculum: Curriculum) -> Curriculum:
    """Move the last unit to the middle of the author's order, and add a new one at the end."""
    moved = _last_plain_unit(curriculum)
    units = [unit for unit in curriculum.units if unit != moved]
    units.insert(len(units) // 2, moved)
    return replace(curriculum, units=(*units, Unit("added", "An added unit", minutes=30)))


def _with_a_new_due_date(curriculum: Curriculum) -> Curriculum:
    """Make the last unit due when five sixths of the term have passed."""
    assert curriculum.starts and curriculum.ends
    due = curriculum.starts + (curriculum.ends - curriculum.starts) * 5 // 6
    last = _last_plain_unit(curriculum)
    units = [replace(unit, due=due) if unit == last else unit for unit in curriculum.units]
    return replace(curriculum, units=tuple(units))
