"""Reads the facts that a status is made from, for one student or for many at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from django.db.models import Count, F, Min, Window
from django.db.models.functions import RowNumber

from courses.models import Course, Learner, Mark, Path, Result, StoredPlan, UnitExtension
from courses.services.paths.baseline import project
from courses.services.store.breaks import breaks_from_column
from courses.services.store.curricula import Snapshot, snapshot_of
from courses.services.store.plans import load_outline
from sequencer.curriculum import learner as values
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.progress import CourseProgress
from sequencer.curriculum.results import Result as Attempt
from sequencer.curriculum.study_time import Extension
from sequencer.planning.dates.own_dates import learners_unit
from sequencer.planning.dates.projection import Projection


@dataclass
class StudentProgress:
    """What one student has done, and the path that they see. Hidden units do not count.

    `planned` holds the finish date of each unit of that path, and is None without one. `failures` counts the
    failed attempts at each unit that is not done. `completions` holds the last two units completed and their
    days, the latest first.
    """

    learner: Learner
    curriculum: Curriculum
    today: date
    joined: date
    is_archived: bool
    planned: Mapping[str, date | None] | None = None
    path_since: date | None = None
    pace_from_ends: int | None = None
    has_own_path: bool = False
    awaits_review: bool = False
    marks: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    completions: list[tuple[str, date]] = field(default_factory=list)
    extensions: dict[str, Extension] = field(default_factory=dict)
    failures: dict[str, int] = field(default_factory=dict)

    @cached_property
    def done(self) -> frozenset[str]:
        """Return the units that are completed, known or waived."""
        return frozenset().union(*(self.marks[kind] for kind in Mark.DONE))

    @cached_property
    def state(self) -> values.Learner:
        """Return the part of the learner state that decides dates."""
        learner = self.learner
        return values.Learner(
            start=learner.start,
            as_of=self.today,
            minutes_per_week=learner.minutes_per_week,
            study_days=learner.study_days,
            breaks=breaks_from_column(learner.breaks),
            completed=tuple(self.done),
            extensions=self.extensions,
            results=tuple(Attempt(code, passed=False) for code in self.failures),
        )

    @cached_property
    def course_progress(self) -> CourseProgress:
        """Return how far the student is under the course's rules."""
        return CourseProgress(self.curriculum, self.done, tuple(self.failures))

    @cached_property
    def projection(self) -> Projection:
        """Return how the student stands today against their dates and their baseline."""
        return project(
            self.learner,
            self.curriculum,
            self.state,
            self.today,
            {code: day for code, day in (self.planned or {}).items() if not self._is_excluded(code)},
            pace_from_ends=self.pace_from_ends,
            is_own=self.has_own_path,
        )

    @cached_property
    def remaining(self) -> list[Unit]:
        """Return the units that are left, in order and with the student's own dates.

        Required units that the path does not have yet come last.
        """
        if self.planned is None:
            return []
        codes = list(self.planned)
        if not (self.has_own_path and self.learner.goals_only):
            unplaced = self.curriculum.position.keys() - self.planned.keys() - self.done
            for code in sorted(unplaced, key=self.curriculum.position.__getitem__):
                if self.curriculum.is_required(self.curriculum.unit_by_code[code]):
                    codes.append(code)
        return [
            learners_unit(self.curriculum.unit_by_code[code], self.state)
            for code in codes
            if code not in self.done and not self._is_excluded(code)
        ]

    @cached_property
    def next_unit(self) -> Unit | None:
        """Return the first unit that can be started or, failing that, the first that will be."""
        unopened = None
        for unit in self.remaining:
            if self.course_progress.missing(unit):
                continue
            if unit.opens is None or unit.opens <= self.today:
                return unit
            unopened = unopened or unit
        return unopened or next(iter(self.remaining), None)

    def _is_excluded(self, code: str) -> bool:
        return code in self.curriculum.exclusions and bool(self.course_progress.excluded_by(code))


def class_progress(course: Course, learners: Sequence[Learner]) -> list[StudentProgress]:
    """Return the progress of these students of the course, in their order and a fixed number of queries."""
    snapshot, today = snapshot_of(course), course.today()
    curriculum = snapshot.curriculum.visible
    codes = {snapshot.unit_ids[code]: code for code in curriculum.unit_by_code}
    students = {
        learner.pk: StudentProgress(
            learner, curriculum, today, course.day_of(learner.enrolled_at), bool(course.archived_at)
        )
        for learner in learners
    }
    _read_marks(course, students, codes)
    _read_paths(course, snapshot, students)

    for row in UnitExtension.objects.filter(learner__in=list(students)):
        if row.unit_id in codes:
            students[row.learner_id].extensions[codes[row.unit_id]] = Extension(row.opens, row.due)

    failed = Result.objects.filter(learner__in=list(students), outcome=Result.Outcome.FAILED)
    for learner_id, unit_id, count in failed.values_list("learner", "unit").annotate(Count("pk")):
        student = students[learner_id]
        if unit_id in codes and codes[unit_id] not in student.done:
            student.failures[codes[unit_id]] = count
    return list(students.values())


def _read_marks(course: Course, students: Mapping[int, StudentProgress], codes: Mapping[int, str]) -> None:
    marks = Mark.objects.filter(learner__in=list(students))
    for learner_id, unit_id, kind in marks.values_list("learner", "unit", "kind"):
        if unit_id in codes:
            students[learner_id].marks[kind].add(codes[unit_id])

    # Only two for each student, since reading the time of every mark would take longer than all the rest.
    age = Window(RowNumber(), partition_by="learner", order_by=[F("created_at").desc(), F("pk").desc()])
    latest = marks.filter(kind=Mark.Kind.COMPLETED, unit__hidden=False).annotate(age=age).filter(age__lte=2)
    for learner_id, unit_id, at in latest.order_by("age").values_list("learner", "unit", "created_at"):
        if unit_id in codes:
            students[learner_id].completions.append((codes[unit_id], course.day_of(at)))


def _read_paths(course: Course, snapshot: Snapshot, students: Mapping[int, StudentProgress]) -> None:
    paths = Path.objects.filter(learner__in=[*students, snapshot.default_learner_id])
    plan_ids, waiting = {}, set()
    current = paths.filter(status__in=[Path.Status.PUBLISHED, Path.Status.WAITING])
    for learner_id, status, plan_id in current.values_list("learner", "status", "plan"):
        if status == Path.Status.PUBLISHED:
            plan_ids[learner_id] = plan_id
        else:
            waiting.add(learner_id)
    first_published = dict(paths.exclude(version=None).values_list("learner").annotate(Min("decided_at")))

    visible = snapshot.curriculum.visible.position
    plans = {}
    for plan in StoredPlan.objects.filter(pk__in=set(plan_ids.values())).defer("document"):
        outline = {code: day for code, day in load_outline(plan, snapshot).items() if code in visible}
        plans[plan.pk] = (outline, plan.pace_from_ends)

    for learner_id, student in students.items():
        student.awaits_review = learner_id in waiting
        student.has_own_path = learner_id in plan_ids
        owner_id = learner_id if student.has_own_path else snapshot.default_learner_id
        if plan_ids.get(owner_id) in plans:
            student.planned, student.pace_from_ends = plans[plan_ids[owner_id]]
            if since := first_published.get(owner_id):
                student.path_since = course.day_of(since)
