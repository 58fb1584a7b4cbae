"""Works out what recording a gradebook would do, and changes nothing."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.utils import timezone
from django.utils.translation import gettext as _

from courses.models import Course, Learner, Result
from courses.services.dates import date_text
from courses.services.store.curricula import Snapshot, snapshot_of
from sequencer.curriculum import results as values
from sequencer.curriculum.parts import Unit
from sequencer.formats.cells.cell_values import UnreadableCell

from .columns import GradeColumn, ItemSetting, choose_columns
from .layout import ListedStudent
from .reading import CellProblem, Gradebook, ListedGrade
from .remembered import remembered_settings
from .students import MatchedBy, StudentMatch, match_students

# A gradebook rounds its points, so a score this near to a stored one is the same.
_SAME_SCORE = 0.051
# Extra credit may go some way past the maximum. Further than this, the maximum is wrong.
_MAX_SHARE_OF_MAXIMUM = 1.5
_EARLIEST = date(2000, 1, 1)


class PlannedResult(NamedTuple):
    """A result that the file gives. `day` is None without a date, and `at` without a time of day too."""

    row: int
    learner: Learner
    unit: Unit
    score: float | None
    passed: bool | None
    day: date | None
    at: datetime | None

    @property
    def is_pass(self) -> bool:
        return values.Result(self.unit.code, self.score, self.passed).is_pass(self.unit)


class _StoredAttempt(NamedTuple):
    score: float | None
    is_pass: bool
    at: datetime


@dataclass
class GradebookPreview:
    """What a gradebook would record: the `new` results, and how many it has that are `known` already."""

    gradebook: Gradebook
    columns: list[GradeColumn]
    matches: dict[ListedStudent, StudentMatch]
    new: list[PlannedResult] = field(default_factory=list)
    known: int = 0
    problems: list[tuple[GradeColumn, CellProblem]] = field(default_factory=list)
    # The times that stored results have, by the ids of the learner and the unit.
    taken_times: dict[tuple[int, int], set[datetime]] = field(default_factory=lambda: defaultdict(set))

    @cached_property
    def key(self) -> str:
        """Return a digest of the new results, by which a confirmation shows that it saw just these."""
        seen = [(new.learner.pk, new.unit.code, new.is_pass, *new[3:]) for new in self.new]
        return hashlib.sha256(repr(seen).encode()).hexdigest()

    @property
    def lacking_maximum(self) -> list[GradeColumn]:
        return [column for column in self.columns if column.needs_maximum]

    @property
    def unread_columns(self) -> list[str]:
        """Return the headers of the columns, and the names of the items, that hold no grades of their own."""
        shown = {column.item.label for column in self.columns}
        empty = [item.label for item in self.gradebook.items if item.label not in shown]
        return [*empty, *self.gradebook.ignored_columns]

    @property
    def questions(self) -> set[str]:
        """Return the reading options that would settle a cell."""
        return {problem.option for _column, problem in self.problems} & {"decimal_mark", "date_order"}


def preview_gradebook(
    course: Course, gradebook: Gradebook, given: Mapping[str, ItemSetting], *, trust_typed: bool = False
) -> GradebookPreview:
    """Return what the gradebook would record, in a fixed number of queries.

    `given` holds the instructor's settings, by the item's label. A row that fits only what its student
    may have typed is recorded only with `trust_typed`.
    """
    snapshot = snapshot_of(course)
    columns = choose_columns(gradebook.items, snapshot.curriculum, given, remembered_settings(course))
    preview = GradebookPreview(gradebook, columns, match_students(course, gradebook))
    planned: dict[tuple[int, int], list[PlannedResult]] = defaultdict(list)
    for result in _planned_results(course, preview, trust_typed):
        planned[result.learner.pk, snapshot.unit_ids[result.unit.code]].append(result)

    stored = _stored_attempts(course, snapshot, preview)
    for pair, results in planned.items():
        preview.taken_times[pair] = {attempt.at for attempt in stored[pair]}
        in_file = list({result[1:]: result for result in results}.values())  # A repeated row counts once.
        for result in in_file:
            if any(_is_same(course, result, attempt) for attempt in stored[pair]):
                preview.known += 1
            else:
                preview.new.append(result)
    preview.new.sort(key=lambda result: result.row)
    preview.problems.sort(key=lambda found: found[1].row)
    return preview


def moments_for(course: Course, preview: GradebookPreview) -> list[datetime]:
    """Return a time for each new result. No two attempts at a unit get the same one, which would count once.

    A result with only a day is put at noon, and one with no date now. Those keep the order of the file.
    """
    zone, now, unit_ids = ZoneInfo(course.timezone), timezone.now(), snapshot_of(course).unit_ids
    taken = {pair: set(times) for pair, times in preview.taken_times.items()}
    moments = []
    for result in preview.new:
        at = result.at or now
        if result.day and not result.at:
            at = min(now, datetime.combine(result.day, time(12), zone))
        times = taken[result.learner.pk, unit_ids[result.unit.code]]
        while at in times:
            at += timedelta(milliseconds=1)
        times.add(at)
        moments.append(at)
    return moments


def _planned_results(course: Course, preview: GradebookPreview, trust_typed: bool) -> Iterator[PlannedResult]:
    """Yield the result of each cell that has a student and a unit, and add the problems to the preview."""
    learners = {}
    for student, match in preview.matches.items():
        if match.learner and (trust_typed or match.by != MatchedBy.TYPED):
            learners[student] = match.learner
    for column in preview.columns:
        if column.unit is None:
            continue
        preview.problems += [(column, found) for found in column.item.problems if found.student in learners]
        for attempt in column.item.attempts:
            if attempt.student not in learners or column.needs_maximum:
                continue
            try:
                score = _score(attempt, column.maximum)
                day, at = _day_and_time(course, attempt.at)
            except UnreadableCell as fault:
                preview.problems.append((column, CellProblem(attempt.row, attempt.student, fault.cause)))
            else:
                learner = learners[attempt.student]
                yield PlannedResult(attempt.row, learner, column.unit, score, attempt.grade.passed, day, at)


def _score(attempt: ListedGrade, maximum: float | None) -> float | None:
    """Return an attempt's score from 0 to 100. Extra credit counts as 100, and a penalty below zero as 0."""
    points, out_of = attempt.grade.points, attempt.grade.out_of or maximum
    if points is None or out_of is None:
        return None
    if abs(points) > _MAX_SHARE_OF_MAXIMUM * out_of:
        cause = _("%(points)g is far outside 0 to %(maximum)g. Check the cell and the maximum.")
        raise UnreadableCell(cause % {"points": points, "maximum": out_of})
    return round(min(max(0.0, 100 * points / out_of), 100.0), 4)


def _day_and_time(course: Course, when: date | datetime | None) -> tuple[date | None, datetime | None]:
    """Return an attempt's day in the course's time zone, and its moment if the file gives a time of day."""
    if when is None:
        return None, None
    day, at = when, None
    if isinstance(when, datetime):
        day = when.date()
        if _EARLIEST <= day <= course.today() + timedelta(days=1):
            at = (when if when.tzinfo else when.replace(tzinfo=ZoneInfo(course.timezone))).astimezone(UTC)
            day = course.day_of(at)
    if day > course.today():
        raise UnreadableCell(_("Its date, %(day)s, is still to come.") % {"day": date_text(day)})
    if day < _EARLIEST:
        raise UnreadableCell(_("Its date, %(day)s, is too long ago.") % {"day": date_text(day)})
    return day, at


def _stored_attempts(
    course: Course, snapshot: Snapshot, preview: GradebookPreview
) -> dict[tuple[int, int], list[_StoredAttempt]]:
    """Return the results that stand for the file's units, from any source, by learner and unit."""
    unit_ids = {snapshot.unit_ids[column.unit.code] for column in preview.columns if column.unit}
    rows = Result.objects.filter(learner__course=course, unit__in=unit_ids).counted()
    stored: dict[tuple[int, int], list[_StoredAttempt]] = defaultdict(list)
    for learner_id, unit_id, score, outcome, at in rows.values_list(
        "learner", "unit", "score", "outcome", "at"
    ):
        stored[learner_id, unit_id].append(_StoredAttempt(score, outcome == Result.Outcome.PASSED, at))
    return stored


def _is_same(course: Course, new: PlannedResult, old: _StoredAttempt) -> bool:
    """Return whether the file only repeats a stored attempt. What the file leaves out is not compared."""
    if new.is_pass != old.is_pass:
        return False
    if new.score is not None and (old.score is None or abs(new.score - old.score) > _SAME_SCORE):
        return False
    if new.at:
        return abs(new.at - old.at) < timedelta(minutes=1)
    return new.day in (None, course.day_of(old.at))
