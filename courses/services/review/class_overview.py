"""Computes how far each student of a course is, who is behind, and where many are stuck."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from django.db.models import Count, Max, Min, Q, QuerySet

from courses.models import Course, Learner, Mark, Path, Result, StoredPlan, UnitExtension
from courses.services.paths.baseline import project
from courses.services.store.breaks import breaks_from_column
from courses.services.store.curricula import snapshot_of
from courses.services.store.plans import load_outline
from sequencer.curriculum import learner as values
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.progress import CourseProgress
from sequencer.curriculum.study_time import Break, Extension
from sequencer.planning.dates.own_dates import own_unit
from sequencer.planning.dates.projection import Projection

# A student is stuck after this many days without progress, beyond what the unit takes at their pace.
DAYS_UNTIL_STUCK = 7


@dataclass(frozen=True)
class StudentProgress:
    """One student's progress, as the class overview shows it.

    `planned` holds the finish dates of the path that the student sees, and is None without one.
    `failures` counts the failed attempts at each unit that is not done.
    """

    learner: Learner
    curriculum: Curriculum
    today: date
    planned: Mapping[str, date | None] | None
    done: frozenset[str]
    has_own_path: bool
    awaits_review: bool
    last_completion: date | None
    path_since: date | None
    extensions: Mapping[str, Extension]
    pace_from_ends: int | None
    failures: Mapping[str, int]

    @cached_property
    def projection(self) -> Projection:
        """Return how the student stands today against their dates and their baseline."""
        learner = self.learner
        state = values.Learner(
            completed=tuple(self.done),
            start=learner.start,
            minutes_per_week=learner.minutes_per_week,
            study_days=learner.study_days,
            breaks=self._own_breaks,
            extensions=self.extensions,
        )
        return project(
            learner,
            self.curriculum,
            state,
            self.today,
            self.planned or {},
            pace_from_ends=self.pace_from_ends,
            is_own=self.has_own_path,
        )

    @property
    def _own_breaks(self) -> tuple[Break, ...]:
        return breaks_from_column(self.learner.breaks)

    @cached_property
    def remaining(self) -> list[Unit]:
        """Return the units of the student's path that are not done, in order and with their own dates."""
        units = self.curriculum.unit_by_code
        return [
            own_unit(units[code], self.extensions) for code in self.planned or () if code not in self.done
        ]

    @property
    def total(self) -> int:
        return len(self.done) + len(self.remaining)

    @property
    def percent(self) -> int:
        """Return the share of units that are done, from 0 to 100. It is 0 without a path."""
        if self.planned is None or not self.total:
            return 0
        return 100 * len(self.done) // self.total

    @cached_property
    def next_unit(self) -> Unit | None:
        """Return the unit that the student's own page offers next, or None if nothing is left.

        That is the first remaining unit. While it is not open yet, it is a later one that they can start, if
        any.
        """
        if not self.remaining:
            return None
        first = self.remaining[0]
        if self._is_open(first):
            return first
        progress = CourseProgress(self.curriculum, self.done, tuple(self.failures))
        for unit in self.remaining:
            if self._is_open(unit) and not progress.missing(unit):
                return unit
        return first

    def _is_open(self, unit: Unit) -> bool:
        return unit.opens is None or unit.opens <= self.today

    @property
    def failed_twice(self) -> list[Unit]:
        """Return the units that the student has failed more than once, and has still to pass."""
        return [self.curriculum.unit_by_code[code] for code, count in self.failures.items() if count > 1]

    @property
    def has_finished(self) -> bool:
        return self.planned is not None and not self.remaining

    @property
    def is_on_track(self) -> bool:
        """Return whether the student has a projected finish, and is neither behind nor stuck."""
        return self.projected_finish is not None and not (self.is_behind or self.is_stuck)

    @property
    def is_behind(self) -> bool:
        """Return whether a unit is overdue, or the projected finish lies after the baseline."""
        return self.projection.is_behind

    @property
    def overdue(self) -> int:
        """Count the units that are past the student's due date, or past the day that the path gives them."""
        return len(self.projection.overdue)

    @property
    def projected_finish(self) -> date | None:
        """Return the day on which the student finishes, or None with no pace or nothing left to do."""
        return self.projection.finish

    @cached_property
    def is_stuck(self) -> bool:
        """Return whether the student has been at their next unit for `DAYS_UNTIL_STUCK` longer than it takes.

        Days in a break, and days before the student could have begun the unit, do not count.
        """
        unit, pace = self.next_unit, self.projection.pace
        if unit is None:
            return False
        earliest_starts = (
            self.path_since,
            self.last_completion,
            self.learner.start,
            self.curriculum.starts,
            unit.opens,
        )
        since = max(day for day in earliest_starts if day is not None)
        breaks = (*self.curriculum.breaks, *self._own_breaks)
        idle_days = 0
        for offset in range((self.today - since).days):
            day = since + timedelta(offset)
            if not any(pause.first <= day <= pause.last for pause in breaks):
                idle_days += 1
        days_needed = 7 * unit.minutes // pace.minutes_per_week if pace else 0
        return idle_days >= DAYS_UNTIL_STUCK + days_needed


class StickingPoint(NamedTuple):
    """A unit at which students are stuck, and how many of them are."""

    unit: Unit
    stuck: int
    arrived: int  # Everyone whose next unit it is.


def class_progress(course: Course, learners: QuerySet[Learner]) -> list[StudentProgress]:
    """Return the progress of these students of the course, in a fixed number of queries.

    Hidden units do not count, as on the students' own pages.
    """
    snapshot, today = snapshot_of(course), course.today()
    curriculum = snapshot.curriculum.visible
    unit_codes = {snapshot.unit_ids[code]: code for code in curriculum.unit_by_code}

    def day_of(moment: datetime | None) -> date | None:
        return course.day_of(moment) if moment else None

    marks = Mark.objects.filter(learner__in=learners, kind__in=Mark.DONE)
    done: dict[int, set[str]] = defaultdict(set)
    for learner_id, unit_id in marks.values_list("learner", "unit"):
        if unit_id in unit_codes:
            done[learner_id].add(unit_codes[unit_id])
    completions = marks.filter(kind=Mark.Kind.COMPLETED).values_list("learner")
    last_completion = dict(completions.annotate(Max("created_at")))

    default_id = course.learners.values_list("pk", flat=True).get(is_default=True)
    paths = Path.objects.filter(Q(learner__in=learners) | Q(learner=default_id))
    waiting = set(paths.waiting().values_list("learner", flat=True))
    first_published = dict(paths.exclude(version=None).values_list("learner").annotate(Min("decided_at")))
    plan_ids = dict(paths.published().values_list("learner", "plan"))
    plans = StoredPlan.objects.filter(pk__in=set(plan_ids.values())).defer("document")
    outlines, paces_from_ends = {}, {}
    for plan in plans.iterator(chunk_size=100):
        steps = load_outline(plan, snapshot).items()
        outlines[plan.pk] = {code: finish for code, finish in steps if code in curriculum.position}
        paces_from_ends[plan.pk] = plan.pace_from_ends

    extensions: dict[int, dict[str, Extension]] = defaultdict(dict)
    for row in UnitExtension.objects.filter(learner__in=learners):
        if row.unit_id in unit_codes:
            extensions[row.learner_id][unit_codes[row.unit_id]] = Extension(row.opens, row.due)

    failures: dict[int, dict[str, int]] = defaultdict(dict)
    failed = Result.objects.filter(learner__in=learners, outcome=Result.Outcome.FAILED)
    for learner_id, unit_id, count in failed.values_list("learner", "unit").annotate(Count("pk")):
        if unit_id in unit_codes and unit_codes[unit_id] not in done[learner_id]:
            failures[learner_id][unit_codes[unit_id]] = count

    rows = []
    for learner in learners.select_related("user"):
        path_owner_id = learner.pk if learner.pk in plan_ids else default_id
        since = first_published.get(path_owner_id)
        rows.append(
            StudentProgress(
                learner,
                curriculum,
                today,
                planned=outlines[plan_ids[path_owner_id]] if since and path_owner_id in plan_ids else None,
                done=frozenset(done[learner.pk]),
                has_own_path=path_owner_id == learner.pk,
                awaits_review=learner.pk in waiting,
                last_completion=day_of(last_completion.get(learner.pk)),
                path_since=day_of(since and max(since, learner.enrolled_at)),
                extensions=extensions[learner.pk],
                pace_from_ends=paces_from_ends.get(plan_ids.get(path_owner_id, 0)),
                failures=failures[learner.pk],
            )
        )
    return rows


def sticking_points(students: Sequence[StudentProgress]) -> list[StickingPoint]:
    """Return the units at which students are stuck, the most crowded first."""
    arrived: Counter[Unit] = Counter()
    stuck: Counter[Unit] = Counter()
    for student in students:
        if student.next_unit is not None:
            unit = student.curriculum.unit_by_code[student.next_unit.code]  # Without anyone's own dates.
            arrived[unit] += 1
            if student.is_stuck:
                stuck[unit] += 1
    return [StickingPoint(unit, count, arrived[unit]) for unit, count in stuck.most_common()]
