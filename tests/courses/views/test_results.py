"""Who may mark a unit, and what a student reads after a failure or a pre-test."""

from dataclasses import replace

import pytest
from django.urls import reverse

from courses.models import Course, Mark, Result
from courses.services.authoring.courses import copy_course, create_course, edit_course
from courses.services.enrolment.progress import complete_unit
from courses.services.enrolment.results import take_back_results
from courses.services.store.self_marking import MarkingPolicy
from sequencer import Group, Unit
from tests.courses.cast import change_unit, current, wish
from tests.courses.results_cast import ASSESSED_COURSE, done_by, report
from tests.courses.views.visitor import Visitor

Source = Result.Source


@pytest.fixture
def course(owner):
    return create_course(ASSESSED_COURSE, owner)


@pytest.fixture
def reader(learner):
    """A student with no path, whose pages cost no search."""
    return Visitor(learner)


def buttons(page):
    return [button.text for button in page.one("main").all("button")]


def unmarkable(course):
    policy = MarkingPolicy(Course.objects.get(pk=course.pk))
    return [unit.code for unit in current(course).curriculum.units if not policy.may_self_mark(unit)]


def claims(learner):
    return set(learner.marks.filter(kind=Mark.Kind.CLAIMED).values_list("unit__code", flat=True))


@pytest.mark.parametrize(
    ("source", "fields", "is_source"),
    [
        (Source.STUDENT, {"passed": False}, False),
        (Source.INSTRUCTOR, {"passed": True}, False),
        (Source.INSTRUCTOR, {"passed": False}, True),
        (Source.INSTRUCTOR, {"score": 70}, True),
        (Source.XAPI, {"passed": True}, True),
    ],
    ids=str,
)
def test_a_source_of_results_ends_self_marking_of_units_with_a_pass_mark(
    course, learner, source, fields, is_source
):
    recorded = report(learner, "graphs", source=source, **fields)
    assert unmarkable(course) == (["check", "quiz"] if is_source else [])
    take_back_results(course, [recorded.result.pk], source=Source.INSTRUCTOR)
    assert unmarkable(course) == []


def test_a_units_own_setting_wins_and_a_pre_test_follows_what_it_skips(course, learner):
    change_unit(course, "sums", self_marking=False)
    assert unmarkable(course) == ["check", "sums"]
    edit_course(course, lambda curriculum: replace(curriculum, self_marking=False))
    change_unit(course, "quiz", self_marking=True)
    report(learner, "check", 10)
    assert set(current(course).unit_ids) - set(unmarkable(course)) == {"quiz"}


@pytest.mark.slow
def test_a_student_reports_how_it_went_until_the_course_has_a_source(reader):
    assert buttons(reader.open("my_unit", "quiz")) == ["I passed", "I did not pass"]
    for _ in range(2):  # A double click
        page = reader.post("report_failure", "quiz", seen=0)
    assert page.one(".attempts").text.count("Reported by me") == 1
    page = reader.post("undo_failure", "quiz", result=Result.objects.get().pk)
    assert not page.all(".attempts") and not page.all(".setback")

    for _ in range(2):
        reader.post("mark_done", "check")
    assert done_by(reader.learner) == {"check", "sums", "fractions"}
    assert Result.objects.counted().count() == 1
    reader.post("undo_done", "check")
    assert done_by(reader.learner) == set()


def test_a_student_who_may_not_mark_sees_what_completes_a_unit_and_is_refused(course, reader):
    change_unit(course, "project", self_marking=False)
    report(reader.learner, "check", 10)
    for code, words in (("project", "Your instructor"), ("quiz", "A score of 60% or more")):
        page = reader.open("my_unit", code)
        assert words in page.one(".completed-by").text
        assert buttons(page) == []
        for route in ("mark_done", "report_failure"):
            assert "You cannot mark" in reader.post(route, code, seen=0).one(".error").text
    assert (done_by(reader.learner), Result.objects.count()) == (set(), 1)

    complete_unit(reader.learner, "project")
    assert reader.post("undo_done", "project").all(".error")
    assert done_by(reader.learner) == {"project"}


def test_a_student_cannot_undo_what_someone_else_recorded(course, reader):
    change_unit(course, "quiz", self_marking=True)
    failure = report(reader.learner, "quiz", 20, source=Source.INSTRUCTOR).result
    report(reader.learner, "quiz", 72.5, hour=10, source=Source.XAPI)
    page = reader.open("my_unit", "quiz")
    assert buttons(page) == []
    assert [attempt.text for attempt in page.one(".attempts").all("li")] == [
        "Passed Score: 72.50% Jan 5, 2026 Sent by the activity (xAPI)",
        "Not passed Score: 20% Jan 5, 2026 Recorded by my instructor",
    ]
    assert reader.post("undo_done", "quiz").all(".error")
    for wrong in (failure.pk, 10**30, "one"):
        assert reader.post("undo_failure", "quiz", result=wrong).all(".error")
    assert Result.objects.counted().count() == 2


def test_knowing_a_unit_that_students_may_not_mark_waits_only_in_new_courses(owner, course, learner):
    change_unit(course, "project", self_marking=False)
    wish(learner, known=tuple(current(course).unit_ids))
    assert claims(learner) == {"project"}
    learner.refresh_from_db()
    assert learner.completed_at is None

    Course.objects.filter(pk=course.pk).update(confirms_unmarkable=False)
    wish(learner, known=("project",))
    assert (claims(learner), done_by(learner)) == (set(), {"project"})
    assert copy_course(course, owner, code="copy", title="Copy").confirms_unmarkable


def test_a_failure_says_what_to_review_and_a_failed_pre_test_is_no_setback(reader):
    report(reader.learner, "quiz", 35)
    setback = reader.open().one(".setback")
    assert "“Algebra quiz” is not passed yet" in setback.text
    assert "Review this before you try again: Algebra again (20 min)" in setback.text
    assert setback.links == {"Algebra again": reader.address("my_unit", "revision")}
    report(reader.learner, "quiz", 80, hour=10)
    assert not reader.open().all(".setback")

    change_unit(reader.course, "check", extra=True)
    report(reader.learner, "check", 5)
    assert not reader.open().all(".setback")
    assert "need not take it again" in reader.open("my_unit", "check").one(".setback").text


def test_testing_out_names_what_was_skipped_and_counts_only_time_that_was_asked_for(course, reader):
    def with_electives(curriculum):
        skips = ("sums", "fractions", "history", "long", "short")
        units = [replace(curriculum.units[0], tests_out=skips), *curriculum.units[1:]]
        units += [Unit("long", "Long", "pick", minutes=300), Unit("short", "Short", "pick", minutes=5)]
        return replace(
            curriculum, units=units, groups=(*curriculum.groups, Group("pick", "optional", choose=1))
        )

    edit_course(course, with_electives)
    complete_unit(reader.learner, "sums")
    assert "You can skip it by passing: Entry check" in reader.open("my_unit", "fractions").text
    report(reader.learner, "check", 95)
    shortcut = reader.open().one(".shortcut")
    assert list(shortcut.links) == ["Fractions", "History of numbers", "Long", "Short"]
    assert "That saved you 1 h 35 min" in shortcut.text
    assert reader.open("my_units").states["Fractions"] == "Tested out"

    reader.post("mark_done", "algebra")
    assert not reader.open().all(".shortcut")
    assert reader.open("my_unit", "check").all(".shortcut")


def test_hidden_units_stay_out_of_what_results_say(course, reader):
    report(reader.learner, "check", 95)
    report(reader.learner, "quiz", 5)
    pages = [reader.address("my_path"), reader.address("my_unit", "check"), reader.address("my_unit", "quiz")]

    def words():
        return " ".join(reader.client.get(page).text for page in pages)

    assert "Fractions" in words() and "Algebra again" in words()
    change_unit(course, "fractions", hidden=True)
    change_unit(course, "revision", hidden=True)
    assert "Fractions" not in words() and "Algebra again" not in words()


def test_my_data_lists_every_result_even_one_taken_back(course, reader):
    failure = report(reader.learner, "quiz", 35, source=Source.XAPI, external_id="abc").result
    take_back_results(course, [failure.pk], source=Source.INSTRUCTOR)
    [result] = reader.client.get(reverse("my_data")).json()["courses"][0]["results"]
    assert result.items() >= {"unit": "quiz", "score": 35, "source": "xapi", "outcome": "taken_back"}.items()


def test_hiding_a_passed_pre_test_takes_nothing_back_and_does_not_name_it(reader):
    report(reader.learner, "check", 90)
    assert "Entry check" in reader.open("my_unit", "sums").one("main").text
    change_unit(reader.course, "check", hidden=True)
    assert done_by(reader.learner) >= {"sums", "fractions"}
    text = reader.open("my_unit", "sums").one("main").text
    assert "because you passed a pre-test" in text
    assert "Entry check" not in text
