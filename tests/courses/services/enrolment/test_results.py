"""Recording results and taking them back, and the progress that follows from them."""

import json
from itertools import permutations

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from courses.models import AuditEntry, Delivery, Event, Result, Retraction, Run, Webhook
from courses.services.authoring.courses import create_course, delete_course
from courses.services.enrolment.erasure import erase_student
from courses.services.enrolment.learners import enrol
from courses.services.enrolment.progress import complete_unit, reopen_unit
from courses.services.enrolment.results import (
    NewResult,
    Uncompleted,
    record_results,
    record_uncompleted,
    results_of,
    take_back_results,
    void_statements,
)
from courses.services.enrolment.sync import SentLearner, sync_learners
from courses.services.errors import Conflict
from courses.services.store.learner_state import learner_state_of
from sequencer import InvalidInput, Learner
from tests.courses.cast import SMALL_COURSE, change_unit, current, wish
from tests.courses.results_cast import ASSESSED_COURSE, at, done_by, report

Source = Result.Source


@pytest.fixture
def course(owner):
    return create_course(ASSESSED_COURSE, owner)


def take_back(recorded, source=Source.INSTRUCTOR):
    return take_back_results(recorded.result.learner.course, [recorded.result.pk], source=source)


def outcomes(learner):
    return [result.outcome for result in results_of(learner)]


def test_a_pass_completes_and_no_failure_undoes_it(course, learner):
    report(learner, "quiz", 59)
    assert done_by(learner) == set()
    report(learner, "quiz", 60, hour=10)
    report(learner, "quiz", 90, passed=False, hour=11)
    assert done_by(learner) == {"quiz"}
    assert outcomes(learner) == ["failed", "passed", "failed"]
    assert learner.marks.get().created_at == at(10)
    assert [result.score for result in learner_state_of(learner, current(course)).results] == [59, 60, 90]


def test_a_repeat_writes_nothing(learner):
    first = report(learner, "quiz", 35)
    counts = Run.objects.count(), AuditEntry.objects.count()
    assert report(learner, "quiz", 35) == (first.result, False)
    assert (first.is_new, outcomes(learner)) == (True, ["failed"])
    assert (Run.objects.count(), AuditEntry.objects.count()) == counts


def test_undated_results_in_one_call_are_separate_attempts(course, learner):
    record_results(course, [NewResult(learner, "quiz", score) for score in (35, 35, 70)], source=Source.API)
    assert outcomes(learner) == ["failed", "failed", "passed"]


@pytest.mark.parametrize("scores", [(35, 70), (70, 35)])
def test_of_two_reports_of_one_attempt_the_better_counts(learner, scores):
    report(learner, "quiz", scores[0])
    second = report(learner, "quiz", scores[1])
    assert (second.is_new, second.result.score) == (False, 70)
    assert [result.score for result in results_of(learner).counted()] == [70]
    assert take_back(second) == 1
    assert outcomes(learner) == ["taken_back"] * 2


def test_taking_a_result_back_keeps_its_row_and_the_students_own_marks(learner):
    complete_unit(learner, "check")
    wish(learner, known=("sums",))
    passed = report(learner, "check", 90)
    assert done_by(learner) == {"check", "sums", "fractions"}
    assert (take_back(passed), take_back(passed)) == (1, 0)
    assert (done_by(learner), outcomes(learner)) == ({"check", "sums"}, ["taken_back"])


def test_what_an_instructor_took_back_is_not_revived_by_a_nightly_resend(learner):
    take_back(report(learner, "quiz", 90))
    assert not report(learner, "quiz", 90).is_new
    assert done_by(learner) == set()
    assert report(learner, "quiz", 90, source=Source.INSTRUCTOR).is_new
    assert done_by(learner) == {"quiz"}


def test_a_source_may_record_again_what_it_took_back(learner):
    report(learner, "quiz", 90)
    assert reopen_unit(learner, "quiz")
    assert done_by(learner) == set()
    assert report(learner, "quiz", 90).is_new
    assert done_by(learner) == {"quiz"}


def test_lists_of_progress_neither_drop_nor_keep_what_results_earned(course, learner):
    wish(learner, known=("sums",))
    passed = report(learner, "check", 90)
    wish(learner)
    sync_learners(course, [SentLearner(learner.public_id, Learner(), ["known", "completed"])], actor=None)
    assert done_by(learner) == {"check", "sums", "fractions"}
    as_read = Learner(completed=learner_state_of(learner, current(course)).completed)
    sync_learners(course, [SentLearner(learner.public_id, as_read, ["known", "completed"])], actor=None)
    take_back(passed)
    assert done_by(learner) == set()


def test_editing_the_rules_derives_progress_again(course, learner):
    complete_unit(learner, "graphs")
    report(learner, "check", 70)
    change_unit(course, "check", pass_mark=70)
    assert (done_by(learner), outcomes(learner)) == ({"graphs", "check", "sums", "fractions"}, ["passed"])
    change_unit(course, "check", tests_out=("sums", "graphs"))
    assert done_by(learner) == {"graphs", "check", "sums"}
    change_unit(course, "check", pass_mark=71)
    assert (done_by(learner), outcomes(learner)) == ({"graphs"}, ["failed"])


def _statements(learner):
    def result(name, score, hour):
        return lambda: report(learner, "quiz", score, hour=hour, source=Source.XAPI, external_id=name)

    def uncompleted(name, hour):
        return lambda: record_uncompleted(learner.course, [Uncompleted(learner, "quiz", at(hour), name)])

    return {
        "fail": result("fail", 10, 8),
        "pass": result("pass", 90, 9),
        "same pass": result("same pass", 90, 9),
        "late pass": result("late pass", 90, 11),
        "undo": uncompleted("undo", 10),
        "void pass": lambda: void_statements(learner.course, ["pass"]),
        "void undo": lambda: void_statements(learner.course, ["undo"]),
    }


@pytest.mark.parametrize(
    ("names", "standing"),
    [
        (("pass", "void pass"), []),
        (("pass", "same pass", "void pass"), ["same pass"]),
        (("fail", "pass", "undo"), ["fail"]),
        (("late pass", "undo"), ["late pass"]),
        (("pass", "undo", "void undo"), ["pass"]),
    ],
    ids=lambda value: ", ".join(value),
)
def test_statements_end_alike_in_every_order_and_after_a_replay(learner, names, standing):
    statements = _statements(learner)
    for order in permutations(names):
        with transaction.atomic():
            for name in (*order, order[0], names[0]):
                statements[name]()
            assert [result.external_id for result in results_of(learner).counted()] == standing
            assert ("quiz" in done_by(learner)) == any("pass" in name for name in standing)
            transaction.set_rollback(True)


@pytest.mark.parametrize(
    "fields", [{"unit": "nothing", "score": 1}, {}, {"score": 101}, {"score": float("nan")}], ids=str
)
def test_one_bad_result_records_none(course, learner, fields):
    results = [NewResult(learner, "quiz", 90), NewResult(learner, **{"unit": "check", **fields})]
    with pytest.raises(InvalidInput):
        record_results(course, results, source=Source.API)
    assert not Result.objects.exists()


def test_results_stay_within_their_course(owner, learner):
    other = create_course(SMALL_COURSE, owner)
    passed = report(learner, "quiz", 90, source=Source.XAPI, external_id="one")
    assert take_back_results(other, [passed.result.pk], source=Source.API) == 0
    assert void_statements(other, ["one"]) == 0
    with pytest.raises(Conflict):
        record_results(other, [NewResult(learner, "http", 90)], source=Source.API)
    report(learner, "check", 1)
    assert done_by(learner) == {"quiz"}


def test_a_class_s_results_take_no_query_for_each_student(course, django_user_model):
    def queries_for(count):
        users = [django_user_model.objects.create(username=f"{count}-{index}") for index in range(count)]
        results = [NewResult(one, unit, 70) for one in enrol(course, users) for unit in ("quiz", "check")]
        with CaptureQueriesContext(connection) as queries:
            record_results(course, results, source=Source.API)
        return len(queries)

    current(course)  # Reading the course is cached.
    assert queries_for(2) == queries_for(12)
    assert Run.objects.open().filter(learner__is_default=False).count() == 14


def test_a_webhook_hears_of_each_result_once(owner, learner):
    Webhook.objects.create(owner=owner, url="http://127.0.0.1/", secret="s", events=[Event.RESULT_RECORDED])
    for _ in range(2):
        result = report(learner, "quiz", 35).result
    assert json.loads(Delivery.objects.get().payload)["data"] == {
        "course": "assessed",
        "learner": learner.public_id,
        "result": result.pk,
        "unit": "quiz",
        "score": 35,
        "passed": False,
        "at": "2026-01-05T09:00:00+00:00",
        "source": "api",
    }


def test_erasing_a_student_or_a_course_takes_the_results_with_it(course, learner, make_user):
    [other] = enrol(course, [make_user("other")])
    for one in (learner, other):
        report(one, "quiz", 90, source=Source.XAPI, external_id="pass")
        record_uncompleted(course, [Uncompleted(one, "quiz", at(8))])
    erase_student(learner.user)
    assert (Result.objects.get().learner, Retraction.objects.get().learner) == (other, other)
    delete_course(course)
    assert not Result.objects.exists() and not Retraction.objects.exists()
