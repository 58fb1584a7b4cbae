"""Reads a learner's rows as the engine's `Learner`."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.db.models import BigIntegerField, BooleanField, DateField, DateTimeField, FloatField, Value
from django.db.models.functions import Cast

from courses.models import Course, Learner, Mark
from courses.models import Result as StoredResult
from sequencer.curriculum import learner as values
from sequencer.curriculum.progress import CourseProgress
from sequencer.curriculum.results import Result
from sequencer.curriculum.study_time import Extension
from sequencer.planning.dates.pace import has_pace, needs_a_day

from .breaks import breaks_from_column
from .curricula import Snapshot
from .term_choices import term_choices_of

# Two more keys of `marks_of`, for the marks that results earned.
PASSED = "passed"
TESTED_OUT = "tested_out"


def marks_of(learner: Learner, snapshot: Snapshot) -> dict[str, tuple[str, ...]]:
    """Return the codes of the units that have each kind of mark, in the author's order, with one query.

    Units that only a pre-test made known are under `TESTED_OUT`, and not among the known. Those that only
    a pass completed are under `PASSED`, and among the completed too.
    """
    marked: dict[str, list[str]] = defaultdict(list)
    for unit_id, kind, is_derived in learner.marks.values_list("unit", "kind", "is_derived"):
        code = snapshot.unit_codes.get(unit_id)
        if code is None:
            continue
        if is_derived and kind == Mark.Kind.KNOWN:
            marked[TESTED_OUT].append(code)
            continue
        if is_derived:
            marked[PASSED].append(code)
        marked[kind].append(code)
    place = snapshot.curriculum.position.__getitem__
    return {kind: tuple(sorted(marked[kind], key=place)) for kind in (*Mark.Kind.values, PASSED, TESTED_OUT)}


def course_progress_of(learner: Learner, snapshot: Snapshot) -> CourseProgress:
    """Return how far the learner is under the course's rules."""
    return course_progress_by_learner([learner], snapshot)[learner.pk]


def course_progress_by_learner(learners: Sequence[Learner], snapshot: Snapshot) -> dict[int, CourseProgress]:
    """Return how far each of a course's learners is, by their id, with one query."""
    done: dict[int, list[str]] = {learner.pk: [] for learner in learners}
    marks = Mark.objects.filter(learner__in=learners, kind__in=Mark.DONE)
    for learner_id, unit_id in marks.values_list("learner", "unit"):
        if unit_id in snapshot.unit_codes:
            done[learner_id].append(snapshot.unit_codes[unit_id])
    return {pk: CourseProgress(snapshot.curriculum, codes) for pk, codes in done.items()}


def extensions_of(learner: Learner, snapshot: Snapshot) -> dict[str, Extension]:
    """Return the learner's own dates, by the unit's code."""
    return _details_of(learner, snapshot).extensions


class _Details(NamedTuple):
    """A learner's pins and results, oldest first, and their extensions."""

    pins: tuple[tuple[str, str], ...]
    extensions: dict[str, Extension]
    results: tuple[Result, ...]


def _details_of(learner: Learner, snapshot: Snapshot) -> _Details:
    """Read the learner's pins, extensions and counted results. Every run does, so it takes one query."""
    # PostgreSQL unites two parts at a time, and takes a NULL without a type for text.
    no_unit = {"later": Cast(Value(None), BigIntegerField())}
    no_dates = dict.fromkeys(["opens", "due"], Cast(Value(None), DateField()))
    no_result = {
        "score": Cast(Value(None), FloatField()),
        "passed": Cast(Value(None), BooleanField()),
        "at": Cast(Value(None), DateTimeField()),
    }
    columns = ("later", "opens", "due", "score", "passed", "at")
    result_rows = learner.results.filter(outcome__in=StoredResult.COUNTED).annotate(**no_unit, **no_dates)
    rows = result_rows.values_list("id", "unit", *columns).union(
        learner.pins.annotate(**no_dates, **no_result).values_list("id", "earlier", *columns),
        learner.extensions.annotate(**no_unit, **no_result).values_list("id", "unit", *columns),
        all=True,
    )
    codes = snapshot.unit_codes
    pins, extensions, results = [], {}, []
    for _, unit_id, later_id, opens, due, score, passed, at in rows.order_by("at", "id"):
        if unit_id not in codes:
            continue
        if at is not None:
            results.append(Result(codes[unit_id], score, passed, at))
        elif later_id is None:
            extensions[codes[unit_id]] = Extension(opens, due)
        elif later_id in codes:
            pins.append((codes[unit_id], codes[later_id]))
    in_order = sorted(extensions, key=snapshot.curriculum.position.__getitem__)
    return _Details(tuple(pins), {code: extensions[code] for code in in_order}, tuple(results))


def completed_today(learner: Learner, snapshot: Snapshot) -> frozenset[str]:
    """Return the codes of the units that were ticked off today, in the course's time zone."""
    course = learner.course
    midnight = datetime.combine(course.today(), time.min, ZoneInfo(course.timezone))
    marks = learner.marks.filter(
        kind=Mark.Kind.COMPLETED, created_at__gte=midnight, created_at__lt=midnight + timedelta(days=1)
    )
    codes = snapshot.unit_codes
    return frozenset(codes[unit_id] for unit_id in marks.values_list("unit", flat=True) if unit_id in codes)


def default_day(course: Course, snapshot: Snapshot) -> date | None:
    """Return the `as_of` of the default path, or None if it needs none.

    That path is the plan of the whole course, so mid-term it must not start today with half its units
    overdue. It starts on `starts`. Without that, a course with dated units starts when it was created, or on
    its earliest date if that is sooner.
    """
    curriculum = snapshot.curriculum
    if curriculum.terms or curriculum.starts or not has_pace(curriculum, values.Learner()):
        return None
    days = [day for unit in curriculum.units for day in (unit.opens, unit.due, unit.held_on) if day]
    return min(course.day_of(course.created_at), *days) if days else course.today()


def _day_to_plan_for(learner: Learner, snapshot: Snapshot) -> date | None:
    """Return the learner's `as_of`, or None where no date depends on it and one plan serves every day."""
    if learner.is_default:
        return default_day(learner.course, snapshot)
    if snapshot.curriculum.terms:  # Results end a term. Going by the day would punish a grade that is late.
        return None
    if learner.minutes_per_week or needs_a_day(snapshot.curriculum, values.Learner()):
        return learner.course.today()
    return None


def _start_in_a_later_year(learner: Learner, snapshot: Snapshot) -> date | None:
    """Return the day of a student's enrolment if the dates of the course's terms had all passed by then."""
    terms = snapshot.curriculum.terms
    last_days = [term.ends for term in terms.cycle if term.ends] if terms else []
    if learner.is_default or not last_days:
        return None
    enrolled = learner.course.day_of(learner.enrolled_at)
    return enrolled if enrolled > max(last_days) else None


def learner_state_of(learner: Learner, snapshot: Snapshot) -> values.Learner:
    """Return the learner as the engine takes them.

    A waived unit counts as known. A claim that no instructor has confirmed does not, and nor does a unit
    that is tested out: `results` says that.
    """
    marks = marks_of(learner, snapshot)
    details = _details_of(learner, snapshot)
    return values.Learner(
        known=marks[Mark.Kind.KNOWN] + marks[Mark.Kind.WAIVED],
        completed=marks[Mark.Kind.COMPLETED],
        goals=marks[Mark.Kind.GOAL],
        goals_only=learner.goals_only and bool(marks[Mark.Kind.GOAL]),  # The last goal may have been deleted.
        interests=learner.interests,
        picks=marks[Mark.Kind.PICK],
        pins=details.pins,
        start=learner.start or _start_in_a_later_year(learner, snapshot),
        as_of=_day_to_plan_for(learner, snapshot),
        minutes_per_week=learner.minutes_per_week,
        study_days=learner.study_days,
        breaks=breaks_from_column(learner.breaks),
        extensions=details.extensions,
        results=details.results,
        **term_choices_of(learner, snapshot),
    )


def settled_state_of(learner: Learner, snapshot: Snapshot) -> values.Learner:
    """Return the learner state to plan for and to check paths against. Its `done` includes testing out."""
    return learner_state_of(learner, snapshot).settled(snapshot.curriculum)


def learners_with_progress(unit_ids: Sequence[int]) -> set[tuple[int, int]]:
    """Return (unit id, learner id) for everyone who has progress or a result on one of these units."""
    marks = Mark.objects.filter(unit__in=unit_ids, kind__in=Mark.PROGRESS).values_list("unit", "learner")
    results = StoredResult.objects.filter(unit__in=unit_ids).counted().values_list("unit", "learner")
    return set(marks.union(results))
