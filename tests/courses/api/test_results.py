"""Results by REST: their own routes, a completion's body, and the learner's `results`."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from courses.models import Result
from courses.services.authoring.courses import create_course
from courses.services.runs.execution import work_until_idle
from tests.courses.api.caller import Caller, refusal
from tests.courses.results_cast import ASSESSED_COURSE, report
from tests.courses.routes.world import rows_of

FAILURE = {"unit": "quiz", "score": 35, "at": "2026-01-10T09:00:00Z"}
PASS = {"unit": "quiz", "score": 80, "at": "2026-01-11T09:00:00Z"}


@pytest.fixture
def course(owner):
    return create_course(ASSESSED_COURSE, owner)


@pytest.fixture
def school(api, course):
    caller = Caller(api.key, "/api/v1/courses/assessed/")
    caller.put("learners/s/", {})
    return caller


@pytest.fixture
def one(school):
    """Calls below one learner's address."""
    return Caller(school.key, f"{school.base}learners/s/")


def test_a_failure_completes_nothing_and_a_repeat_counts_once(one):
    first = one.post("results/", FAILURE)
    assert first.status_code == 201
    assert first.json().items() >= (FAILURE | {"passed": False, "source": "api", "learner": "s"}).items()
    again = one.post("results/", FAILURE | {"at": "2026-01-10T10:00:00+01:00"})
    assert (again.status_code, again.json()) == (200, one.read(first["Location"]))
    assert one.read()["completed"] == []

    one.post("results/", PASS)
    assert one.listed("results/", "passed") == [False, True]
    assert (one.read()["completed"], one.read()["results"]) == (["quiz"], [FAILURE, PASS])


def test_a_result_that_is_taken_back_stays_on_record_and_can_be_sent_again(one):
    address = one.post("results/", PASS)["Location"]
    assert [one.delete(address).status_code for _ in range(2)] == [204, 204]
    assert (one.read()["completed"], one.listed("results/", "id")) == ([], [])
    assert one.listed("results/?taken_back=true", "passed") == [True]
    assert one.post("results/", PASS).status_code == 201


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"unit": "quiz"}, "score"),
        ({"score": 5}, "unit"),
        (PASS | {"unit": "quizz"}, "unit"),
        (PASS | {"score": 101}, "score"),
        (PASS | {"at": "2026-01-10T09:00:00"}, "at"),
        (PASS | {"source": "instructor"}, "source"),
    ],
)
def test_a_bad_result_is_refused_by_field(one, body, field):
    assert refusal(one.post("results/", body), 400)["errors"][0]["field"] == field
    assert not Result.objects.exists()


def test_many_results_are_recorded_whole_or_not_at_all(school):
    school.put("learners/7/", {})
    sent = [PASS | {"learner": "s"}, FAILURE | {"learner": 7}, PASS | {"learner": "s"}]
    problem = refusal(school.post("results/", {"results": [*sent, PASS | {"learner": "x"}, PASS]}), 400)
    assert [error["field"] for error in problem["errors"]] == ["learner", "learner"]
    assert "number 4" in problem["detail"]
    assert not Result.objects.exists()

    answer = school.post("results/", {"results": sent}).json()
    assert (answer["recorded"], answer["repeated"]) == (2, 1)
    assert [result["learner"] for result in answer["results"]] == ["s", "7", "s"]
    assert school.listed("results/?unit=quiz", "learner") == ["7", "s"]
    assert school.listed("results/?unit=check", "learner") == []


def test_many_results_take_no_query_for_each_learner(school):
    def queries(ids):
        school.post("learners/", {"learners": [{"id": id} for id in ids]})
        with CaptureQueriesContext(connection) as made:
            school.post("results/", {"results": [PASS | {"learner": id} for id in ids]})
            assert set(ids) <= set(school.listed("results/", "learner"))
        return len(made)

    assert queries("ab") == queries("cdefghijkl")


def test_a_completion_with_a_failing_score_is_one_failure_however_often_it_is_sent(one):
    for _ in range(2):
        response = one.put("completions/quiz/", {"score": 35, "passed": False})
        assert (response.status_code, response.json()["passed"]) == (200, False)
    refusal(one.get("completions/quiz/"), 404)
    assert one.listed("results/", "score") == [35]

    assert one.put("completions/quiz/", {"score": 60}).status_code == 201
    assert one.put("completions/quiz/", {"score": 10}).status_code == 200
    assert one.listed("completions/", "unit") == ["quiz"]
    one.delete("completions/quiz/")
    assert (one.listed("results/", "score"), one.read()["completed"]) == ([35, 10], [])


def test_a_completion_may_give_only_its_time(one):
    dated = {"unit": "sums", "at": "2026-01-10T09:00:00Z"}
    assert one.put("completions/sums/", dated).status_code == 201
    assert one.read("completions/sums/") == dated


@pytest.mark.parametrize("body", [None, {}, {"note": "done", "score": None}, b"done", [1]])
def test_a_completion_without_a_result_is_a_tick_as_before(one, body):
    response = one.put("completions/quiz/", body)
    assert (response.status_code, list(response.json())) == (201, ["unit", "at"])
    assert one.put("completions/quiz/", response.json()).json() == response.json()
    assert not Result.objects.exists()


@pytest.mark.parametrize("body", [b'{"score": 35,', b"passed=false", {"score": "low"}])
def test_a_garbled_result_does_not_complete_the_unit(one, body):
    refusal(one.put("completions/quiz/", body), 400)
    assert one.read()["completed"] == []


def test_a_learners_results_replace_those_of_the_api_and_null_clears_all(one, course):
    report(course.learners.get(lms_id="s"), "check", 90, source=Result.Source.XAPI, external_id="a")
    one.patch("", {"results": [FAILURE, PASS]})
    assert one.listed("results/", "score") == [90, 35, 80]
    assert one.patch("", {"results": [FAILURE]}).json()["completed"] == ["check"]
    assert one.listed("results/", "score") == [90, 35]
    assert one.patch("", {"results": None}).json()["results"] == []


@pytest.mark.slow
def test_sending_a_learners_results_again_changes_and_queues_nothing(one, course):
    report(course.learners.get(lms_id="s"), "check", 90, source=Result.Source.XAPI, external_id="a")
    undated = {"results": [{"unit": "quiz", "score": 35}] * 2}
    assert "Link" in one.put("", undated)
    work_until_idle()
    before = rows_of(course)
    for body in (undated, one.read(), {}):
        assert "Link" not in one.put("", body)
    assert rows_of(course) == before
    assert one.listed("results/?unit=quiz", "score") == [35, 35]
