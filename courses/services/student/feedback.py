"""What a student is told about their results: what to review after a failure, and what a pre-test saved."""

from datetime import date
from typing import NamedTuple

from courses.models import Result
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.progress import CourseProgress

from .overview import StudentOverview, UnitEntry


class Setback(NamedTuple):
    """A unit that the student has failed and not yet done.

    `is_retaken` says that it is still in their path. `retake_on` is the day that the path gives the next
    attempt, if it has one that is still to come. In a course with terms, `retake_term` is its term.
    """

    entry: UnitEntry
    to_review: list[UnitEntry]
    is_retaken: bool
    retake_on: date | None
    retake_term: int | None


class Shortcut(NamedTuple):
    """A passed pre-test, the units that it let the student skip, and those that they would have studied."""

    pre_test: Unit
    skipped: tuple[str, ...]
    saved: list[Unit]


class ShownResult(NamedTuple):
    """One result, as the unit's page lists it."""

    result: Result
    day: date
    is_pass: bool
    can_undo: bool


def setbacks_of(overview: StudentOverview) -> list[Setback]:
    """Return the student's standing failures, in the order in which their path comes to them."""
    if not overview.outcomes.failed:
        return []
    places = {entry.unit.code: place for place, entry in enumerate(overview.remaining)}
    setbacks = []
    for code in sorted(overview.outcomes.failed, key=lambda code: places.get(code, len(places))):
        entry = overview.entry(code)
        remedies = [overview.entry(remedy) for remedy in overview.outcomes.remedies[code]]
        remedies.sort(key=lambda remedy: places.get(remedy.unit.code, len(places)))
        is_retaken = code in places or overview.curriculum.is_required(entry.unit)
        day, term = _day_of_retake(overview, entry), _term_of_retake(overview, entry)
        setbacks.append(Setback(entry, remedies, is_retaken, day, term))
    return setbacks


def _day_of_retake(overview: StudentOverview, entry: UnitEntry) -> date | None:
    """Return the day of the next attempt, or None, as when the path was made before the failure."""
    step = entry.step
    if overview.is_default or step is None or step.start is None or step.start < overview.today:
        return None
    if not any(reason.kind == "retake" for reason in step.reasons):
        return None
    return step.start


def _term_of_retake(overview: StudentOverview, entry: UnitEntry) -> int | None:
    step = entry.step
    if overview.is_default or step is None or not any(reason.kind == "retake" for reason in step.reasons):
        return None
    return step.term


def shortcuts_of(overview: StudentOverview) -> list[Shortcut]:
    """Return each passed pre-test that let the student skip something."""
    tested_out = overview.outcomes.tested_out
    if not tested_out:
        return []
    saved = _units_saved(overview)
    shortcuts = []
    for pre_test in overview.outcomes.pre_tests_passed:
        skipped = tuple(code for code in tested_out if tested_out[code] == pre_test)
        if skipped:
            units = [unit for unit in saved if unit.code in skipped]
            shortcuts.append(Shortcut(overview.curriculum.unit_by_code[pre_test], skipped, units))
    return shortcuts


def _units_saved(overview: StudentOverview) -> list[Unit]:
    """Return the tested-out units that the course would have asked for, so that no saving is overstated.

    Extra units save nothing. Of electives, only the shortest count, and only as many as their group needs.
    """
    curriculum, tested_out = overview.curriculum, overview.outcomes.tested_out
    done = set(overview.progress.done).difference(tested_out)
    units = [curriculum.unit_by_code[code] for code in tested_out]
    saved = []
    for unit in sorted(units, key=lambda unit: unit.minutes):
        if curriculum.is_required(unit):
            saved.append(unit)
        elif unit.group and not unit.extra and not CourseProgress(curriculum, done).is_met(unit.group):
            saved.append(unit)
            done.add(unit.code)
    return saved


def attempts_at(overview: StudentOverview, entry: UnitEntry) -> list[ShownResult]:
    """Return the student's results for a unit that count, the latest first."""
    learner = overview.learner
    attempts = []
    for result in learner.results.filter(unit=entry.unit_id).counted().order_by("-at"):
        is_pass = result.outcome == Result.Outcome.PASSED
        # A pass is undone with the unit's own button.
        can_undo = entry.may_mark and not is_pass and result.source == Result.Source.STUDENT
        attempts.append(ShownResult(result, learner.course.day_of(result.at), is_pass, can_undo))
    return attempts
