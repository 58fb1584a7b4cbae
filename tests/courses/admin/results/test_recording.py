import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from courses.models import Result
from courses.services.authoring.courses import create_course
from courses.services.enrolment.learners import enrol, unenrol
from courses.services.enrolment.progress import complete_unit
from tests.courses.cast import SMALL_COURSE, change_unit
from tests.courses.results_cast import done_by, report


def form_for(clerk, course, *learners):
    return clerk.open("results_record", course, selected=[learner.pk for learner in learners])


def test_a_result_shows_its_source_and_can_be_taken_back(clerk, course, learner):
    page = form_for(clerk, course, learner).press("Save", unit="quiz", score="7,5/20", day="2026-01-05")
    assert "Recorded a failed attempt at “Algebra quiz” for student." in page.text
    assert "Not passed 37.50% Jan 5, 2026, 12:00 p.m. Instructor · owner" in " ".join(page.rows[0])

    page = page.press("Take back Algebra quiz: Not passed")
    assert "Taken back by owner" in page.text
    assert not Result.objects.counted().exists()


def test_a_form_that_is_sent_twice_makes_one_attempt_and_a_new_form_another(clerk, course, learner):
    entries = {"unit": "quiz", "score": "30", "day": "2026-01-05"}
    form = form_for(clerk, course, learner)
    form.press("Save", **entries)
    assert "Nothing was changed" in form.press("Save", **entries).text
    form_for(clerk, course, learner).press("Save", **entries)
    form.press("Save", **entries | {"score": "40"})
    assert Result.objects.counted().count() == 3


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({}, "Enter a score, or choose an outcome."),
        ({"score": "101"}, "Enter a score from 0 to 100"),
        ({"score": "nan"}, "Enter a score from 0 to 100"),
        ({"passed": "yes", "day": "2999-01-01"}, "still to come"),
    ],
)
def test_a_wrong_entry_records_nothing(clerk, course, learner, entries, message):
    assert message in form_for(clerk, course, learner).press("Save", unit="quiz", **entries).text
    assert not Result.objects.exists()


def test_a_unit_is_marked_done_for_many_and_undone_whatever_completed_it(clerk, course, add_students):
    ticked, failed, unselected = students = add_students("a", "b", "c")
    complete_unit(ticked, "quiz")
    report(failed, "quiz", 20)
    page = form_for(clerk, course, ticked, failed).press("Save", unit="quiz", action="done")
    assert "“Algebra quiz” is now done for 1 student." in page.text
    assert [done_by(student) for student in students] == [{"quiz"}, {"quiz"}, set()]

    report(unselected, "quiz", 90)
    page = clerk.open("results_record", course, everyone="").press("Save", unit="quiz", action="not_done")
    assert "no longer done for 3 students" in page.text
    assert not any(map(done_by, students))
    assert list(Result.objects.counted().values_list("score", flat=True)) == [20]


def test_only_the_latest_result_of_each_is_taken_back(clerk, course, add_students):
    students = add_students("a", "b")
    for student in students:
        report(student, "quiz", 90, hour=10)
        report(student, "quiz", 20, hour=9)
    form_for(clerk, course, *students).press("Save", unit="quiz", action="take_back")
    assert list(Result.objects.counted().values_list("score", flat=True)) == [20, 20]


def test_a_tick_is_undone_on_the_students_page(clerk, course, learner):
    complete_unit(learner, "graphs")
    page = clerk.open("student", course, learner).press("Not done Graphs")
    assert "no longer done for student" in page.text
    assert done_by(learner) == set()


def test_students_and_results_of_another_course_are_out_of_reach(desk, outsider, student):
    [elsewhere] = enrol(create_course(SMALL_COURSE, outsider), [student])
    result = report(elsewhere, "sql", 50).result
    page = desk.post("results_record", selected=elsewhere.pk, unit="quiz", action="done")
    assert "Tick at least one student" in page.text
    assert "Nothing was taken back" in desk.post("results_take_back", selected=result.pk).text
    assert list(Result.objects.counted()) == [result]


def test_the_results_page_shows_what_is_failed_most_and_who_failed_twice(clerk, course, add_students):
    stuck, recovered, quick, gone = add_students("a", "b", "c", "d")
    for student, scores in ((stuck, [10, 40]), (recovered, [20, 30, 50, 80]), (quick, [90]), (gone, [0, 0])):
        for hour, score in enumerate(scores):
            report(student, "quiz", score, hour=hour)
    report(quick, "check", 10)
    report(quick, "graphs", passed=False)
    unenrol(gone)
    change_unit(course, "graphs", hidden=True)

    rows = clerk.open("course_results", course).rows
    assert [row[:4] for row in rows[:4]] == [
        ["Algebra quiz", "2 of 3", "1", "5"],
        ["Entry check", "1 of 1", "1", "1"],
        ["Demo a", "Algebra quiz", "2", "40%"],
        ["Demo b", "Algebra quiz", "3", "80%"],
    ]
    assert [row[-1] for row in rows[2:4]] == ["Still to pass", "Done since"]
    assert "Algebra quiz" not in clerk.open("course_results", course, unit="check").text
    assert "1 student needs attention" in clerk.open("course_students", course).text


@pytest.mark.parametrize("name", ["course_results", "course_students"])
def test_a_larger_class_takes_no_more_queries(desk, add_students, name):
    counts = []
    for ids in ("a", "bcd"):
        for student in add_students(*ids):
            report(student, "quiz", 10, hour=1)
            report(student, "quiz", 20, hour=2)
        desk.get(name)
        with CaptureQueriesContext(connection) as queries:
            desk.get(name)
        counts.append(len(queries))
    assert counts[0] == counts[1]
