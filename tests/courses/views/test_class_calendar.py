"""The class's dates and pace, and a student's own days off and extensions, on the student's pages."""

from dataclasses import replace
from datetime import date

import pytest

from courses.services.authoring.courses import edit_course
from courses.services.enrolment.extensions import set_extension
from courses.services.enrolment.progress import complete_unit
from courses.services.runs.execution import work_until_idle
from sequencer.curriculum.study_time import Extension
from tests.courses.cast import approve_all, change_unit, wish
from tests.courses.views.test_about_me import as_filled_in
from tests.courses.views.test_path import summary


def test_days_off_are_saved_shown_again_and_move_the_dates(visitor):
    answers = as_filled_in(visitor.open("about_me"))
    visitor.post("about_me", **answers | {"breaks_first": "2030-01-08", "breaks_last": "2030-01-09"})
    work_until_idle()
    assert as_filled_in(visitor.open("about_me"))["breaks_last"] == ["2030-01-09", ""]
    assert summary(visitor.open())["Projected finish"] == "Jan 17, 2030"


@pytest.mark.slow
def test_the_courses_pace_and_days_apply_to_a_student_who_gives_none(visitor, course):
    class_dates = {"starts": "2030-01-01", "ends": "2030-06-30", "study_days": ("sat", "sun")}
    edit_course(course, lambda curriculum: replace(curriculum, minutes_per_week=150, **class_dates))
    wish(visitor.learner)
    approve_all(course)
    form = visitor.open("about_me")
    assert "the course’s pace, 2 h 30 min a week" in form.text
    assert as_filled_in(form)["study_days"] == ["sat", "sun"]
    assert "Nothing has changed" in visitor.post("about_me", **as_filled_in(form)).text
    shown = summary(visitor.open())
    assert (shown["The course’s pace"], shown["Last day of class"]) == ("2 h 30 min a week", "Jun 30, 2030")
    weekdays = ["mon", "tue", "wed", "thu", "fri"]
    assert "give your hours too" in visitor.post("about_me", study_days=weekdays).text


def test_an_extension_and_a_held_day_are_shown_in_place_of_the_classs_dates(visitor, course):
    change_unit(course, "git", opens="2030-01-02", due="2030-01-20")
    change_unit(course, "sql", held_on="2030-01-10")
    set_extension(visitor.learner, "git", Extension(date(2030, 1, 21), date(2030, 2, 4)))
    approve_all(course)
    entries = visitor.open().entries
    assert "Opens on Jan 21, 2030 Due on Feb 4, 2030 My own dates" in entries["Git"].text
    assert "Held on Jan 10, 2030" in entries["SQL"].text
    assert "Jan 20" not in visitor.open("my_unit", "git").text
    feed = visitor.client.get(visitor.address("calendar_download")).text.replace("\r\n ", "")
    assert "Due on Feb 4" in feed


def test_a_student_who_is_ahead_can_move_their_dates_up(visitor):
    assert "Move my dates up" not in visitor.open().text
    for code in ("http", "html", "css"):
        complete_unit(visitor.learner, code)
    work_until_idle()
    assert "Move my dates up" in visitor.open().text
    visitor.post("move_up")
    work_until_idle()
    assert visitor.row().baseline < date(2030, 1, 15)
    assert "Move my dates up" not in visitor.open().text
