"""What happens to a path's dates when the days go by."""

from datetime import timedelta

import pytest
from django.utils import timezone

from courses.models import Batch
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.runs.execution import work_until_idle
from courses.services.runs.scheduling import generate_paths, queue_batch, refresh_path, request_path
from courses.services.status.progress import class_progress
from sequencer.curriculum.parts import Unit
from tests.courses.cast import add_unit, approve_all, change_unit, current, order_of, publish_all, wish


@pytest.fixture
def go_on_20_days(monkeypatch):
    now = timezone.now
    return lambda: monkeypatch.setattr(timezone, "now", lambda: now() + timedelta(20))


@pytest.fixture
def behind(course, live_learner, go_on_20_days):
    wish(live_learner, minutes_per_week=300)
    approve_all(course)
    go_on_20_days()
    return live_learner


def progress(course):
    course.refresh_from_db()
    return class_progress(course, course.learners.students())[0]


def test_an_edit_that_moves_nothing_leaves_a_student_behind(course, behind):
    before = behind.paths.published().get()
    change_unit(course, "git", description="Branches and merges.")
    work_until_idle()
    assert (behind.paths.published().current().get(), len(progress(course).projection.overdue)) == (before, 7)


def test_an_edit_that_moves_nothing_keeps_the_dates_of_an_order_made_by_hand(course, learner, go_on_20_days):
    wish(learner, minutes_per_week=300)
    order = ["http", "git", "html", "css", "sql", "flask", "deploy"]
    request_path(learner, wanted_order=[current(course).unit_ids[code] for code in order])
    approve_all(course)
    go_on_20_days()
    change_unit(course, "git", description="Branches and merges.")
    work_until_idle()
    assert (
        order_of(learner.paths.published().current().get()),
        len(progress(course).projection.overdue),
    ) == (order, 7)


def test_an_edit_that_changes_the_path_dates_it_from_today(course, behind):
    add_unit(course, Unit("tests"))
    approve_all(course)
    assert len(progress(course).projection.overdue) == 0


def test_an_edit_does_not_swallow_a_students_request_for_new_dates(course, behind):
    refresh_path(behind)
    change_unit(course, "git", description="Branches and merges.")
    work_until_idle()
    assert len(progress(course).projection.overdue) == 0


def test_an_edit_does_not_swallow_an_instructors_request_for_new_dates(course, behind):
    generate_paths(course)
    change_unit(course, "git", description="Branches and merges.")
    work_until_idle()
    assert len(progress(course).projection.overdue) == 0


def test_a_batch_with_another_cause_than_an_edit_gives_new_dates(course, behind):
    queue_batch(course, [behind], Batch.Cause.SYNC, actor=None)
    work_until_idle()
    assert len(progress(course).projection.overdue) == 0


def test_a_path_that_is_approved_late_is_not_behind(course, learner, go_on_20_days):
    wish(learner, minutes_per_week=300)
    work_until_idle()
    go_on_20_days()
    assert approve_all(course).decided == 1
    work_until_idle()
    assert (len(progress(course).projection.overdue), learner.paths.waiting().count()) == (0, 0)


def test_a_distant_due_date_hurries_neither_the_default_path_nor_a_newcomer_with_a_pace(course, student):
    course = change_unit(course, "git", due=course.today() + timedelta(300))
    publish_all(course)
    (learner,) = enrol(course, [student])
    wish(learner, minutes_per_week=300)
    approve_all(course)
    assert order_of(course.learners.get(is_default=True).paths.published().get())[1] == "html"
    assert order_of(learner.paths.published().get())[1] == "html"


def test_the_overview_passes_over_a_unit_that_is_not_open_yet(course, live_learner):
    complete_unit(live_learner, "http")
    change_unit(course, "html", opens=course.today() + timedelta(60))
    work_until_idle()
    assert (progress(course).remaining[0].code, progress(course).next_unit.code) == ("html", "sql")
