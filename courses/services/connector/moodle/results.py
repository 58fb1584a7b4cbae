"""Reads students' completions and grades from Moodle. No grade that Moodle hides from them gets through."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from courses.services.connector.states import ActivityState, ClassStates, LmsCompletion, LmsGrade
from sequencer.formats.lms.moodle.live.client import Call, MoodleClient, MoodleError
from sequencer.formats.lms.moodle.live.grades import COLUMNS
from sequencer.formats.lms.moodle.live.replies import id_in, records_in, text_in
from sequencer.formats.lms.outline import number_in

COMPLETIONS = "core_completion_get_activities_completion_status"
_COMPLETE, _PASSED, _FAILED = "1", "2", "3"
_CLOSED_ACCOUNT = {"suspended", "userdeleted", "usernotconfirmed", "invaliduser", "invalidrecord"}
# Past this many students, the whole class's grades may not fit in one reply.
_MAX_STUDENTS_IN_REPORT = 200
# Moodle's time for a request grows with students times activities. A hundred students take at most 7 batches.
_ACTIVITIES_IN_BATCH, _MIN_BATCH, _MAX_BATCH = 2_000, 15, 50
_LAST_MOMENT = 2**35
# Moodle may date a grade a moment before the attempt that earned it.
_GRADING_LEEWAY_SECONDS = 5


def read_states(
    client: MoodleClient, course_id: int, subjects: Sequence[str], *, is_class: bool
) -> ClassStates:
    """Read these students' states. Raise `MoodleError` if Moodle gives neither completions nor grades."""
    subjects = [subject for subject in subjects if id_in({"id": subject})]
    read = ClassStates({}, set(), [])
    completions = _ask_each(client, COMPLETIONS, course_id, subjects, read)
    subjects = [subject for subject in subjects if subject not in read.closed]
    if is_class and 0 < len(subjects) <= _MAX_STUDENTS_IN_REPORT:
        replies = [client.try_call(COLUMNS, courseid=course_id)]
        if isinstance(replies[0], MoodleError):
            read.problems.append(str(replies[0]))
    else:
        replies = list(_ask_each(client, COLUMNS, course_id, subjects, read).values())
    reports = {
        id_in(report, "userid"): report for reply in replies for report in records_in(reply, "usergrades")
    }
    if read.problems and not (completions or reports):
        raise MoodleError(read.problems[0])
    for subject in subjects:
        read.states[subject] = _states_of(
            records_in(completions.get(subject), "statuses"), reports.get(subject)
        )
    return read


def _ask_each(
    client: MoodleClient, function: str, course_id: int, subjects: Sequence[str], read: ClassStates
) -> dict[str, Any]:
    """Call a function for each student, return the replies by subject, and note the refusals in `read`.

    Each refusal costs a request, so one student is tried alone first. If the token may not read them, it may
    read nobody.
    """
    replies: dict[str, Any] = {}
    waiting = list(subjects)
    while waiting:
        asked = waiting if replies else waiting[:1]
        waiting = waiting[len(asked) :]
        calls = [Call(function, {"courseid": course_id, "userid": int(subject)}) for subject in asked]
        for subject, reply in zip(
            asked, client.call_many(calls, batch_size=_batch_size(replies)), strict=True
        ):
            if not isinstance(reply, MoodleError):
                replies[subject] = reply
            elif reply.code in _CLOSED_ACCOUNT:
                read.closed.add(subject)
            else:
                waiting = []
                if str(reply) not in read.problems:
                    read.problems.append(str(reply))
    return replies


def _batch_size(replies: dict[str, Any]) -> int:
    """Return how many students fit in one request, judged by the first one's number of activities."""
    activity_count = len(records_in(next(iter(replies.values()), None), "statuses"))
    return min(max(_ACTIVITIES_IN_BATCH // (activity_count or 1), _MIN_BATCH), _MAX_BATCH)


def _states_of(statuses: list[dict[str, Any]], report: Any) -> dict[str, ActivityState]:
    """Return one student's states, by the activity's code. `report` is their grade report, if it came."""
    columns: dict[str, dict[str, Any]] = {}
    for column in sorted(records_in(report, "gradeitems"), key=lambda column: text_in(column, "itemnumber")):
        if id_in(column, "cmid") and not column.get("outcomeid"):
            columns.setdefault(f"{text_in(column, 'itemmodule')}_{id_in(column, 'cmid')}", column)
    states = {
        code: ActivityState(grade=_grade_in(column), is_external_tool=code.startswith("lti_"))
        for code, column in columns.items()
    }
    for status in statuses:
        # Moodle answers for anyone, and calls everything incomplete for someone whom it does not track.
        if text_in(status, "istrackeduser") == "0" or not id_in(status, "state"):
            continue
        code = f"{text_in(status, 'modname')}_{id_in(status, 'cmid')}"
        state = states.get(code, ActivityState())
        # The report leaves out a hidden grade, or flags it if the token may see it.
        is_hidden = report is not None and state.grade is None
        states[code] = state._replace(completion=_completion_in(status, is_grade_hidden=is_hidden))
    return states


def _completion_in(status: dict[str, Any], *, is_grade_hidden: bool) -> LmsCompletion:
    state = text_in(status, "state")
    rules = {
        text_in(rule, "rulename"): text_in(rule.get("rulevalue"), "status")
        for rule in records_in(status, "details")
    }
    failed_rules = {name for name, outcome in rules.items() if outcome == _FAILED}
    # "Receive a grade" is met by a failing one too. Any other failure means that a pass is wanted.
    takes_any_grade = "completionusegrade" in rules and failed_rules <= {"completionusegrade"}
    needs_pass = "completionpassgrade" in rules or (state == _FAILED and not takes_any_grade)
    is_complete = state in (_COMPLETE, _PASSED) or (state == _FAILED and not needs_pass)

    reaches_pass = None
    if state == _PASSED:
        reaches_pass = True
    elif state == _FAILED or "completionpassgrade" in failed_rules:
        reaches_pass = False
    if is_grade_hidden:  # Whether it is complete is all that the student can see in Moodle.
        reaches_pass = None
    return LmsCompletion(
        is_complete,
        _moment_in(status, "timecompleted"),
        needs_pass=needs_pass,
        reaches_pass=reaches_pass,
        is_by_teacher=bool(id_in(status, "overrideby")),
    )


def _grade_in(column: dict[str, Any]) -> LmsGrade | None:
    """Return the grade in a student's column, or None if it is hidden or being worked out."""
    if "graderaw" not in column:
        return None
    if any(column.get(flag) for flag in ("gradeishidden", "gradehiddenbydate", "gradeneedsupdate")):
        return None
    if column["graderaw"] is None:
        return LmsGrade(is_given=False)
    submitted, graded = _moment_in(column, "gradedatesubmitted"), _moment_in(column, "gradedategraded")
    # Work that is handed in again keeps its old grade until a teacher gives the new one.
    if submitted and graded and (submitted - graded).total_seconds() <= _GRADING_LEEWAY_SECONDS:
        return LmsGrade(True, _percentage_in(column), submitted, is_attempt=True)
    return LmsGrade(True, _percentage_in(column), graded, is_resubmitted=bool(submitted and graded))


def _percentage_in(column: dict[str, Any]) -> float | None:
    """Return the grade as Moodle's own percentage. A scale's items count from 1, so its lowest is 0."""
    raw, lowest, highest = (number_in(text_in(column, key)) for key in ("graderaw", "grademin", "grademax"))
    if raw is not None and lowest is not None and highest is not None and highest > lowest:
        percentage: float | None = 100 * (raw - lowest) / (highest - lowest)
    else:  # The course's report is set to show no ranges.
        percentage = number_in(text_in(column, "percentageformatted").replace(",", ".").strip("% "))
    if percentage is None or not math.isfinite(percentage):
        return None
    return round(min(max(percentage, 0), 100), 4)


def _moment_in(record: dict[str, Any], key: str) -> datetime | None:
    seconds = int(id_in(record, key) or 0)
    return datetime.fromtimestamp(seconds, UTC) if 0 < seconds < _LAST_MOMENT else None
