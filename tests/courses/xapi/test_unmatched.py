"""Statements that match nothing: what is kept, for how long, and who sees it."""

from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from courses.models import StatementCount, UnmatchedStatement
from courses.services.enrolment.erasure import erase_learner
from courses.services.enrolment.learners import unenrol
from courses.services.enrolment.sync import LearnerChanges, sync_learners
from courses.services.runs.pruning import prune
from courses.services.student.personal_data import personal_data
from tests.courses.xapi.statements import SITE, statement


def page_of(user, query=""):
    client = Client()
    client.force_login(user)
    return client.get(reverse("admin:xapi_statements") + query).text


@pytest.fixture
def missed(send, learner):
    send(
        statement("completed", "https://old.example.edu/graphs", name="anyone"),
        statement("completed", "sums", name="<b>stranger"),
        statement("completed", "quiz"),
        statement("passed", "question", context={"contextActivities": {"parent": {"id": f"{SITE}/quiz"}}}),
        statement("viewed", "elsewhere"),
        statement("completed", "sums"),
    )


def test_the_keys_owner_sees_why_each_matched_nothing(missed, owner):
    assert StatementCount.objects.values_list("used", "unmatched", "passed_over").get() == (1, 3, 2)
    page = page_of(owner)
    for said in ("old.example.edu/graphs", "“Graphs” has the same", "&lt;b&gt;stranger", "needs a score"):
        assert said in page
    assert "anyone" not in str(UnmatchedStatement.objects.values())
    assert "stranger" not in page_of(owner, "?cause=no_unit")


def test_no_other_instructor_sees_them_and_nor_does_one_who_left_the_course(missed, course, owner, teammate):
    assert "example.edu" not in page_of(teammate)
    course.instructors.remove(owner)
    assert "Demo student" not in page_of(owner)


def test_one_that_matches_when_it_is_sent_again_is_no_longer_listed(send, course, learner, owner):
    unenrol(learner)
    for _ in range(2):
        send(statement("completed", "sums"))
    assert page_of(owner).count("taken off the course") == 1
    sync_learners(course, [LearnerChanges("s", {})], actor=None)
    send(statement("completed", "sums"))
    assert not UnmatchedStatement.objects.exists()


def test_only_the_latest_of_each_cause_are_kept_and_old_ones_are_pruned(missed, send, monkeypatch):
    monkeypatch.setattr("courses.services.xapi.unmatched.MAX_KEPT", 2)
    send(*(statement("completed", name) for name in "abc"))
    rows = UnmatchedStatement.objects.order_by("pk")
    assert [row.address.rpartition("/")[2] for row in rows] == ["sums", "quiz", "b", "c"]
    rows.filter(cause="no_unit").update(received_at=timezone.now() - timedelta(days=31))
    prune(30)
    assert UnmatchedStatement.objects.count() == 2


def test_they_are_in_a_persons_data_and_are_erased_with_them(missed, course, learner):
    (listed,) = personal_data(learner.user)["courses"][0]["unmatched_statements"]
    assert listed["address"] == f"{SITE}/quiz"
    sync_learners(course, [LearnerChanges("<b>Stranger", {})], actor=None)
    for student in course.learners.students():
        erase_learner(student)
    assert UnmatchedStatement.objects.get().cause == "no_unit"
