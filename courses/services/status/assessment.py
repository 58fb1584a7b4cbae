"""The rules that turn a student's progress into their status. docs/following.md states them for users."""

from datetime import date, timedelta

from courses.models import Learner, Mark
from sequencer.curriculum.parts import Unit

from .progress import StudentProgress, class_progress
from .values import STANDSTILLS, Concern, ConcernKind, Standing, StudentStatus, by_urgency

# A student is stuck after this many days without progress, beyond what the unit takes at their pace.
DAYS_UNTIL_STUCK = 7
# Smaller slips show as "Behind", but are the student's own business.
DAYS_BEHIND_FOR_ATTENTION = 7
# Those who did not finish are pointed out for this long after the last day, and then left in peace.
_DAYS_OF_ATTENTION_AFTER_END = 14
# A pace that follows from the last day counts as steeper once it has risen by this share.
_STEEPER_PACE = 0.25


def student_status(learner: Learner) -> StudentStatus:
    """Return how one student stands today."""
    return assess(class_progress(learner.course, [learner])[0])


def assess(student: StudentProgress) -> StudentStatus:
    """Return the status that follows from a student's progress. It makes no query."""
    concerns = by_urgency(_concerns(student))
    finish, baseline = _finish(student), None
    if student.has_own_path and not _is_by_terms(student):
        baseline = student.projection.baseline
    return StudentStatus(
        standing=_standing(student, concerns),
        concerns=concerns,
        needs_attention=any(_needs_attention(concern, student.today) for concern in concerns),
        done=len(student.done),
        total=len(student.done) + len(student.remaining),
        next_unit=student.next_unit.code if student.next_unit else None,
        last_completion=student.completions[0][1] if student.completions else None,
        finish=finish,
        baseline=baseline,
        days_behind=max(0, (finish - baseline).days) if finish and baseline else 0,
        has_path=student.planned is not None,
        has_own_path=student.has_own_path,
        awaits_review=student.awaits_review,
    )


def _standing(student: StudentProgress, concerns: tuple[Concern, ...]) -> Standing:
    kinds = {concern.kind for concern in concerns}
    if student.course_progress.is_complete:
        return "finished"
    if "unfinished" in kinds or (student.is_archived and student.remaining):
        return "unfinished"
    if _waits_for_first_path(student):
        return "waiting"
    if student.planned is None:
        return "no_path"
    if not student.remaining and student.learner.goals_only:
        return "goals_reached"
    if _is_to_come(student.curriculum.starts, student):
        return "not_started"
    if not kinds.isdisjoint(STANDSTILLS):
        return "stuck"
    if kinds - {"failing"}:
        return "behind"
    if _is_to_come(student.learner.start, student):
        return "not_started"
    if _finish(student) and not kinds:
        return "on_track"
    return "in_progress"


def _needs_attention(concern: Concern, today: date) -> bool:
    if concern.kind == "behind":
        return (concern.days or 0) >= DAYS_BEHIND_FOR_ATTENTION
    if concern.kind == "unfinished" and concern.day:
        return (today - concern.day).days <= _DAYS_OF_ATTENTION_AFTER_END
    return True


def _finish(student: StudentProgress) -> date | None:
    """Return the projected finish. By terms it is the last term's end, as long as no term was missed."""
    if student.is_archived:
        return None
    if not _is_by_terms(student):
        return student.projection.finish
    days = [(student.planned or {}).get(unit.code) for unit in student.remaining]
    coming = [day for day in days if day and day >= student.today]
    if student.has_own_path and coming and len(coming) == len(days):
        return max(coming)
    return None


def _concerns(student: StudentProgress) -> list[Concern]:
    if student.course_progress.is_complete or student.is_archived:
        return []
    if not student.remaining:
        return _repeated_failures(student)
    if _has_ended(student):
        return [Concern("unfinished", count=len(student.remaining), day=student.curriculum.ends)]
    concerns = _repeated_failures(student) + _dates_passed(student)
    if _is_by_terms(student):
        return concerns + _terms_passed(student)
    if _waits_for_first_path(student):  # What is to come depends on the instructor, not on them.
        return concerns
    concerns += _dates_at_risk(student)
    return concerns + _standstill(student, is_slipping=any(concern.kind != "failing" for concern in concerns))


def _has_ended(student: StudentProgress) -> bool:
    """Return whether the class is over, and no extension keeps it open for this student."""
    ends = student.curriculum.ends
    if ends is None or ends >= student.today:
        return False
    return not any(unit.due and unit.due >= student.today for unit in student.remaining)


def _repeated_failures(student: StudentProgress) -> list[Concern]:
    """Return a concern for each unit that was failed twice, unless the student's path goes round it."""
    left = [unit.code for unit in student.remaining]
    if student.planned is None:
        left = sorted(student.failures)
    return [
        Concern("failing", code, student.failures[code]) for code in left if student.failures.get(code, 0) > 1
    ]


def _dates_passed(student: StudentProgress) -> list[Concern]:
    """Return one concern for each kind of date that has passed: due, held, or before the student joined."""
    passed: dict[ConcernKind, list[tuple[date, str]]] = {"overdue": [], "missed": [], "joined_late": []}
    for unit in student.remaining:
        if unit.due is None or unit.due >= student.today or _awaits_answer(unit, student):
            continue
        if unit.due < student.joined:
            passed["joined_late"].append((unit.due, unit.code))
        elif unit.held_on:
            passed["missed"].append((unit.due, unit.code))
        else:
            passed["overdue"].append((unit.due, unit.code))
    return [_about_first(kind, units) for kind, units in passed.items() if units]


def _terms_passed(student: StudentProgress) -> list[Concern]:
    if not (student.planned and student.has_own_path):
        return []
    passed = []
    for unit in student.remaining:
        term_end = student.planned.get(unit.code)
        if term_end and term_end < student.today:
            passed.append((term_end, unit.code))
    return [_about_first("term_over", passed)] if passed else []


def _about_first(kind: ConcernKind, dated_units: list[tuple[date, str]]) -> Concern:
    day, code = min(dated_units)
    return Concern(kind, code, len(dated_units), day)


def _dates_at_risk(student: StudentProgress) -> list[Concern]:
    """Compare the projection with the coming due dates, the last day of class and the baseline."""
    projection, ends = student.projection, student.curriculum.ends
    concerns = []
    late = [(unit.due, unit.code) for unit in student.remaining if unit.code in projection.days_late]
    if late:
        due, code = min(late)
        concerns.append(Concern("will_be_late", code, len(late), due, projection.days_late[code]))
    # Work that is due after the last day, as by an extension, is expected to end later.
    last_day = ends and max([ends, *(unit.due for unit in student.remaining if unit.due)])
    if projection.finish and ends and last_day and projection.finish > last_day:
        concerns.append(Concern("past_end", day=ends, days=(projection.finish - ends).days))
    if not student.has_own_path:
        return concerns
    if projection.days_behind:
        concerns.append(Concern("behind", day=projection.baseline, days=projection.days_behind))
    pace, added = projection.pace, student.learner.catch_up_minutes
    if pace and pace.source == "ends" and added >= _STEEPER_PACE * (pace.minutes_per_week - added):
        concerns.append(Concern("steeper_pace", count=added))
    return concerns


def _standstill(student: StudentProgress, *, is_slipping: bool) -> list[Concern]:
    """Return the concern of a student who has stopped working, if they have.

    A pause is none while the student's dates still hold. After a standstill it takes two units to be moving.
    """
    unit = student.next_unit
    if unit is None or _awaits_answer(unit, student):
        return []
    if student.has_own_path and student.projection.finish and not is_slipping:
        return []
    days = [day for _, day in student.completions]
    since = _could_start(unit, student, days[:1])
    if _is_too_long(unit, student, since, student.today):
        if days or student.failures:
            return [Concern("stuck", unit.code, day=days[0] if days else None)]
        return [Concern("never_began", day=since)]
    if days:
        last = student.curriculum.unit_by_code[student.completions[0][0]]
        since = _could_start(last, student, days[1:])
        if _is_too_long(last, student, since, days[0]) and _is_open(unit, student):
            return [Concern("barely_resumed", day=since)]
    return []


def _could_start(unit: Unit, student: StudentProgress, completed_before: list[date]) -> date:
    """Return the first day on which the student could have worked on the unit."""
    starts = (student.path_since, student.learner.start, student.curriculum.starts, unit.opens, unit.held_on)
    return max([student.joined, *completed_before, *(day for day in starts if day)])


def _is_too_long(unit: Unit, student: StudentProgress, since: date, until: date) -> bool:
    """Return whether those days, less breaks, are `DAYS_UNTIL_STUCK` more than the unit takes."""
    pace = student.projection.pace
    allowed = DAYS_UNTIL_STUCK + (7 * unit.minutes // pace.minutes_per_week if pace else 0)
    breaks = (*student.curriculum.breaks, *student.state.breaks)
    for offset in range((until - since).days):
        day = since + timedelta(offset)
        if not any(pause.first <= day <= pause.last for pause in breaks):
            allowed -= 1
        if allowed == 0:
            return True
    return False


def _is_open(unit: Unit, student: StudentProgress) -> bool:
    return not _is_to_come(unit.opens, student)


def _is_to_come(day: date | None, student: StudentProgress) -> bool:
    return day is not None and day > student.today


def _awaits_answer(unit: Unit, student: StudentProgress) -> bool:
    """Return whether the student says that they know the unit, and an instructor has yet to answer."""
    return unit.code in student.marks[Mark.Kind.CLAIMED]


def _waits_for_first_path(student: StudentProgress) -> bool:
    return student.awaits_review and not student.has_own_path


def _is_by_terms(student: StudentProgress) -> bool:
    return student.curriculum.terms is not None
