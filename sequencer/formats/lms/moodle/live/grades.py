"""Reads the gradebook's columns and their pass marks, and no student's grade."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from sequencer.formats.lms.moodle.facts import Activity, GradeItem
from sequencer.formats.lms.outline import LIMITS, RULE, number_in

from .client import Call, MoodleClient
from .page import CoursePage
from .replies import id_in, object_in, records_in, text_in

COLUMNS = "gradereport_user_get_grade_items"
QUIZ_PASS_MARK = "mod_quiz_get_user_best_grade"
# It gives any activity's pass mark, but only to an account that may edit the activity.
ANY_PASS_MARK = "core_course_get_course_module"


def add_grade_items(page: CoursePage, report: Any) -> None:
    """Give the activities their columns, from the grade report of the token's own account."""
    reports = records_in(report, "usergrades")
    for column in records_in(reports[0], "gradeitems") if reports else ():
        activity = page.activities.get(id_in(column, "cmid"))
        if activity and not column.get("outcomeid"):
            item = GradeItem(
                id_in(column),
                number=id_in(column, "itemnumber") or "0",
                lowest=number_in(text_in(column, "grademin")) or 0,
                highest=number_in(text_in(column, "grademax")),
            )
            activity.grade_items.append(item)
    for activity in page.activities.values():
        if activity.type == "quiz" and not activity.grade_items:  # The quiz knows its own highest grade.
            activity.grade_items.append(
                GradeItem("quiz", highest=number_in(activity.settings.get("grade", "")))
            )
        if not reports and any(_graded_columns(activity.availability)):
            activity.unknown |= {RULE, LIMITS}


def add_pass_marks(client: MoodleClient, page: CoursePage, known: Mapping[str, float]) -> list[Activity]:
    """Find the pass marks that matter. Return the activities that must be passed, but whose mark is unknown.

    `known` has percentages by a unit's code, such as "assign_12". They serve where Moodle tells none.
    """
    activities = page.activities.values()
    named = {column for activity in activities for column in _graded_columns(activity.availability)}
    wanted = []
    for activity in activities:
        is_named = activity.id in page.watched or any(item.id in named for item in activity.grade_items)
        if activity.needs_pass or (is_named and activity.grade_items):
            wanted.append(activity)

    grades = _quiz_pass_grades(client, [activity for activity in wanted if activity.type == "quiz"])
    grades |= _pass_grades(client, [activity for activity in wanted if activity.id not in grades])
    untold = []
    for activity in wanted:
        if activity.id in grades and activity.grade_items:
            activity.grade_items[0] = replace(activity.grade_items[0], to_pass=grades[activity.id])
        elif mark := known.get(activity.code):
            column = activity.grade_items[0].id if activity.grade_items else "unknown"
            activity.grade_items[:1] = [GradeItem(column, highest=100, to_pass=mark)]
        else:
            activity.unknown.add("pass_mark")
            if activity.needs_pass:
                untold.append(activity)
    return untold


def _quiz_pass_grades(client: MoodleClient, quizzes: list[Activity]) -> dict[str, float | None]:
    calls = [Call(QUIZ_PASS_MARK, {"quizid": int(quiz.settings["id"] or 0)}) for quiz in quizzes]
    grades = {}
    for quiz, reply in zip(quizzes, client.call_many(calls), strict=True):
        if "hasgrade" in object_in(reply):
            grades[quiz.id] = number_in(text_in(reply, "gradetopass"))
    return grades


def _pass_grades(client: MoodleClient, activities: list[Activity]) -> dict[str, float | None]:
    calls = [Call(ANY_PASS_MARK, {"cmid": int(activity.id)}) for activity in activities]
    grades = {}
    for reply in client.call_many(calls):
        module = object_in(object_in(reply).get("cm"))
        if "gradepass" in module:
            # It is written for a form, with the decimal mark of the course's language.
            grades[id_in(module)] = number_in(text_in(module, "gradepass").replace(",", "."))
    return grades


def _graded_columns(tree: Any) -> Iterator[str]:
    """Yield the id of each column that a tree of conditions names."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if text_in(node, "type") == "grade":
            yield id_in(node)
        waiting += records_in(node, "c")
