"""Turns what an LMS shows of a student and an activity into results to record and to take back.

An LMS shows a state, and no attempts. So the state is compared with the results that it gave earlier.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from courses.models import Result
from sequencer.curriculum import results as values
from sequencer.curriculum.parts import Unit


class LmsGrade(NamedTuple):
    """A student's cell in the gradebook, which they may see. With no `score`, its range is not known.

    `is_attempt` says that `at` is the end of their latest attempt, and not merely when a teacher graded.
    `is_resubmitted` says that the work was handed in again after this grade.
    """

    is_given: bool
    score: float | None = None
    at: datetime | None = None
    is_attempt: bool = False
    is_resubmitted: bool = False


class LmsCompletion(NamedTuple):
    """Whether the LMS counts an activity as complete for a student.

    `reaches_pass` compares the grade with the LMS's own pass mark, and is None where that is not known.
    """

    is_complete: bool
    at: datetime | None = None
    needs_pass: bool = False
    reaches_pass: bool | None = None
    is_by_teacher: bool = False


class ActivityState(NamedTuple):
    """What an LMS shows of one student and one activity. A part is None where it does not say."""

    completion: LmsCompletion | None = None
    grade: LmsGrade | None = None
    is_external_tool: bool = False


class ClassStates(NamedTuple):
    """What an LMS shows of some students: by their subject, then by the LMS's code for the activity.

    `closed` has the subjects of suspended or deleted accounts. `problems` says what the LMS refused.
    """

    states: dict[str, dict[str, ActivityState]]
    closed: set[str]
    problems: list[str]


class LmsAttempt(NamedTuple):
    """The result that a state stands for. `is_dated` is as `LmsGrade.is_attempt`."""

    score: float | None
    passed: bool | None
    at: datetime | None
    is_dated: bool = False


class ResultChanges(NamedTuple):
    """What brings a student's results for one unit in line with the LMS."""

    take_back: Sequence[Result] = ()
    record: LmsAttempt | None = None


def follow_resubmissions(
    states: Mapping[str, ActivityState], resubmitted: Sequence[str]
) -> tuple[dict[str, ActivityState], list[str]]:
    """Mark the grades of resubmitted work as new attempts. Return the states, and the work that still waits.

    Once a teacher has graded it, the LMS no longer shows that it was handed in again.
    """
    marked, waiting = dict(states), set(resubmitted)
    for code, state in states.items():
        if state.grade and state.grade.is_resubmitted:
            waiting.add(code)
        elif state.grade and code in waiting:
            waiting.remove(code)
            marked[code] = state._replace(grade=state.grade._replace(is_attempt=state.grade.is_given))
    return marked, sorted(waiting)


def changes_for(unit: Unit, state: ActivityState, earlier: Sequence[Result]) -> ResultChanges:
    """Return the changes that a state asks for. Applying them twice changes nothing more.

    `earlier` has the results that the LMS gave and has not taken back, in the order of their arrival.
    Only what the state says outright takes one back, so a missing part never does.
    """
    attempt = _attempt_in(unit, state)
    is_failure = attempt is not None and not _passes(unit, attempt)
    gone: list[Result] = []
    if state.grade and not state.grade.is_given and not is_failure:
        gone = [result for result in earlier if result.score is not None or not _passes(unit, result)]
    if attempt is None:
        if state.completion and not state.completion.is_complete:
            gone += [result for result in earlier if _passes(unit, result) and result not in gone]
        return ResultChanges(gone)
    gone_times = {result.at for result in gone}  # Every report of an attempt goes with it.
    standing = []
    for result in earlier:
        # An instructor's taking back holds until the LMS shows something newer.
        is_outdated = result.taken_back_at and attempt.at and attempt.at > result.at
        if result.at not in gone_times and not is_outdated:
            standing.append(result)
    changes = _compare(unit, attempt, standing)
    return ResultChanges([*gone, *changes.take_back], changes.record)


def _attempt_in(unit: Unit, state: ActivityState) -> LmsAttempt | None:
    """Return the pass or failure that the state shows, or None if it shows neither yet."""
    completion, grade = state.completion, state.grade or LmsGrade(is_given=False)
    if completion and completion.is_complete and completion.is_by_teacher:
        return LmsAttempt(None, True, completion.at)
    at = grade.at or (completion.at if completion else None)
    attempt = LmsAttempt(grade.score, None, at, grade.is_attempt)

    has_mark = unit.pass_mark is not None
    can_compare = has_mark and grade.score is not None
    # The LMS's verdict counts where it wants a pass, or where we want one and have nothing to compare.
    if completion and (completion.needs_pass or ((has_mark or unit.remedy) and not can_compare)):
        attempt = attempt._replace(passed=completion.reaches_pass)
    if attempt.score is None and attempt.passed is None:
        if has_mark and not (completion and completion.needs_pass):
            return None  # It is handed in, and its grade is still to come, or hidden.
        attempt = attempt._replace(passed=True)

    is_done = completion.is_complete if completion else grade.is_given
    if _passes(unit, attempt) and not is_done:
        return None  # The LMS wants more than this grade.
    return attempt


def _compare(unit: Unit, attempt: LmsAttempt, standing: list[Result]) -> ResultChanges:
    """Decide whether the attempt is known, is new, or corrects what is known."""
    if not standing:
        return ResultChanges(record=attempt)
    latest, is_pass = standing[-1], _passes(unit, attempt)
    scores = [result.score for result in standing if result.score is not None]
    is_same_verdict = is_pass == _passes(unit, latest)
    is_same_grade = is_same_verdict and (attempt.score is None or scores[-1:] == [attempt.score])

    if attempt.is_dated and attempt.at and attempt.at > latest.at:
        if not is_same_grade:
            return ResultChanges(record=attempt)
        if is_pass:
            return ResultChanges()
        # The gradebook kept the best score, so this attempt's own is not known.
        return ResultChanges(record=attempt._replace(score=None, passed=False))

    is_later_failure_deleted = attempt.is_dated and latest.score is None and latest.at != attempt.at
    if is_same_grade and (is_pass or not is_later_failure_deleted):
        return ResultChanges()
    if is_pass and is_same_verdict and (latest.score or 0) <= (attempt.score or 0):
        # Of several reports of one attempt the best counts, so the unit stays done throughout.
        return ResultChanges(record=attempt._replace(at=latest.at))
    if is_pass and not is_same_verdict and not attempt.is_dated:
        return ResultChanges(record=attempt)  # Work that was handed in again. Its failure stays on record.
    return _correct(unit, attempt, standing)


def _correct(unit: Unit, attempt: LmsAttempt, standing: list[Result]) -> ResultChanges:
    """Replace what a new grade, or the deletion of attempts, has made untrue."""
    since = attempt.at if attempt.is_dated and attempt.at else standing[-1].at
    gone = [result for result in standing if result.at > since]
    of_attempt = [result for result in standing if result.at == since]
    is_pass = _passes(unit, attempt)
    if gone and of_attempt and _passes(unit, of_attempt[-1]) == is_pass:
        kept_score = of_attempt[-1].score
        if kept_score == attempt.score or (kept_score is None and not is_pass):
            return ResultChanges(gone)  # The attempt that is now the latest is on record as it was.
    gone += of_attempt
    if not is_pass and _passes(unit, standing[-1]):
        gone += [result for result in standing if _passes(unit, result) and result not in gone]
    return ResultChanges(gone, attempt)


def _passes(unit: Unit, attempt: LmsAttempt | Result) -> bool:
    return values.Result(unit.code, attempt.score, attempt.passed).is_pass(unit)
