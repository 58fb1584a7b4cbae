"""What results change needs no review, and takes nothing else with it."""

from datetime import date

import pytest

from courses.models import Course, Path, Result
from courses.services.authoring.courses import create_course
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit
from courses.services.enrolment.results import take_back_results
from courses.services.paths.versions import published_path
from courses.services.review.decisions import reject_paths
from courses.services.runs.execution import work_until_idle
from sequencer import Curriculum, Unit
from tests.courses.cast import approve_all, change_unit, order_of, publish_all, wish
from tests.courses.results_cast import ASSESSED_COURSE, report

DEFAULT = ["check", "sums", "fractions", "algebra", "quiz", "project", "graphs"]
WITH_REMEDY = ["check", "sums", "fractions", "algebra", "revision", "quiz", "project", "graphs"]


@pytest.fixture
def course(owner):
    return create_course(ASSESSED_COURSE, owner)


def published(learner):
    work_until_idle()
    return order_of(published_path(learner))


def waiting(learner):
    return learner.paths.waiting().current().first()


def test_results_and_their_undoing_are_published_at_once(course, live_learner):
    passed = report(live_learner, "check", 90).result
    assert published(live_learner) == DEFAULT[3:]
    report(live_learner, "quiz", 10)
    assert published(live_learner) == WITH_REMEDY[3:]
    report(live_learner, "quiz", 70, hour=10)
    assert published(live_learner) == ["algebra", "project", "graphs"]
    take_back_results(course, [passed.pk], source=Result.Source.API)
    assert published(live_learner) == ["check", "sums", "fractions", "algebra", "project", "graphs"]
    assert not live_learner.paths.filter(version=None).exists()


def test_a_waiting_change_goes_on_waiting_and_gains_the_remedy(course, live_learner):
    wish(live_learner, picks=("history",))
    work_until_idle()
    proposal = waiting(live_learner)
    report(live_learner, "quiz", 10)
    assert published(live_learner) == WITH_REMEDY
    assert waiting(live_learner) == proposal
    approve_all(course)
    assert {"history", "revision"} <= set(published(live_learner))


def test_a_wish_that_shares_a_run_with_a_result_still_waits(live_learner):
    wish(live_learner, picks=("history",))
    report(live_learner, "quiz", 10)
    assert published(live_learner) == WITH_REMEDY
    assert "history" in order_of(waiting(live_learner))


def test_a_rejected_change_is_neither_published_nor_proposed_again(live_learner):
    wish(live_learner, picks=("history",))
    work_until_idle()
    reject_paths([waiting(live_learner).pk], actor=None)
    report(live_learner, "quiz", 10)
    assert published(live_learner) == WITH_REMEDY
    complete_unit(live_learner, "check")
    assert published(live_learner) == WITH_REMEDY[1:]
    assert not live_learner.paths.waiting().exists()


def test_a_student_on_the_default_path_gets_what_results_change_and_no_more(course, student):
    publish_all(course)
    [learner] = enrol(course, [student])
    wish(learner, picks=("history",))
    report(learner, "graphs", passed=True)
    work_until_idle()
    assert published_path(learner) is None
    report(learner, "quiz", 10)
    assert published(learner) == [code for code in WITH_REMEDY if code != "graphs"]
    assert {"history", "revision"} <= set(order_of(waiting(learner)))


@pytest.fixture
def hurried(owner, student, monkeypatch):
    """A student with an hour a day, and an essay that is due on the second day."""
    monkeypatch.setattr(Course, "today", lambda course: date(2030, 1, 7))
    units = (
        Unit("quiz", pass_mark=50, remedy=("revision",)),
        Unit("essay", due=date(2030, 1, 8)),
        Unit("revision", minutes=120, extra=True),
    )
    course = create_course(Curriculum(units, code="dated", minutes_per_week=300), owner)
    [learner] = enrol(course, [student])
    publish_all(course)
    assert published(learner) == ["quiz", "essay"]
    return learner


def test_a_remedy_that_would_make_a_unit_late_moves_it_without_review(hurried):
    report(hurried, "quiz", 10)
    assert published(hurried) == ["essay", "revision", "quiz"]
    assert not Path.objects.waiting().exists()


def test_so_does_a_unit_that_comes_back_because_its_pass_was_taken_back(hurried):
    passed = report(hurried, "quiz", 90).result
    change_unit(hurried.course, "quiz", minutes=180)
    assert published(hurried) == ["essay"]
    approve_all(hurried.course)
    take_back_results(hurried.course, [passed.pk], source=Result.Source.API)
    assert published(hurried) == ["essay", "quiz"]
    assert not Path.objects.waiting().exists()
